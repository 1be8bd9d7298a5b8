#include "streamsim/config/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "streamsim/config/keys.hpp"
#include "streamsim/config/limits.hpp"

namespace streamsim::config {
namespace {

void check_stratification(const Parameters& p, Faults& faults) {
  if (!faults.trusts({"disk.stratified"})) return;
  if (!p.disk.stratified) {
    if (faults.trusts({"initial.type"}) && p.initial.type == InitialType::layer) {
      faults.blame("initial.type", "a layer needs vertical gravity; set disk.stratified: true");
    }
    return;
  }
  if (faults.trusts({"initial.type"}) && is_wave_setup(p)) {
    faults.blame("initial.type",
                 "the waves are solutions only without disk.stratified; use layer or equilibrium");
  }
  if (faults.trusts({"dust.model"}) && p.dust.model == DustModel::fluid) {
    faults.blame("dust.model",
                 "a dust fluid has no pressure, so in a stratified box it settles into a sheet "
                 "thinner than any grid; use particles");
  }
  if (faults.trusts({"grid.cells"}) && p.grid.cells[Z] < 3) {
    faults.blame("grid.cells", "a stratified box needs at least 3 cells in z");
  }
  if (faults.trusts({"grid.size"}) && p.grid.size[Z] > 20) {
    faults.blame("grid.size",
                 "the gas is all but gone 10 H from the mid-plane; keep the height of a stratified "
                 "box to 20");
  }
  // At the walls the density may fall by e^4 from one plane to the next, or by e^2 in the thinnest
  // gas.
  const double height = p.grid.size[Z], coarsest = (height > 16 ? 4 : 8) / height;
  if (faults.trusts({"grid.size", "grid.cells"}) &&
      height / double(p.grid.cells[Z]) > coarsest * (1 + 1e-9)) {
    faults.blame("grid.cells", fmt::format("too few in z for the atmosphere of a box {:g} tall; "
                                           "use a spacing of at most {:.3g}, which is {:.0f} cells",
                                           height, coarsest, std::ceil(height / coarsest)));
  }
}

void check_species(const Parameters& p, Faults& faults) {
  const std::string key = p.disk.stratified ? "dust.metallicity" : "dust.density_ratio";
  if (!faults.trusts({"disk.stratified", "dust.stopping_time", key})) return;
  const std::size_t given = (p.disk.stratified ? p.dust.metallicity : p.dust.density_ratio).size();
  if (given != p.dust.stopping_time.size()) {
    faults.blame(key, fmt::format("give one value per species: dust.stopping_time has {}, this {}",
                                  p.dust.stopping_time.size(), given));
  }
}

/// Of all species together; a double, since it may overflow.
double species_cells(const Parameters& p) {
  const Index3& cells = p.grid.cells;
  return double(cells[X]) * double(cells[Y]) * double(cells[Z]) *
         double(std::max<std::size_t>(p.dust.stopping_time.size(), 1));
}

void check_grid(const Parameters& p, Faults& faults) {
  if (!faults.trusts({"grid.cells"})) return;
  if (p.grid.cells[Y] > 1 && p.grid.cells[X] == 2) {
    faults.blame("grid.cells", "2 cells in x are too few for the sheared boundary; use 3 or more");
  } else if (species_cells(p) > max_total_count) {
    faults.blame("grid.cells", fmt::format("{:.3g} cells, counted once per species, would overflow "
                                           "the counters; keep to the limit of {:.1g}",
                                           species_cells(p), max_total_count));
  }
}

void check_whole_wavelengths(const Parameters& p, Faults& faults) {
  const auto wavelengths = eigenmode_wavelengths(p);
  std::string misfits;
  std::string unresolved;
  for (const Axis axis : {X, Z}) {
    const char name = "xyz"[axis];
    const double wavelength = wavelengths[axis == X ? 0 : 1];
    const double held = p.grid.size[axis] / wavelength;
    const double whole = std::max(std::round(held), 1.0);
    if (!(std::abs(held - whole) <= 1e-6 * whole)) {
      misfits += fmt::format("; in {} it holds {:.7g}, and the nearest size that fits is {:.10g}",
                             name, held, whole * wavelength);
    } else if (double(p.grid.cells[axis]) <= 2 * whole) {
      unresolved +=
          fmt::format("; the {} in {} need at least {} cells", whole, name, 2 * whole + 1);
    }
  }
  if (!misfits.empty()) {
    faults.blame("grid.size", "must hold a whole number of the eigenmode's wavelengths" + misfits);
  }
  if (!unresolved.empty() && faults.trusts({"grid.cells"})) {
    faults.blame("grid.cells", "too few for the wavelengths in grid.size" + unresolved);
  }
}

void check_eigenmode(const Parameters& p, Faults& faults) {
  if (faults.trusts({"disk.pressure_gradient"}) && p.disk.pressure_gradient <= 0) {
    faults.blame("disk.pressure_gradient", "must be positive for an eigenmode");
  }
  if (faults.trusts({"grid.cells"}) && (p.grid.cells[X] < 3 || p.grid.cells[Z] < 3)) {
    faults.blame("grid.cells", "an eigenmode needs at least 3 cells in x and in z");
  }
  const std::vector<double>& ratios = p.dust.density_ratio;
  if (faults.trusts({"dust.density_ratio"}) && std::count(ratios.begin(), ratios.end(), 0.0) > 0) {
    faults.blame("dust.density_ratio", "must be positive for an eigenmode");
  }
  if (faults.trusts({"initial.amplitude"}) && std::abs(p.initial.amplitude) >= 1) {
    faults.blame("initial.amplitude",
                 "must lie between -1 and 1, or the dust density would not stay positive");
  }
  if (faults.trusts({"disk.pressure_gradient", "initial.wavenumber", "grid.size"})) {
    check_whole_wavelengths(p, faults);
  }
}

void check_shear_wave(const Parameters& p, Faults& faults) {
  const Index3& cells = p.grid.cells;
  const auto [in_x, in_y] = p.initial.waves;
  if (faults.trusts({"grid.cells"}) && (cells[X] < 3 || cells[Y] < 3)) {
    faults.blame("grid.cells", "a shear wave needs at least 3 cells in x and in y");
  }
  if (!faults.trusts({"initial.waves"})) return;
  if (in_x == 0 && in_y == 0) {
    faults.blame("initial.waves", "[0, 0] is no wave; give a nonzero number in x or y");
  } else if (faults.trusts({"grid.cells"}) &&
             (cells[X] <= 2 * std::abs(in_x) || cells[Y] <= 2 * std::abs(in_y))) {
    faults.blame("initial.waves",
                 fmt::format("grid.cells resolves at most {} in x and {} in y; use fewer waves or "
                             "more cells",
                             (cells[X] - 1) / 2, (cells[Y] - 1) / 2));
  }
}

void check_wave(const Parameters& p, Faults& faults) {
  if (!faults.trusts({"initial.type"}) || !is_wave_setup(p)) return;
  if (faults.trusts({"initial.amplitude"}) && p.initial.amplitude == 0) {
    faults.blame("initial.amplitude", "must not be 0; for no wave use initial.type: equilibrium");
  }
  if (p.initial.type == InitialType::eigenmode) {
    check_eigenmode(p, faults);
  } else {
    check_shear_wave(p, faults);
  }
}

/// "4 or 9": the numbers per cell on either side of the given one that do fill a lattice.
std::string nearest_lattices(Parameters trial) {
  const double wanted = trial.particles.per_cell;
  std::set<double> fitting{1};
  for (const int directions : {1, 2, 3}) {
    const double side = std::floor(std::pow(wanted, 1.0 / directions));
    for (const double candidate : {std::max(side, 1.0), side + 1}) {
      trial.particles.per_cell = std::round(std::pow(candidate, directions));
      if (lattice_shape(trial)) fitting.insert(trial.particles.per_cell);
    }
  }
  const auto above = fitting.upper_bound(wanted);
  if (above == fitting.begin()) return fmt::format("{}", *above);
  if (above == fitting.end()) return fmt::format("{}", *std::prev(above));
  return fmt::format("{} or {}", *std::prev(above), *above);
}

/// (k dx)^2 of the seeded wave, summed over the directions.
double phase_per_cell_squared(const Parameters& p) {
  Vec3 waves{double(p.initial.waves[0]), double(p.initial.waves[1]), 0};
  if (p.initial.type == InitialType::eigenmode) {
    const auto wavelengths = eigenmode_wavelengths(p);
    waves = {p.grid.size[X] / wavelengths[0], 0, p.grid.size[Z] / wavelengths[1]};
  }
  double sum = 0;
  for (const Axis axis : axes)
    sum += std::pow(2 * std::numbers::pi * waves[axis] / double(p.grid.cells[axis]), 2);
  return sum;
}

void check_initial_sharpening(const Parameters& p, Faults& faults) {
  const std::string key = "particles.sharpening";
  if (!faults.trusts({key, "initial.type"}) || p.particles.sharpening != Sharpening::initial)
    return;
  if (!is_wave_setup(p)) {
    faults.blame(key,
                 "initial needs an eigenmode or a shear_wave to sharpen; use none or continuous");
  } else if (faults.trusts({"grid.cells", "grid.size", "disk.pressure_gradient",
                            "initial.wavenumber", "initial.waves"}) &&
             phase_per_cell_squared(p) >= 8) {  // the pole of 1/[1 - (k dx)^2/8]
    faults.blame(key,
                 "initial cannot sharpen so coarse a wave; use 4 or more cells per wavelength");
  }
}

void check_particles(const Parameters& p, Faults& faults) {
  if (!faults.trusts({"dust.model"}) || p.dust.model != DustModel::particles) return;
  check_initial_sharpening(p, faults);

  const std::string key = "particles.per_cell";
  if (!faults.trusts({key, "grid.cells"})) return;
  const double total = p.particles.per_cell * species_cells(p);
  if (total > max_total_count) {
    faults.blame(key, fmt::format("{:.3g} particles would overflow the counters; keep to the limit "
                                  "of {:.1g}",
                                  total, max_total_count));
  } else if (p.particles.placement == Placement::random && particles_per_species(p) < 1) {
    faults.blame(key, "leaves no particle in the whole box; raise it");
  } else if (faults.trusts({"particles.placement"}) &&
             p.particles.placement == Placement::lattice && !lattice_shape(p)) {
    faults.blame(key, fmt::format("{} do not fill a lattice on this grid; use {}, or "
                                  "particles.placement: random",
                                  p.particles.per_cell, nearest_lattices(p)));
  }
}

void check_cadences(const Parameters& p, Faults& faults) {
  const auto check = [&](const char* key, std::optional<double> interval, const char* what,
                         double most) {
    if (!faults.trusts({"time.end", key}) || !interval || p.time.end / *interval <= most) return;
    faults.blame(key, fmt::format("gives {:.3g} {} by time.end, past the limit of {:.1g}; raise it",
                                  p.time.end / *interval, what, most));
  };
  check("time.step", p.time.step, "steps", max_total_count);
  check("output.snapshot_every", p.output.snapshots.every, "snapshots", max_outputs);
  check("output.series_every", p.output.series_every, "rows", max_outputs);
}

}  // namespace

void check_consistency(const Parameters& parameters, Faults& faults) {
  check_stratification(parameters, faults);
  check_species(parameters, faults);
  check_grid(parameters, faults);
  check_wave(parameters, faults);
  check_particles(parameters, faults);
  check_cadences(parameters, faults);
}

std::array<double, 2> eigenmode_wavelengths(const Parameters& parameters) {
  const double two_pi_eta_r = 2 * std::numbers::pi * std::abs(parameters.disk.pressure_gradient);
  const auto [k_x, k_z] = parameters.initial.wavenumber;
  return {two_pi_eta_r / k_x, two_pi_eta_r / k_z};
}

}  // namespace streamsim::config
