#pragma once

#include <span>
#include <string>
#include <string_view>

namespace streamsim::config {

/// The known word that `word` most likely stands for, or an empty one if none is close.
std::string_view closest_word(std::string_view word, std::span<const std::string_view> known);

/// "a, b or c".
std::string one_of(std::span<const std::string_view> words);

}  // namespace streamsim::config
