#pragma once

// The checked parameters of a run, named as in the run file. Units: Omega = c_s = rho_g = 1.

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace streamsim {

using Index = std::int64_t;
using Index3 = std::array<Index, 3>;
using Vec3 = std::array<double, 3>;

enum Axis : int { X, Y, Z };
inline constexpr std::array<Axis, 3> axes{X, Y, Z};

enum class DustModel { particles, fluid };
enum class Placement { lattice, random };
enum class Interpolation { spline, polynomial, linear, nearest };
enum class Assignment { tsc, cic, ngp };
enum class Sharpening { none, initial, continuous };
enum class DragMethod { automatic, explicit_only };
enum class Balance { automatic, off };
enum class InitialType { eigenmode, equilibrium, shear_wave, layer };

struct Disk {
  double pressure_gradient = 0.05;  ///< Pi = eta v_K / c_s
  double shear = 1.5;               ///< q
  bool stratified = false;
  bool operator==(const Disk&) const = default;
};

struct GridParameters {
  Index3 cells{};
  Vec3 size{};
  bool operator==(const GridParameters&) const = default;
};

struct DustParameters {
  DustModel model = DustModel::particles;
  std::vector<double> stopping_time;
  std::vector<double> density_ratio;  ///< per species; empty in a stratified box
  std::vector<double> metallicity;    ///< per species; empty unless stratified
  bool operator==(const DustParameters&) const = default;
};

struct ParticleParameters {
  double per_cell = 1;
  Placement placement = Placement::lattice;
  Interpolation interpolation = Interpolation::spline;
  Assignment assignment = Assignment::tsc;
  Sharpening sharpening = Sharpening::none;
  bool operator==(const ParticleParameters&) const = default;
};

struct InitialParameters {
  InitialType type = InitialType::equilibrium;
  std::array<double, 2> wavenumber{30, 30};  ///< K_x, K_z in 1/(eta r)
  std::array<Index, 2> waves{-1, 1};
  double amplitude = 1e-6;
  double scale_height = 0.025;
  double noise = 0;
  Index seed = 1;
  bool operator==(const InitialParameters&) const = default;
};

struct Numerics {
  double courant = 1;
  double hyperdiffusion = 0;  ///< `auto` is already resolved
  bool upwind = false;
  DragMethod drag = DragMethod::automatic;
  std::optional<Index> subcycles = 1;  ///< empty for `auto`
  bool operator==(const Numerics&) const = default;
};

struct TimeParameters {
  double end = 0;
  std::optional<double> step;  ///< of the gas; empty for `auto`
  std::optional<Index> max_steps;
  std::optional<double> wall_limit;  ///< seconds
  bool operator==(const TimeParameters&) const = default;
};

/// When snapshots fall. With neither an interval nor times, there are none.
struct SnapshotTimes {
  std::optional<double> every;  ///< 0, every, 2 every, ... and the end
  std::vector<double> times;    ///< just these, rising
  bool operator==(const SnapshotTimes&) const = default;
};

struct OutputParameters {
  SnapshotTimes snapshots;
  double series_every = 0;
  double checkpoint_every = 900;  ///< seconds of wall-clock time
  bool operator==(const OutputParameters&) const = default;
};

struct ParallelParameters {
  std::optional<Index3> ranks;  ///< empty for `auto`
  Balance balance = Balance::automatic;
  bool reproducible = false;
  bool operator==(const ParallelParameters&) const = default;
};

struct Parameters {
  Disk disk;
  GridParameters grid;
  DustParameters dust;
  ParticleParameters particles;
  InitialParameters initial;
  Numerics numerics;
  TimeParameters time;
  OutputParameters output;
  ParallelParameters parallel;
  bool operator==(const Parameters&) const = default;
};

/// One grain size.
struct Species {
  double stopping_time;  ///< tau_s
  double density;        ///< rho_p averaged over the box; epsilon where there is no stratification
};

std::vector<Species> dust_species(const Parameters& parameters);

/// Particles of one species in the whole box; 0 for a dust fluid.
Index particles_per_species(const Parameters& parameters);

/// The same for all species together.
Index total_particles(const Parameters& parameters);

/// Particles along each side of a cell in the cold start, if `per_cell` fills such a lattice: the
/// same number along each direction that is present or, failing that in 3-D, a square in x and z.
std::optional<Index3> lattice_shape(const Parameters& parameters);

}  // namespace streamsim
