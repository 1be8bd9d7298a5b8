#pragma once

// Sixth-order central differences.

#include "streamsim/mesh/field.hpp"
#include "streamsim/mesh/simd.hpp"

namespace streamsim {

/// f at -3, ..., +3 cells along one direction.
struct Neighbours {
  Pack m3, m2, m1, here, p1, p2, p3;

  static Neighbours along_x(const double* f) { return std::bit_cast<Neighbours>(load_sliding(f)); }

  static Neighbours around(const double* f, Index stride) {
    return {load_once(f - 3 * stride), load_once(f - 2 * stride), load_once(f - stride),    load(f),
            load_once(f + stride),     load_once(f + 2 * stride), load_once(f + 3 * stride)};
  }

  [[nodiscard]] Neighbours times(const std::array<double, 7>& g) const {
    return {g[0] * m3, g[1] * m2, g[2] * m1, g[3] * here, g[4] * p1, g[5] * p2, g[6] * p3};
  }

  /// 60 dx df/dx
  [[nodiscard]] Pack first_difference() const { return (p3 - m3) - 9 * (p2 - m2) + 45 * (p1 - m1); }

  /// dx^6 d^6f/dx^6
  [[nodiscard]] Pack sixth_difference() const {
    return (p3 + m3) - 6 * (p2 + m2) + 15 * (p1 + m1) - 20 * here;
  }

  /// The fifth differences at the cell's two faces. The sixth is their difference.
  [[nodiscard]] Pack fifth_above() const { return (p3 - m2) - 5 * (p2 - m1) + 10 * (p1 - here); }
  [[nodiscard]] Pack fifth_below() const { return (p2 - m3) - 5 * (p1 - m2) + 10 * (here - m1); }
};

/// One variable in a pack of cells.
struct Probe {
  Pack value;
  Pack3 gradient;
  Pack hyperdiffusion;  ///< nu (c_s/dx) d6(f)/64, summed over the directions
};

/// How many doubles ahead along a row the kernels ask for memory.
inline constexpr Index prefetch_distance = 128;

struct Stencil {
  Index3 stride;
  Vec3 derivative_factor{};
  Vec3 diffusion_factor{};

  Stencil(const Grid& grid, const Field& field, double hyperdiffusion) : stride(field.strides()) {
    for (const Axis axis : axes) {
      derivative_factor[axis] = grid.inverse_spacing(axis) / 60;
      diffusion_factor[axis] = hyperdiffusion * grid.inverse_spacing(axis) / 64;
    }
  }

  template <class Dims>
  [[gnu::always_inline]] Probe probe(const double* f) const {
    f = opaque(f);
    prefetch(f, 3 * stride[Dims::has(Z) ? Z : Y] + prefetch_distance);  // the row that is new
    Probe result{load(f), {}, {}};
    for_each_axis<Dims>([&](Axis axis) {
      const auto line = axis == X ? Neighbours::along_x(f) : Neighbours::around(f, stride[axis]);
      const Pack diffusion = diffusion_factor[axis] * line.sixth_difference();
      result.gradient[axis] = derivative_factor[axis] * line.first_difference();
      result.hyperdiffusion = axis == X ? diffusion : result.hyperdiffusion + diffusion;
    });
    return result;
  }
};

}  // namespace streamsim
