#pragma once

#include "streamsim/fluid/stage.hpp"
#include "streamsim/mesh/field.hpp"
#include "streamsim/particles/lookout.hpp"
#include "streamsim/particles/particle_set.hpp"
#include "streamsim/particles/weights.hpp"

namespace streamsim {

/// How one species of particles meets the gas.
struct Coupling {
  double mass;  ///< of a particle, over the volume of a cell
  double stopping_time;
  WeightFunction interpolation;
  WeightFunction assignment;
};

/// Takes the particles through one RK stage of Hill's equations with drag, in the gas velocity held
/// by the last three components of `gas`. Adds rho_p/tau_s and the force on the gas to `deposit`.
/// A last stage shows its result to `lookout`. Returns whether a particle outran the ghost cells.
bool push_particles(const Mesh& mesh, const Stage& stage, const Coupling& coupling,
                    const Field& gas, ParticleSet& set, Field& deposit, Lookout& lookout);

}  // namespace streamsim
