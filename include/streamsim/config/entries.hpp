#pragma once

// A run file and its overrides, to one uninterpreted value for each known key.

#include <map>
#include <string>
#include <vector>

#include "streamsim/config/faults.hpp"
#include "streamsim/config/tree.hpp"

namespace streamsim::config {

struct Entry {
  YamlNode value;
  int line;  ///< of the key
};

/// By dotted key.
using Entries = std::map<std::string, Entry>;

/// Throws InputError at once if the text cannot be parsed: nothing more can be said about it.
Entries file_entries(const std::string& bytes, Faults& faults);

/// From KEY=VALUE pairs, of which the last wins.
Entries override_entries(const std::vector<std::string>& overrides, Faults& faults);

}  // namespace streamsim::config
