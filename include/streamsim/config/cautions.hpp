#pragma once

#include "streamsim/config/run_file.hpp"

namespace streamsim {

/// What is allowed in a run file but probably not meant, each with its key and its mend.
std::vector<std::string> cautions(const RunFile& run);

/// Of a self-gravitating layer; empty for any other run.
std::optional<double> cells_per_critical_wavelength(const Parameters& p);

}  // namespace streamsim
