#pragma once

#include "streamsim/config/parameters.hpp"

namespace streamsim {

/// The species that stand for a power law dn/da ~ a^slope, with tau_s ~ a, by rising size.
std::vector<Species> sample_sizes(const SizeDistribution& distribution, double total_density);

struct QuadratureNode {
  double x, weight;
};

/// On [-1, 1], by rising x.
std::vector<QuadratureNode> gauss_legendre(Index count);

}  // namespace streamsim
