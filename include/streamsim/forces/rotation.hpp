#pragma once

#include "streamsim/forces/force.hpp"

namespace streamsim {

/// The Coriolis and tidal forces on a velocity that is relative to the shear:
///
///     a = 2 v_y e_x - (2 - q) v_x e_y
struct Rotation {
  static constexpr const char* work_column = "energy_shear";

  /// However coarse the grid, a step resolves the epicycle.
  static constexpr double longest_step = 0.1;

  double q;

  explicit Rotation(const Disk& disk) : q(disk.shear) {}

  [[nodiscard]] static bool acts() { return true; }

  template <class T>
  void add(const Triple<T>& /*x*/, const Triple<T>& v, Triple<T>& a) const {
    a[X] += 2 * v[Y];
    a[Y] -= (2 - q) * v[X];
  }

  [[nodiscard]] static Vec3 largest(const Vec3& /*half_size*/, const Vec3& speed) {
    return {2 * speed[Y], 2 * speed[X], 0};
  }
};

}  // namespace streamsim
