#pragma once

// Means and dispersions. Their sums are exact, so they do not depend on the ranks.

#include <algorithm>
#include <cmath>

#include "streamsim/mesh/exact_sum.hpp"
#include "streamsim/mesh/field.hpp"

namespace streamsim {

/// A weighted mean and variance.
struct Moments {
  double weight = 0, mean = 0, variance = 0;

  /// From the weighted sums of d and d^2, d being the distance from `origin`. An origin near the
  /// mean keeps the digits of a wave a millionth the size of the drift.
  static Moments from_sums(double origin, double weight, double first, double second) {
    if (weight == 0) return {};
    const double offset = first / weight;
    return {weight, origin + offset, std::max(second / weight - offset * offset, 0.0)};
  }

  void merge(const Moments& other) {
    if (other.weight == 0) return;
    weight += other.weight;
    const double share = other.weight / weight, gap = other.mean - mean;
    variance = (1 - share) * (variance + share * gap * gap) + share * other.variance;
    mean += share * gap;
  }

  [[nodiscard]] double deviation() const { return std::sqrt(variance); }
};

/// The mean over all cells of term(value, k), for one component of a field. Collective.
template <class Term>
double volume_mean(const Mesh& mesh, const Field& field, int component, Term&& term) {
  ExactSum sum;
  for_each_row(mesh.interior(), [&](Index j, Index k) {
    for (const double value : std::span(field.row(component, j, k), mesh.block.extent(X)))
      sum += term(value, k);
  });
  return sum.total(mesh.world) / double(mesh.grid.cell_count());
}

inline double volume_mean(const Mesh& mesh, const Field& field, int component) {
  return volume_mean(mesh, field, component, [](double value, Index /*k*/) { return value; });
}

}  // namespace streamsim
