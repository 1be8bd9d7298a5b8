#pragma once

// How the grid is cut into one block per rank.

#include "streamsim/config/run_file.hpp"
#include "streamsim/mesh/grid.hpp"

namespace streamsim {

/// Where part number `part` begins when `total` things are shared evenly among `parts`.
inline Index share_begin(Index total, Index parts, Index part) {
  return total / parts * part + total % parts * part / parts;
}

/// The part that holds thing number `item`, for totals below 2^31.
inline Index share_owner(Index total, Index parts, Index item) {
  return ((item + 1) * parts - 1) / total;
}

/// The ranks along each direction: parallel.ranks, or else the cheapest split. One that cannot work
/// is refused with an InputError that offers one that can.
Index3 choose_split(const RunFile& run, int ranks);

/// The cells along each side of the largest block.
Index3 largest_block(const Grid& grid, const Index3& split);

/// The share of the particles that start in the fullest block.
double largest_particle_share(const Parameters& parameters, const Index3& split);

}  // namespace streamsim
