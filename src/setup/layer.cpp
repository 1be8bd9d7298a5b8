// The `layer` set-up: a Gaussian layer of dust in a hydrostatic atmosphere, drifting at each height
// as a uniform mixture of that density ratio would.

#include <cmath>
#include <numbers>

#include "streamsim/setup/setup.hpp"

namespace streamsim {
namespace {

class Layer final : public Setup {
 public:
  Layer(const Parameters& parameters, double scale_height)
      : Setup(parameters),
        disk_(parameters.disk),
        half_height_(parameters.grid.size[Z] / 2),
        width_(std::numbers::sqrt2 * scale_height),
        share_in_box_(std::erf(half_height_ / width_)) {}

  [[nodiscard]] LocalState gas(const Vec3& x) const override { return {1, drift_at(x[Z]).u}; }

  [[nodiscard]] LocalState dust(int species, const Vec3& x) const override {
    return {species_[species].density * concentration(x[Z]), drift_at(x[Z]).w[species]};
  }

  /// Finds the height with as much of the layer below it. Newton's method closes in from one side,
  /// since erf is concave.
  [[nodiscard]] Vec3 place(int /*species*/, const Vec3& uniform) const override {
    double z = 0, correction = width_;
    for (int n = 0; n < 100 && std::abs(correction) > 1e-9 * width_; ++n) {
      correction =
          (uniform[Z] - half_height_ * std::erf(z / width_) / share_in_box_) / concentration(z);
      z += correction;
    }
    return {uniform[X], uniform[Y], z};
  }

 private:
  /// rho_p over its mean. The box holds the whole column, even where it cuts off the Gaussian.
  [[nodiscard]] double concentration(double z) const {
    return 2 * std::numbers::inv_sqrtpi * half_height_ / (width_ * share_in_box_) *
           std::exp(-z * z / (width_ * width_));
  }

  [[nodiscard]] DriftEquilibrium drift_at(double z) const {
    std::vector<Species> local = species_;
    for (Species& species : local) species.density *= concentration(z) * std::exp(z * z / 2);
    return drift_equilibrium(disk_, local);
  }

  Disk disk_;
  double half_height_;
  double width_;
  double share_in_box_;
};

}  // namespace

std::unique_ptr<Setup> make_layer(const Parameters& parameters, double scale_height) {
  return std::make_unique<Layer>(parameters, scale_height);
}

}  // namespace streamsim
