#pragma once

#include "streamsim/config/entries.hpp"
#include "streamsim/config/faults.hpp"
#include "streamsim/config/parameters.hpp"

namespace streamsim::config {

/// Gives each key its value: the override's, else the file's, else its default.
Parameters resolve(const Entries& file, const Entries& overrides, Faults& faults);

}  // namespace streamsim::config
