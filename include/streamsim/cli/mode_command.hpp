#pragma once

#include <iosfwd>

#include "streamsim/cli/mode_request.hpp"

namespace streamsim {

/// Prints the fastest-growing mode as a table or as JSON, or a scan as CSV. Throws InputError.
void mode_command(const ModeOptions& options, std::ostream& out);

}  // namespace streamsim
