#pragma once

// A force, drag and pressure apart, is a small type that is made from the Disk and has
//
//   - add(x, v, a): adds to `a` the acceleration of a body at x with velocity v. It is written
//     once, for doubles and for packs;
//   - acts(): whether the run has it at all;
//   - work_column: the column of series.csv that its work, m v.a, goes to;
//   - largest(half_size, speed): a bound on each component of its acceleration in the box;
//   - longest_step: the longest step that resolves it.
//
// forces.hpp says which of them act on the gas, and which on the dust.

#include <algorithm>
#include <limits>
#include <tuple>

#include "streamsim/config/parameters.hpp"

namespace streamsim {

template <class T>
using Triple = std::array<T, 3>;

inline constexpr double no_limit = std::numeric_limits<double>::infinity();

/// Several forces, summed at compile time, so that a kernel which uses them stays one pass.
template <class... Force>
class ForceSum {
 public:
  static constexpr double longest_step = std::min({Force::longest_step...});

  static constexpr std::size_t count = sizeof...(Force);

  /// The place of one force in the list.
  template <class One>
  static constexpr std::size_t index_of(const One& /*force*/) {
    constexpr std::array matches{std::is_same_v<One, Force>...};
    return std::ranges::find(matches, true) - matches.begin();
  }

  explicit ForceSum(const Disk& disk) : forces_(Force(disk)...) {}

  template <class Visit>
  void for_each(Visit&& visit) const {
    (visit(std::get<Force>(forces_)), ...);
  }

  template <class T>
  void add(const Triple<T>& x, const Triple<T>& v, Triple<T>& a) const {
    (std::get<Force>(forces_).add(x, v, a), ...);
  }

  template <class T>
  [[nodiscard]] Triple<T> acceleration(const Triple<T>& x, const Triple<T>& v) const {
    Triple<T> a{-T{}, -T{}, -T{}};  // adding to -0 takes no instruction
    add(x, v, a);
    return a;
  }

  [[nodiscard]] Vec3 largest(const Vec3& half_size, const Vec3& speed) const {
    Vec3 sum{};
    for_each([&](const auto& force) {
      for (const Axis axis : axes) sum[axis] += force.largest(half_size, speed)[axis];
    });
    return sum;
  }

 private:
  std::tuple<Force...> forces_;
};

}  // namespace streamsim
