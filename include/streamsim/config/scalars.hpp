#pragma once

// Single values, as people write them and as we do. The parsers throw BadValue.

#include <string>
#include <string_view>
#include <system_error>

#include "streamsim/config/parameters.hpp"

namespace streamsim::config {

/// std::from_chars, which must use all of `text`. These two throw nothing.
std::errc convert_whole_text(std::string_view text, double& value);
std::errc convert_whole_text(std::string_view text, Index& value);

/// A finite decimal number: 0.5, 1e-6, 1d-6, 064. `wanted` tells the user what else would do.
double parse_real(std::string_view text, std::string_view wanted = "a number");

/// A whole number, which may be written 1e6 or 64.0.
Index parse_count(std::string_view text);

bool parse_flag(std::string_view text);

/// Seconds, HH:MM:SS or D-HH:MM:SS, to seconds.
double parse_duration(std::string_view text);

/// The shortest form that reads back exactly, and as a float in YAML 1.1 too: 1.0e-06, not 1e-06.
std::string format_real(double value);

}  // namespace streamsim::config
