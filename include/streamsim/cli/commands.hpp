#pragma once

#include "streamsim/cli/arguments.hpp"
#include "streamsim/mesh/timers.hpp"

namespace streamsim {

/// `streamsim run`. Collective over all of MPI's ranks.
void run_command(const RunOptions& options, Stopwatch since_launch);

/// `streamsim check`.
void check_command(const CheckOptions& options, std::ostream& out, std::ostream& err);

}  // namespace streamsim
