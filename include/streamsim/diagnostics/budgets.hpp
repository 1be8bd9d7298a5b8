#pragma once

#include "streamsim/diagnostics/series.hpp"
#include "streamsim/forces/forces.hpp"
#include "streamsim/setup/state.hpp"

namespace streamsim {

/// The angular momentum and energy budgets of the paper's section 5.
class Budgets {
 public:
  /// Starts with the share of the gas. Collective.
  explicit Budgets(State& state);

  void add_dust(std::span<const Parcel> parcels, double stopping_time);

  /// Appends the volume means. Collective.
  void report(Row& row) const;

 private:
  /// Sums over cells and parcels.
  struct Sums {
    double angular_momentum = 0, angular_momentum_flux = 0, mass_flux = 0, kinetic_energy = 0;
    double drag = 0, drag_excess = 0, pressure = 0;
    std::array<double, AllForces::count> work{};

    template <class Forces>
    void add_motion(const Forces& forces, double mass, const Vec3& x, const Vec3& v);
    void operator+=(const Sums& other);
  };

  const Mesh& mesh_;
  double theta_;
  Sums sums_;
};

}  // namespace streamsim
