#pragma once

#include <optional>

#include "streamsim/fluid/dust_fluid.hpp"
#include "streamsim/fluid/gas.hpp"
#include "streamsim/particles/superparticles.hpp"

namespace streamsim {

/// How far a run has come.
struct Clock {
  double time = 0;
  Index steps = 0;  ///< of the gas
  Index dust_steps = 0;
  Index snapshots = 0;  ///< written so far
};

/// All that this rank holds of a run. It starts empty, for a set-up or a restart to fill.
struct State {
  State(const Parameters& run_parameters, const Mesh& run_mesh)
      : parameters(run_parameters),
        species(dust_species(parameters)),
        mesh(run_mesh),
        halo(mesh, timers),
        gas(mesh, halo, timers, parameters.numerics) {
    if (parameters.dust.model == DustModel::fluid) {
      dust_fluid.emplace(mesh, halo, timers, parameters);
    } else {
      particles.emplace(mesh, halo, timers, parameters);
    }
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  Dust& dust() { return particles ? static_cast<Dust&>(*particles) : *dust_fluid; }

  /// rho_p and w, of one species or of all, in the gas's scratch field. Collective.
  const Field& dust_on_grid(std::optional<int> one_species = std::nullopt) {
    dust().put_on_grid(one_species, clock.time, gas.scratch());
    return gas.scratch();
  }

  [[nodiscard]] int species_count() const { return int(species.size()); }

  const Parameters parameters;
  const std::vector<Species> species;
  const Mesh mesh;
  Clock clock;
  DragScheme drag;  ///< of the last step; only the diagnostics read it
  Timers timers;
  Halo halo;
  Gas gas;
  std::optional<DustFluid> dust_fluid;
  std::optional<Superparticles> particles;
};

}  // namespace streamsim
