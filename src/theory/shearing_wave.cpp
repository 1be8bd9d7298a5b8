#include "streamsim/theory/shearing_wave.hpp"

#include "streamsim/theory/linear_ode.hpp"
#include "streamsim/theory/linear_operator.hpp"

namespace streamsim {

std::vector<WaveAmplitudes> evolve(const ShearingWave& wave, const std::vector<double>& times) {
  const SelfGravity& gravity = wave.disk.self_gravity;
  const LinearOde ode = [&](double t) {
    Disk disk = wave.disk;
    disk.self_gravity = {gravity.at(t)};
    return linear_operator_of_slips(disk, wave.species,
                                    {wave.k_x + disk.shear * wave.k_y * t, wave.k_y, 0});
  };
  std::vector<double> stops = times;  // no step may straddle a kink of gravity's strength
  for (const double kink : {gravity.start, gravity.start + gravity.ramp})
    if (!times.empty() && kink < times.back())
      stops.insert(std::ranges::lower_bound(stops, kink), kink);

  ComplexVector start(FluidSlots::count * (1 + wave.species.size()));
  start[gas_slots.velocity(Y)] = wave.amplitude;
  for (std::size_t s = 0; s < wave.species.size(); ++s)
    start[dust_slots(s).velocity(Y)] = -wave.amplitude;

  std::vector<WaveAmplitudes> history;
  history.reserve(times.size());
  const std::vector<ComplexVector> states = integrate_linear_ode(ode, start, stops);
  for (const double time : times) {
    ComplexVector f = states[std::ranges::lower_bound(stops, time) - stops.begin()];
    for (std::size_t s = 0; s < wave.species.size(); ++s) {
      f[dust_slots(s).delta] *= wave.species[s].density;  // rho_p' = epsilon delta_p
      for (const Axis a : axes) f[dust_slots(s).velocity(a)] += f[gas_slots.velocity(a)];
    }
    history.push_back(split_by_fluid(f));
  }
  return history;
}

}  // namespace streamsim
