#pragma once

#include <vector>

#include "streamsim/config/parameters.hpp"
#include "streamsim/theory/wave.hpp"

namespace streamsim {

/// The linear wave of the paper's Appendix B, exp[i(k_x(t) x + k_y y)] with k_x(t) = k_x + q k_y t,
/// about the drift equilibrium. It starts as u_y = amplitude.
struct ShearingWave {
  Disk disk;
  std::vector<Species> species;
  double k_x;  ///< at t = 0, in 1/H
  double k_y;
  double amplitude;
};

/// The amplitudes, in the code's units, at each of the rising `times`.
std::vector<WaveAmplitudes> evolve(const ShearingWave& wave, const std::vector<double>& times);

}  // namespace streamsim
