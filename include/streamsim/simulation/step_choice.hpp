#pragma once

#include "streamsim/simulation/rk3.hpp"

namespace streamsim {

/// The longest steps that a state allows.
struct StepLimits {
  double gas;
  double dust;

  [[nodiscard]] double both() const { return std::min(gas, dust); }
};

/// From the surveys of all ranks.
StepLimits step_limits(State& state, const Survey& gas, const Survey& dust);

/// What sound, shear and drag allow in a uniform mixture at rest.
StepLimits quiet_step_limits(const Parameters& parameters);

/// The most gas steps per dust step that do not drive sound waves.
Index most_stable_subcycles(const Parameters& parameters, double gas_step);

/// The longest steps to take: within the limits, or as time.step and numerics.subcycles say.
StepLimits chosen_steps(const Parameters& parameters, const StepLimits& limits);

/// The next step from `time` towards `target`, which some step will meet exactly.
Step next_step(const Parameters& parameters, const StepLimits& chosen, double time, double target);

}  // namespace streamsim
