#pragma once

#include "streamsim/mesh/field.hpp"
#include "streamsim/particles/weights.hpp"

namespace streamsim {

/// Undoes the mean smoothing of `weights` up to (k dx)^4. For TSC the filter is
/// S = 1 - d2/8 + (37/1920) d2 d2 along each direction, d2 being the second difference. It reads
/// the last three components of `from`, ghost cells included, and writes the interior of `to`,
/// adding `keep` times what was there.
void sharpen(const Mesh& mesh, const WeightFunction& weights, const Field& from, double keep,
             Field& to);

}  // namespace streamsim
