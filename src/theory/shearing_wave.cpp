#include "streamsim/theory/shearing_wave.hpp"

#include "streamsim/theory/linear_ode.hpp"
#include "streamsim/theory/linear_operator.hpp"

namespace streamsim {
namespace {

// L is affine in k, and k_x(t) = k_x + q k_y t, so L(t) = L(k) + t [L(dk/dt) - L(0)].
LinearOde shearing_wave_equations(const ShearingWave& wave) {
  const auto L = [&](const Vec3& k) {
    return linear_operator_of_slips(wave.disk, wave.species, k);
  };
  LinearOde ode{.L_0 = L({wave.k_x, wave.k_y, 0}), .L_1 = L({wave.disk.shear * wave.k_y, 0, 0})};
  const ComplexMatrix uniform = L({0, 0, 0});
  for (std::size_t j = 0; j < uniform.size(); ++j) {
    for (std::size_t i = 0; i < uniform.size(); ++i) ode.L_1(i, j) -= uniform(i, j);
  }
  return ode;
}

}  // namespace

std::vector<WaveAmplitudes> evolve(const ShearingWave& wave, const std::vector<double>& times) {
  const LinearOde ode = shearing_wave_equations(wave);
  ComplexVector start(ode.L_0.size());
  start[gas_slots.velocity(Y)] = wave.amplitude;
  for (std::size_t s = 0; s < wave.species.size(); ++s)
    start[dust_slots(s).velocity(Y)] = -wave.amplitude;

  std::vector<WaveAmplitudes> history;
  history.reserve(times.size());
  for (ComplexVector& f : integrate_linear_ode(ode, start, times)) {
    for (std::size_t s = 0; s < wave.species.size(); ++s) {
      f[dust_slots(s).delta] *= wave.species[s].density;  // rho_p' = epsilon delta_p
      for (const Axis a : axes) f[dust_slots(s).velocity(a)] += f[gas_slots.velocity(a)];
    }
    history.push_back(split_by_fluid(f));
  }
  return history;
}

}  // namespace streamsim
