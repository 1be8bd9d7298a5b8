#pragma once

#include "streamsim/config/run_file.hpp"
#include "streamsim/io/output_folder.hpp"
#include "streamsim/io/summary.hpp"
#include "streamsim/simulation/observer.hpp"

namespace streamsim {

/// Starts or resumes a run in `directory`, and sees it to its end. Collective; only the root's
/// summary has the comparisons with theory. Bad input throws before earlier output is touched.
Summary run_simulation(RunFile run, const fs::path& directory, IfOccupied if_occupied,
                       const Communicator& world, Observer& observer);

}  // namespace streamsim
