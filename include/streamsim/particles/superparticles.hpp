#pragma once

#include <vector>

#include "streamsim/fluid/dust.hpp"
#include "streamsim/particles/push.hpp"

namespace streamsim {

/// The dust as particles, each standing for a swarm of grains.
class Superparticles final : public Dust {
 public:
  Superparticles(const Mesh& mesh, Halo& halo, Timers& timers, const Parameters& parameters);

  ParticleSet& set(int species) { return meeting_.set(species); }

  /// Readies newly placed particles for their first step.
  void start(double time);

  /// The same for those of a restart, which keep their order. The drag load came from the last
  /// stage before it, and cannot be found again.
  void resume(double drag_load);

  const Field& take_stage(const Stage& stage, Gas& gas, double keep) override;
  void finish_step(double time, Index from, Index to) override;
  Survey survey() override;
  [[nodiscard]] double longest_step(const Survey& dust, const Survey& gas,
                                    double drag_rate) const override;
  [[nodiscard]] std::optional<Fault> find_fault() const override;
  void put_on_grid(std::optional<int> species, double time, Field& out) override;
  void visit_parcels(Gas& gas, double time, const ParcelVisitor& visit) override;

 private:
  /// A field whose last three components are the gas velocity that particles interpolate.
  const Field& felt_velocity(Gas& gas, double time);

  [[nodiscard]] int species_count() const { return int(couplings_.size()); }

  /// Assigns `factor` times the density and momentum of one species to the deposit.
  void assign_moments(int species, double factor);

  /// Collects the assigned force in `out`, which keeps `keep` times its own force, and notes the
  /// largest drag load.
  void collect_force(double time, double keep, Field& out);

  const Mesh& mesh_;
  Halo& halo_;
  Timers& timers_;
  std::vector<Coupling> couplings_;
  Meeting meeting_;
  Field force_;
  std::optional<Field> sharpened_;  // the gas velocity during a push, then the raw force
  double drag_load_ = 0;
};

}  // namespace streamsim
