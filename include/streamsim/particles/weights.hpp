#pragma once

// The weight functions of the paper's Appendix A.

#include "streamsim/config/parameters.hpp"
#include "streamsim/mesh/simd.hpp"

namespace streamsim {

/// Every scheme weighs the nearest cell and its two neighbours. At an offset of d cells from the
/// nearest centre, |d| <= 1/2,
///
///     W(+-1) = constant + kink |d| + curvature d^2 +- slope d,    W(0) = 1 - W(-1) - W(+1).
struct WeightFunction {
  double constant, kink, curvature, slope;

  /// It damps a wave by 1 - smoothing (k dx)^2/24 on average.
  int smoothing;

  [[nodiscard]] Pack3 operator()(Pack d) const {
    const Pack even = constant + kink * abs(d) + curvature * d * d;
    return {even - slope * d, 1 - 2 * even, even + slope * d};
  }

  bool operator==(const WeightFunction&) const = default;
};

inline constexpr WeightFunction quadratic_spline{0.125, 0, 0.5, 0.5, 3};
inline constexpr WeightFunction quadratic_polynomial{0, 0, 0.5, 0.5, 0};
inline constexpr WeightFunction cloud_in_cell{0, 0.5, 0, 0.5, 2};
inline constexpr WeightFunction nearest_grid_point{0, 0, 0, 0, 1};

constexpr WeightFunction weight_function(Interpolation scheme) {
  constexpr std::array functions{quadratic_spline, quadratic_polynomial, cloud_in_cell,
                                 nearest_grid_point};
  return functions[int(scheme)];
}

constexpr WeightFunction weight_function(Assignment scheme) {
  constexpr std::array functions{quadratic_spline, cloud_in_cell, nearest_grid_point};
  return functions[int(scheme)];
}

}  // namespace streamsim
