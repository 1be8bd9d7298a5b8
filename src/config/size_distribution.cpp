#include "streamsim/config/size_distribution.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace streamsim {

// Newton's method on P_n, from the usual first guess.
std::vector<QuadratureNode> gauss_legendre(Index count) {
  std::vector<QuadratureNode> nodes;
  const auto n = double(count);
  for (Index i = 0; i < count; ++i) {
    double x = -std::cos(std::numbers::pi * (double(i) + 0.75) / (n + 0.5)), slope = 1;
    for (int iteration = 0; iteration < 8; ++iteration) {
      double p = x, below = 1;
      for (Index m = 2; m <= count; ++m)
        below = std::exchange(p, (double(2 * m - 1) * x * p - double(m - 1) * below) / double(m));
      slope = n * (x * p - below) / (x * x - 1);
      x -= p / slope;
    }
    nodes.push_back({x, 2 / ((1 - x * x) * slope * slope)});
  }
  return nodes;
}

// The mass per logarithm of size goes as tau_s^(slope + 4). In the square root of tau_s, the usual
// slope's mass is uniform, and Gauss's nodes crowd where the resonances are.
std::vector<Species> sample_sizes(const SizeDistribution& distribution, double total_density) {
  const auto [low, high] = *distribution.stopping_time;
  const double power = distribution.slope + 4, heavy_end = power > 0 ? high : low;
  std::vector<Species> species;
  if (distribution.sampling == Sampling::gauss) {
    for (const auto& [x, weight] : gauss_legendre(distribution.species)) {
      const double root = std::lerp(std::sqrt(low), std::sqrt(high), (x + 1) / 2);
      species.push_back({root * root, weight / root * std::pow(root * root / heavy_end, power)});
    }
  } else {
    for (Index s = 0; s < distribution.species; ++s) {
      const double centre =
          low * std::pow(high / low, (double(s) + 0.5) / double(distribution.species));
      species.push_back({centre, std::pow(centre / heavy_end, power)});
    }
  }
  double sum = 0;
  for (const Species& grains : species) sum += grains.density;
  for (Species& grains : species) grains.density *= total_density / sum;
  return species;
}

}  // namespace streamsim
