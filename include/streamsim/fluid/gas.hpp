#pragma once

#include "streamsim/fluid/fluid.hpp"

namespace streamsim {

/// The isothermal gas. Its density is stored relative to Mesh::background_density, so a hydrostatic
/// atmosphere is a uniform state, and gravity cancels out of the equation of motion.
class Gas : public Fluid {
 public:
  Gas(const Mesh& mesh, Halo& halo, Timers& timers, const Numerics& numerics);

  /// One RK stage under a force per volume of `force_factor` times `force`.
  void take_stage(const Stage& stage, const Field& force, double force_factor);

  [[nodiscard]] std::optional<Fault> find_fault() const;

 private:
  const Mesh& mesh_;
  Timers& timers_;
  double hyperdiffusion_;
};

}  // namespace streamsim
