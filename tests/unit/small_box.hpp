#pragma once

// A box on one rank, and ways to walk its cells.

#include <numbers>

#include "streamsim/mesh/field.hpp"

namespace streamsim {

inline constexpr double two_pi = 2 * std::numbers::pi;

/// No two sides are alike, so that a mix-up of directions shows.
inline constexpr Vec3 box_size{0.7, 1.3, 0.9};

inline Mesh small_box(const Index3& cells, const Disk& disk = {}) {
  Parameters parameters;
  parameters.disk = disk;
  parameters.grid = {cells, box_size};
  return {parameters, {1, 1, 1}, Communicator::world()};
}

inline Box with_ghosts(const Mesh& mesh) {
  Box box = mesh.interior();
  for (const Axis axis : axes) {
    box.begin[axis] -= mesh.grid.ghosts(axis);
    box.end[axis] += mesh.grid.ghosts(axis);
  }
  return box;
}

/// Calls visit(value, member, position) for each value of each cell in the box.
template <class Visit>
void for_each_value(const Mesh& mesh, Field& field, const Box& box, Visit&& visit) {
  const auto [components, width, beyond] = field.shape();
  for_each_row(box, [&, members = components * width, width = width](Index j, Index k) {
    for (Index i = box.begin[X]; i < box.end[X]; ++i) {
      const Vec3 x{mesh.centre(X, i), mesh.centre(Y, j), mesh.centre(Z, k)};
      for (int member = 0; member < members; ++member)
        visit(field.row(member / width, j, k)[i * width + member % width], member, x);
    }
  });
}

inline double phase_at(const Vec3& k, const Vec3& x) {
  return k[X] * x[X] + k[Y] * x[Y] + k[Z] * x[Z];
}

}  // namespace streamsim
