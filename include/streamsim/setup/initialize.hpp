#pragma once

#include "streamsim/setup/setup.hpp"
#include "streamsim/setup/state.hpp"

namespace streamsim {

/// Fills an empty state from a set-up, and adds the noise. Collective.
void initialize(State& state, const Setup& setup);

}  // namespace streamsim
