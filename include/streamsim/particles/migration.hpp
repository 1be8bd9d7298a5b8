#pragma once

// Keeps each particle inside the box, on the rank whose block holds it. Both calls are collective.

#include <vector>

#include "streamsim/particles/particle_set.hpp"

namespace streamsim {

/// Sends particles from anywhere to the ranks that own them, and appends those that arrive to `set`.
void deliver(const Mesh& mesh, double time, std::vector<Particle> travellers, ParticleSet& set);

/// Wraps, reflects and hands over the particles that have left the block.
void migrate(const Mesh& mesh, double time, ParticleSet& set);

}  // namespace streamsim
