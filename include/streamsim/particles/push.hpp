#pragma once

#include "streamsim/fluid/drag.hpp"
#include "streamsim/fluid/stage.hpp"
#include "streamsim/particles/meeting.hpp"

namespace streamsim {

/// How one species of particles meets the gas.
struct Coupling {
  double mass;  ///< of a particle, over the volume of a cell
  double stopping_time;
  WeightFunction interpolation;
  WeightFunction assignment;
};

/// Takes one species through an RK stage of Hill's equations with drag, in the gas velocity that
/// the meeting was given. It assigns rho_p/(tau_s + theta) and the force on the gas.
void push_particles(const Mesh& mesh, const Stage& stage, const DragStage& drag,
                    const Coupling& coupling, int species, Meeting& meeting);

/// Adds the share b of the gas's gain, which the meeting was given, as in Dust::share_gain.
void kick_particles(const Stage& stage, double theta, bool outside_register,
                    const Coupling& coupling, int species, Meeting& meeting);

}  // namespace streamsim
