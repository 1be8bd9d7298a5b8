#pragma once

// How a seeded wave fared against linear theory.

#include "streamsim/config/parameters.hpp"
#include "streamsim/diagnostics/series.hpp"

namespace streamsim {

struct GrowthRates {
  double theory;
  Row measured;  ///< by variable; NaN where there is nothing to fit
};

/// Least-squares slopes of the logarithm of each amplitude.
GrowthRates fit_growth_rates(const Parameters& parameters, const Series& series);

/// For each variable that a shearing wave moves, the largest distance of its complex amplitude from
/// the semi-analytic one, over the peak of that.
Row shearing_wave_errors(const Parameters& parameters, const Series& series);

}  // namespace streamsim
