#include "streamsim/config/cautions.hpp"

#include "streamsim/config/keys.hpp"

namespace streamsim {
namespace {

/// Whether the state is the same at every x and y, and must stay so.
bool is_unseeded(const Parameters& p) {
  const bool is_regular =
      p.dust.model == DustModel::fluid || p.particles.placement == Placement::lattice;
  return is_regular && p.initial.noise == 0 && !config::is_wave_setup(p) &&
         (p.grid.cells[X] > 1 || p.grid.cells[Y] > 1);
}

}  // namespace

std::vector<std::string> cautions(const RunFile& run) {
  const Parameters& p = run.parameters;
  std::vector<std::string> messages;
  if (is_unseeded(p)) {
    messages.push_back(
        run.where("initial.noise") +
        ": nothing seeds an instability, so the dust will not clump. Set initial.noise, to 1e-3 "
        "say" +
        (p.dust.model == DustModel::fluid ? "." : ", or particles.placement: random."));
  }
  return messages;
}

}  // namespace streamsim
