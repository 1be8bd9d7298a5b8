#pragma once

// Keeps each particle inside the box, on the rank whose block holds it. Both calls are collective.

#include <functional>
#include <span>

#include "streamsim/particles/particle_set.hpp"

namespace streamsim {

/// Has make(first, batch) produce the particles numbered `begin` to `end`, a few at a time, and
/// adds each to the `set` of the rank that owns it. Those that stay here keep their order.
void populate(const Mesh& mesh, Index begin, Index end,
              const std::function<void(Index, std::span<Particle>)>& make, ParticleSet& set);

/// Wraps, reflects and hands over the `outliers` (in rising order) that have left the block.
void migrate(const Mesh& mesh, double time, const std::vector<Index>& outliers, ParticleSet& set);

}  // namespace streamsim
