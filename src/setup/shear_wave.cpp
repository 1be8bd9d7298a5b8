// The `shear_wave` set-up of the paper's Appendix B: u_y = A cos(k.x).

#include "streamsim/setup/setup.hpp"
#include "streamsim/setup/waves.hpp"

namespace streamsim {
namespace {

class ShearWave final : public Setup {
 public:
  explicit ShearWave(const Parameters& parameters)
      : Setup(parameters),
        k_(*wavevector(parameters, 0)),
        amplitude_(parameters.initial.amplitude * initial_sharpening(parameters)) {}

  [[nodiscard]] LocalState gas(const Vec3& x) const override {
    LocalState state = Setup::gas(x);
    state.velocity[Y] += amplitude_ * std::cos(k_[X] * x[X] + k_[Y] * x[Y]);
    return state;
  }

 private:
  Vec3 k_;
  double amplitude_;
};

}  // namespace

std::unique_ptr<Setup> make_shear_wave(const Parameters& parameters) {
  return std::make_unique<ShearWave>(parameters);
}

}  // namespace streamsim
