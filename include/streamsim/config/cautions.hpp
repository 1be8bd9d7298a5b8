#pragma once

#include "streamsim/config/run_file.hpp"

namespace streamsim {

/// What is allowed in a run file but probably not meant, each with its key and its mend.
std::vector<std::string> cautions(const RunFile& run);

}  // namespace streamsim
