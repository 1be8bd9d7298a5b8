#pragma once

#include <string_view>

#include "streamsim/config/faults.hpp"

namespace streamsim::config {

/// Finds the slips that YAML would misread or report obscurely: indenting with a tab,
/// `key = value`, `key:value`, an unclosed quote, and a fence copied from Markdown.
void check_layout(std::string_view text, Faults& faults);

}  // namespace streamsim::config
