// The `eigenmode` set-up: a linear mode as a vertical standing wave (the paper's section 2.3.1).

#include "streamsim/setup/setup.hpp"
#include "streamsim/setup/waves.hpp"

namespace streamsim {
namespace {

class StandingWave final : public Setup {
 public:
  explicit StandingWave(const Parameters& parameters)
      : Setup(parameters),
        k_(*wavevector(parameters, 0)),
        mode_(seeded_eigenmode(parameters).amplitudes),
        amplitude_(parameters.initial.amplitude),
        eta_v_K_(parameters.disk.pressure_gradient),
        sharpening_(initial_sharpening(parameters)) {}

  [[nodiscard]] LocalState gas(const Vec3& x) const override {
    return perturbed(Setup::gas(x), mode_.gas, sharpening_, x);
  }

  [[nodiscard]] LocalState dust(int species, const Vec3& x) const override {
    return perturbed(Setup::dust(species, x), mode_.dust[species], 1, x);
  }

  /// The cold start of Appendix C. The displacement xi = grad(delta)/k^2 gives the overdensity
  /// delta to first order. Adding (xi.grad xi - delta xi)/2 cancels the second: for one plane wave
  /// that is the paper's term, and for a standing wave it also cancels the two waves' cross terms.
  [[nodiscard]] Vec3 place(int species, const Vec3& x) const override {
    const Complex wave = amplitude_ * mode_.dust[species][0] * std::polar(1.0, k_[X] * x[X]);
    const double kx = k_[X], kz = k_[Z], k2 = kx * kx + kz * kz;
    const double cosine = std::cos(kz * x[Z]), sine = std::sin(kz * x[Z]);
    const double delta = wave.real() * cosine;
    const double xi_x = -kx * wave.imag() * cosine / k2, xi_z = -kz * wave.real() * sine / k2;
    const double xi_xx = -kx * kx * delta / k2, xi_zz = -kz * kz * delta / k2;
    const double xi_xz = kx * kz * wave.imag() * sine / k2;
    return {x[X] + (xi_x + (xi_x * xi_xx + xi_z * xi_xz - delta * xi_x) / 2), x[Y],
            x[Z] + (xi_z + (xi_x * xi_xz + xi_z * xi_zz - delta * xi_z) / 2)};
  }

 private:
  /// The vertical velocity is odd in z, and all else even.
  [[nodiscard]] LocalState perturbed(LocalState state, const FluidAmplitudes& f, double boost,
                                     const Vec3& x) const {
    const Complex wave = amplitude_ * std::polar(1.0, k_[X] * x[X]);
    const auto even = [&](Complex value) { return (value * wave).real() * std::cos(k_[Z] * x[Z]); };
    const auto odd = [&](Complex value) { return -(value * wave).imag() * std::sin(k_[Z] * x[Z]); };
    state.density += state.density * even(f[0]);
    state.velocity[X] += boost * eta_v_K_ * even(f[1]);
    state.velocity[Y] += boost * eta_v_K_ * even(f[2]);
    state.velocity[Z] += boost * eta_v_K_ * odd(f[3]);
    return state;
  }

  Vec3 k_;
  WaveAmplitudes mode_;
  double amplitude_;
  double eta_v_K_;
  double sharpening_;
};

}  // namespace

std::unique_ptr<Setup> make_eigenmode(const Parameters& parameters) {
  return std::make_unique<StandingWave>(parameters);
}

}  // namespace streamsim
