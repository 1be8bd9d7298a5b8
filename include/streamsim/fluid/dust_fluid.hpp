#pragma once

#include <vector>

#include "streamsim/fluid/dust.hpp"

namespace streamsim {

/// The dust as one pressureless fluid per species.
class DustFluid final : public Dust {
 public:
  DustFluid(const Mesh& mesh, Halo& halo, Timers& timers, const Parameters& parameters);

  Fluid& fluid(int species) { return fluids_[species]; }

  const Field& take_stage(const Stage& stage, Gas& gas, double keep) override;
  Survey survey() override;
  [[nodiscard]] double longest_step(const Survey& dust, const Survey& gas,
                                    double drag_rate) const override;
  [[nodiscard]] std::optional<Fault> find_fault() const override;
  void put_on_grid(std::optional<int> species, double time, Field& out) override;
  void visit_parcels(Gas& gas, double time, const ParcelVisitor& visit) override;

 private:
  const Mesh& mesh_;
  Timers& timers_;
  Numerics numerics_;
  std::vector<Species> species_;
  std::vector<Fluid> fluids_;
  Field force_;
};

}  // namespace streamsim
