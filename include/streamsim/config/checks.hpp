#pragma once

// The rules that tie several keys together.

#include <array>

#include "streamsim/config/faults.hpp"
#include "streamsim/config/parameters.hpp"

namespace streamsim::config {

/// Applies each rule whose keys are still trusted.
void check_consistency(const Parameters& parameters, Faults& faults);

/// 2 pi eta r / K in x and in z.
std::array<double, 2> eigenmode_wavelengths(const Parameters& parameters);

}  // namespace streamsim::config
