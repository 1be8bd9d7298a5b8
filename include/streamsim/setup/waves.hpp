#pragma once

// The wave that a run is seeded with, for its set-up and for its diagnostics.

#include <optional>

#include "streamsim/theory/eigenmode.hpp"
#include "streamsim/theory/shearing_wave.hpp"

namespace streamsim {

/// In 1/H; empty unless the set-up is a wave.
std::optional<Vec3> wavevector(const Parameters& parameters, double time);

Eigenmode seeded_eigenmode(const Parameters& parameters);
ShearingWave seeded_shearing_wave(const Parameters& parameters);

/// The factor on the gas velocity's amplitude under `sharpening: initial`, and otherwise 1.
double initial_sharpening(const Parameters& parameters);

}  // namespace streamsim
