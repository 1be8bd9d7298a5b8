#include "streamsim/config/parameters.hpp"

#include <cmath>
#include <numbers>

namespace streamsim {

std::vector<Species> dust_species(const Parameters& parameters) {
  const DustParameters& dust = parameters.dust;
  const double gas_column = std::sqrt(2 * std::numbers::pi);
  std::vector<Species> species;
  for (std::size_t s = 0; s < dust.stopping_time.size(); ++s) {
    const double density = parameters.disk.stratified
                               ? dust.metallicity.at(s) * gas_column / parameters.grid.size[Z]
                               : dust.density_ratio.at(s);
    species.push_back({dust.stopping_time[s], density});
  }
  return species;
}

Index particles_per_species(const Parameters& parameters) {
  if (parameters.dust.model == DustModel::fluid) return 0;
  const Index3& cells = parameters.grid.cells;
  return std::llround(parameters.particles.per_cell * double(cells[X] * cells[Y] * cells[Z]));
}

Index total_particles(const Parameters& parameters) {
  return particles_per_species(parameters) * std::ssize(parameters.dust.stopping_time);
}

std::optional<Index3> lattice_shape(const Parameters& parameters) {
  const double per_cell = parameters.particles.per_cell;
  const auto equal_sides = [&](std::array<bool, 3> along) -> std::optional<Index3> {
    const int directions = int(along[X]) + int(along[Y]) + int(along[Z]);
    const Index side = directions == 0 ? 1 : std::llround(std::pow(per_cell, 1.0 / directions));
    const Index3 shape{along[X] ? side : 1, along[Y] ? side : 1, along[Z] ? side : 1};
    if (double(shape[X]) * double(shape[Y]) * double(shape[Z]) != per_cell) return std::nullopt;
    return shape;
  };
  const Index3& cells = parameters.grid.cells;
  if (const auto shape = equal_sides({cells[X] > 1, cells[Y] > 1, cells[Z] > 1})) return shape;
  if (cells[X] > 1 && cells[Z] > 1) return equal_sides({true, false, true});
  return std::nullopt;
}

}  // namespace streamsim
