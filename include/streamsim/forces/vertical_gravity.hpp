#pragma once

#include "streamsim/forces/force.hpp"

namespace streamsim {

/// The star's pull towards the mid-plane of a stratified box: a = -Omega^2 z e_z.
struct VerticalGravity {
  static constexpr const char* work_column = "energy_gravity";
  static constexpr double longest_step = 0.1;  ///< it has the period of the orbit

  double strength;

  explicit VerticalGravity(const Disk& disk) : strength(disk.stratified ? 1 : 0) {}

  [[nodiscard]] bool acts() const { return strength != 0; }

  template <class T>
  void add(const Triple<T>& x, const Triple<T>& /*v*/, Triple<T>& a) const {
    a[Z] -= strength * x[Z];
  }

  [[nodiscard]] Vec3 largest(const Vec3& half_size, const Vec3& /*speed*/) const {
    return {0, 0, strength * half_size[Z]};
  }
};

}  // namespace streamsim
