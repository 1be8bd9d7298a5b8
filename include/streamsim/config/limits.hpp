#pragma once

// The limits stated in docs/run-file.md. All lie far above real use.

#include <cstddef>

#include "streamsim/config/parameters.hpp"

namespace streamsim::config {

inline constexpr std::size_t max_file_bytes = 1 << 20;
inline constexpr const char* too_large = "larger than the limit of 1 MiB; is this a run file?";
inline constexpr std::size_t max_nesting = 16;
inline constexpr std::size_t max_expanded_values = 100'000;
/// Short enough that to_yaml's output stays within the limits above.
inline constexpr std::size_t max_list_length = 10'000;

inline constexpr Index max_along_axis = (Index{1} << 30) - 1;
inline constexpr Index max_subcycles = 1'000'000;
/// Low enough that the product of three cannot overflow.
inline constexpr Index max_ranks_along_axis = 1'000'000;
/// An id shares its word with the species.
inline constexpr double max_particles = 0x1p49;
/// Of cells or fixed steps: up to here a double counts exactly.
inline constexpr double max_total_count = 0x1p53;
inline constexpr Index max_tracks = 1'000'000;
inline constexpr double max_outputs = 1e9;

}  // namespace streamsim::config
