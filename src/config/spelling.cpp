#include "streamsim/config/spelling.hpp"

#include <algorithm>
#include <vector>

namespace streamsim::config {
namespace {

/// Insertions, deletions, substitutions and swaps of neighbours that turn `a` into `b`.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> table((a.size() + 1) * (b.size() + 1));
  const auto d = [&](std::size_t i, std::size_t j) -> std::size_t& {
    return table[i * (b.size() + 1) + j];
  };
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        d(i, j) = i + j;
        continue;
      }
      const std::size_t substitution = a[i - 1] == b[j - 1] ? 0 : 1;
      d(i, j) = std::min({d(i - 1, j) + 1, d(i, j - 1) + 1, d(i - 1, j - 1) + substitution});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        d(i, j) = std::min(d(i, j), d(i - 2, j - 2) + 1);
      }
    }
  }
  return d(a.size(), b.size());
}

}  // namespace

std::string_view closest_word(std::string_view word, std::span<const std::string_view> known) {
  std::string_view closest;
  std::size_t least = std::string_view::npos;
  for (const std::string_view candidate : known) {
    if (word.size() > 4 * candidate.size()) continue;
    const bool overlaps = word.size() >= 3 && (candidate.find(word) != std::string_view::npos ||
                                               word.find(candidate) != std::string_view::npos);
    const std::size_t distance = edit_distance(word, candidate);
    if ((overlaps || 3 * distance <= candidate.size()) && distance < least) {
      closest = candidate;
      least = distance;
    }
  }
  return closest;
}

std::string one_of(std::span<const std::string_view> words) {
  std::string list;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) list += i + 1 == words.size() ? " or " : ", ";
    list += words[i];
  }
  return list;
}

}  // namespace streamsim::config
