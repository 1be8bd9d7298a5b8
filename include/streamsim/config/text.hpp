#pragma once

// Bytes as editors save them, to the plain text that their author saw.

#include <string>
#include <string_view>

namespace streamsim::config {

/// UTF-8 with Unix line ends, and ASCII in place of the characters that look like it.
/// Throws BadText.
std::string decode_text(const std::string& bytes);

std::string_view trimmed(std::string_view text);

/// Trimmed and in lower case: the form in which keys and values are compared.
std::string folded(std::string_view text);

}  // namespace streamsim::config
