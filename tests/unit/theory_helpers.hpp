#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

#include "streamsim/config/parameters.hpp"
#include "streamsim/theory/wave.hpp"

namespace streamsim {

inline void expect_parts_near(Complex actual, Complex expected, double tolerance) {
  EXPECT_NEAR(actual.real(), expected.real(), tolerance);
  EXPECT_NEAR(actual.imag(), expected.imag(), tolerance);
}

inline void expect_fluid_near(const FluidAmplitudes& actual, const FluidAmplitudes& expected,
                              double tolerance) {
  for (std::size_t i = 0; i < actual.size(); ++i) {
    SCOPED_TRACE(i);
    expect_parts_near(actual[i], expected[i], tolerance);
  }
}

/// Disks, dust and wavenumbers across the range of interest.
class RandomDustyDisks {
 public:
  double between(double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution<>()(engine_));
  }
  Disk disk() { return {.pressure_gradient = between(0.01, 0.2), .shear = between(0.5, 1.9)}; }
  std::vector<Species> species(int count) {
    std::vector<Species> list(count);
    for (Species& grains : list) grains = {between(1e-3, 10), between(1e-2, 30)};
    return list;
  }

 private:
  std::mt19937_64 engine_{2007};
};

}  // namespace streamsim
