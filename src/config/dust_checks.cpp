// The rules of the species and of their particles.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "streamsim/config/checks.hpp"
#include "streamsim/config/keys.hpp"
#include "streamsim/config/limits.hpp"

namespace streamsim::config {
namespace {

/// "4 or 9": the numbers per cell on either side of the given one that do fill a lattice.
std::string nearest_lattices(const Index3& cells, double wanted) {
  std::set<double> fitting{1};
  for (const int directions : {1, 2, 3}) {
    const double side = std::floor(std::pow(wanted, 1.0 / directions));
    for (const double candidate : {std::max(side, 1.0), side + 1}) {
      const double trial = std::round(std::pow(candidate, directions));
      if (lattice_shape(cells, trial)) fitting.insert(trial);
    }
  }
  const auto above = fitting.upper_bound(wanted);
  if (above == fitting.begin()) return fmt::format("{}", *above);
  if (above == fitting.end()) return fmt::format("{}", *std::prev(above));
  return fmt::format("{} or {}", *std::prev(above), *above);
}

void check_one_per_species(const Parameters& p, const std::string& key, std::size_t given,
                           bool one_will_do, Faults& faults) {
  const std::size_t species = p.dust.stopping_time.size();
  if (!faults.trusts({"dust.stopping_time", "size_distribution.stopping_time",
                      "size_distribution.species", key}))
    return;
  if (given == species || (one_will_do && given == 1)) return;
  faults.blame(
      key,
      fmt::format("give one value{} per species: {} has {}, this {}", one_will_do ? ", or one" : "",
                  p.size_distribution.stopping_time ? "size_distribution" : "dust.stopping_time",
                  species, given));
}

void check_size_distribution(const Parameters& p, const std::string& amount, std::size_t given,
                             Faults& faults) {
  const auto [low, high] = *p.size_distribution.stopping_time;
  if (low >= high)
    faults.blame("size_distribution.stopping_time", "give the smallest first, then a larger one");
  if (faults.trusts({"size_distribution.slope"}) && std::abs(p.size_distribution.slope) > 20)
    faults.blame("size_distribution.slope", "must lie between -20 and 20; -3.5 is usual");
  if (faults.trusts({"disk.stratified", amount}) && given != 1)
    faults.blame(amount, "with a size_distribution, give one number: the total");
}

}  // namespace

void check_species(const Parameters& p, Faults& faults) {
  const std::string key = p.disk.stratified ? "dust.metallicity" : "dust.density_ratio";
  const std::size_t given = (p.disk.stratified ? p.dust.metallicity : p.dust.density_ratio).size();
  if (p.size_distribution.stopping_time) {
    check_size_distribution(p, key, given, faults);
  } else if (faults.trusts({"disk.stratified"})) {
    check_one_per_species(p, key, given, false, faults);
  }
  check_one_per_species(p, "dust.diffusion", p.dust.diffusion.size(), true, faults);
  if (faults.trusts({"dust.model", "dust.diffusion"}) && p.dust.model == DustModel::particles &&
      std::ranges::max(p.dust.diffusion) > 0)
    faults.blame("dust.diffusion",
                 "only a dust fluid has it; stir particles with forcing, or use dust.model: fluid");
  check_one_per_species(p, "particles.per_cell", p.particles.per_cell.size(), true, faults);
  check_one_per_species(p, "initial.scale_height", p.initial.scale_height.size(), true, faults);
}

void check_particles(const Parameters& p, Faults& faults) {
  if (!faults.trusts({"dust.model"}) || p.dust.model != DustModel::particles) return;
  check_initial_sharpening(p, faults);

  const std::string key = "particles.per_cell";
  for (const double per_cell : p.particles.per_cell) {
    if (!faults.trusts({key, "grid.cells"})) return;
    const double total = per_cell * species_cells(p);
    // A grid with more cells than that is refused for its memory, which is the better advice.
    if (total > (species_cells(p) > max_particles ? max_total_count : max_particles)) {
      faults.blame(
          key,
          fmt::format("{:.3g} particles would overflow the counters; keep to the limit of {:.1g}",
                      total, max_particles));
    } else if (p.particles.placement == Placement::random && per_cell * double(p.grid.cells[X]) *
                                                                     double(p.grid.cells[Y]) *
                                                                     double(p.grid.cells[Z]) <
                                                                 0.5) {
      faults.blame(key, "leaves no particle in the whole box; raise it");
    } else if (faults.trusts({"particles.placement"}) && p.initial.type != InitialType::file &&
               p.particles.placement == Placement::lattice &&
               !lattice_shape(p.grid.cells, per_cell)) {
      faults.blame(
          key, fmt::format(
                   "{} do not fill a lattice on this grid; use {}, or particles.placement: random",
                   per_cell, nearest_lattices(p.grid.cells, per_cell)));
    }
  }
}

double species_cells(const Parameters& p) {
  const Index3& cells = p.grid.cells;
  return double(cells[X]) * double(cells[Y]) * double(cells[Z]) *
         double(std::max<std::size_t>(p.dust.stopping_time.size(), 1));
}

}  // namespace streamsim::config
