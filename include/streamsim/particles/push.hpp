#pragma once

#include "streamsim/fluid/drag.hpp"
#include "streamsim/fluid/stage.hpp"
#include "streamsim/particles/meeting.hpp"

namespace streamsim {

/// How the particles meet the gas.
struct Coupling {
  std::vector<double> mass;  ///< of a particle of each species, over the volume of a cell
  std::vector<double> stopping_time;
  WeightFunction interpolation;
  WeightFunction assignment;

  /// 1/(tau_s + theta)
  [[nodiscard]] std::vector<double> drag_rates(double theta) const {
    std::vector<double> rates = stopping_time;
    for (double& rate : rates) rate = 1 / (rate + theta);
    return rates;
  }
};

/// Takes the particles through an RK stage of Hill's equations with drag, in the gas velocity that
/// the pass gives. They assign rho_p/(tau_s + theta) and the force on the gas.
void push_particles(const Mesh& mesh, const Stage& stage, const DragStage& drag,
                    const Coupling& coupling, const Pass& pass, Meeting& meeting);

/// Adds the share b of the gas's `gain`, as in Dust::share_gain.
void kick_particles(const Stage& stage, double theta, bool outside_register,
                    const Coupling& coupling, const Field& gain, Meeting& meeting);

}  // namespace streamsim
