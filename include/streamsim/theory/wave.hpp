#pragma once

#include <array>
#include <complex>
#include <string>
#include <vector>

namespace streamsim {

using Complex = std::complex<double>;

/// Complex amplitudes of one fluid's density and its velocity in x, y and z.
using FluidAmplitudes = std::array<Complex, 4>;

/// A perturbation Re[f exp(i k.x)] in each variable.
struct WaveAmplitudes {
  FluidAmplitudes gas;
  std::vector<FluidAmplitudes> dust;  ///< per species
};

inline constexpr std::array<const char*, 4> gas_names{"rho_g", "u_x", "u_y", "u_z"};
inline constexpr std::array<const char*, 4> dust_names{"rho_p", "w_x", "w_y", "w_z"};

}  // namespace streamsim
