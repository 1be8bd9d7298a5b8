#include "streamsim/particles/superparticles.hpp"

#include <fmt/format.h>

#include "streamsim/particles/clouds.hpp"
#include "streamsim/particles/migration.hpp"
#include "streamsim/particles/sharpening.hpp"

namespace streamsim {
namespace {

/// Dust disperses by about a fortieth of a cell per gas step. Shear spoils its order much sooner.
Index gas_steps_per_sort(const Mesh& mesh) { return mesh.is_sheared(X) ? 12 : 96; }

/// Calls take(j, k)(i, values) for each pack of cells in a folded deposit, and leaves it zero.
template <class Take>
void drain(const Mesh& mesh, Field& deposit, Take&& take) {
  const Index nx = mesh.block.extent(X);
  for_each_row(mesh.interior(), [&](Index j, Index k) {
    double* row = deposit.row(0, j, k);
    auto take_pack = take(j, k);
    for (Index i = 0; i < nx; i += pack_size) {
      for (int line = 0; line < 4 * pack_size; line += 8) prefetch(row + 4 * i, 512 + line);
      const Pack4 values = load_transposed(row + 4 * i);
      for (int n = 0; n < 4; ++n) store(row + 4 * i + n * pack_size, Pack{});
      take_pack(i, values);
    }
  });
}

}  // namespace

Superparticles::Superparticles(const Mesh& mesh, Halo& halo, Timers& timers,
                               const Parameters& parameters)
    : mesh_(mesh),
      halo_(halo),
      timers_(timers),
      deposit_(mesh, deposit_shape),
      force_(mesh, vector_shape) {
  const double per_cell =
      double(particles_per_species(parameters)) / double(mesh.grid.cell_count());
  for (const Species& species : dust_species(parameters)) {
    couplings_.push_back({species.density / per_cell, species.stopping_time,
                          weight_function(parameters.particles.interpolation),
                          weight_function(parameters.particles.assignment)});
  }
  sets_.resize(couplings_.size());
  lookouts_.resize(couplings_.size(), Lookout(mesh));
  if (parameters.particles.sharpening == Sharpening::continuous)
    sharpened_.emplace(mesh, vector_shape);
}

void Superparticles::start(double time) {
  for (int s = 0; s < std::ssize(sets_); ++s) {
    sets_[s].sort_by_cell(mesh_);
    assign_moments(s, couplings_[s].mass / couplings_[s].stopping_time);
  }
  halo_.fold(deposit_, time);
  collect_force(0, force_);
  look_over_all();
}

void Superparticles::resume(double drag_load) {
  drag_load_ = drag_load;
  look_over_all();
}

void Superparticles::look_over_all() {
  for (std::size_t s = 0; s < sets_.size(); ++s)
    lookouts_[s].inspect<Dimensions<true, true>>(sets_[s].packets(), 0, sets_[s].packet_count());
}

const Field& Superparticles::felt_velocity(Gas& gas, double time) {
  const Field& state = gas.state_with_ghosts(time);
  if (!sharpened_) return state;
  sharpen(mesh_, couplings_[0].interpolation, state, 0, *sharpened_);
  halo_.fill(*sharpened_, time);
  return *sharpened_;
}

void Superparticles::collect_force(double keep, Field& out) {
  Pack load_peak{};
  drain(mesh_, deposit_, [&](Index j, Index k) {
    return [&load_peak, keep, force = out.row(X, j, k), pitch = out.pitch(),
            thinning = 1 / mesh_.background_density(k)](Index i, const Pack4& assigned) {
      load_peak = max(thinning * assigned[0], load_peak);
      for (const Axis axis : axes) {
        double* cell = force + axis * pitch + i;
        prefetch(cell, 128);
        store(cell, keep == 0 ? assigned[1 + axis] : assigned[1 + axis] + keep * load(cell));
      }
    };
  });
  drag_load_ = largest(load_peak);
  // A sharpened clump pulls on the gas up to 1.4 times as stiffly, per direction, as TSC shows.
  if (sharpened_) drag_load_ *= std::pow(1.4, mesh_.grid.dimensions());
}

const Field& Superparticles::take_stage(const Stage& stage, Gas& gas, double keep) {
  const auto timer = timers_.time(Phase::dust);
  const Field& u = felt_velocity(gas, stage.time);
  for (std::size_t s = 0; s < sets_.size(); ++s)
    strayed_ |= push_particles(mesh_, stage, couplings_[s], u, sets_[s], deposit_, lookouts_[s]);
  halo_.fold(deposit_, stage.time);
  if (sharpened_) {  // each stage's force at its own shear offset, before it joins the earlier ones
    collect_force(0, *sharpened_);
    halo_.fill(*sharpened_, stage.time);
    sharpen(mesh_, couplings_[0].assignment, *sharpened_, keep, force_);
  } else {
    collect_force(keep, force_);
  }
  return force_;
}

void Superparticles::finish_step(double time, Index from, Index to) {
  for (std::size_t s = 0; s < sets_.size(); ++s) {
    const auto timer = timers_.time(Phase::migration);
    migrate(mesh_, time, lookouts_[s].outliers(), sets_[s]);
  }
  if (from / gas_steps_per_sort(mesh_) == to / gas_steps_per_sort(mesh_)) return;
  const auto timer = timers_.time(Phase::sorting);
  for (ParticleSet& set : sets_) set.sort_by_cell(mesh_);
}

Survey Superparticles::survey() {
  Survey survey{.drag_load = drag_load_, .faulty = strayed_ ? 1.0 : 0.0};
  for (const Lookout& lookout : lookouts_) survey.merge(lookout.survey());
  return survey;
}

// Particles change rank once per step, so until its last stage, at 3/4 of the step, they must stay
// within reach: speed t + acceleration t^2/2 < reach. Drag can bring them to the speed of the gas.
double Superparticles::longest_step(const Survey& dust, const Survey& gas, double drag_rate) const {
  constexpr double margin = 0.875, last_stage = 0.75;
  const Grid& grid = mesh_.grid;
  Vec3 speed{};
  for (const Axis axis : axes) speed[axis] = std::max(dust.speed[axis], gas.speed[axis]);
  const Vec3 acceleration{2 * (speed[Y] + std::abs(mesh_.disk.pressure_gradient)), 2 * speed[X],
                          mesh_.disk.stratified ? grid.size[Z] / 2 : 0};
  if (grid.has(X)) speed[Y] += mesh_.disk.shear * grid.size[X] / 2;

  double longest = 2 / drag_rate;  // RK3 is stable to 2.5
  for (const Axis axis : axes) {
    if (!grid.has(axis)) continue;
    const double reach = margin * particle_reach * grid.spacing(axis), v = speed[axis];
    const double time = 2 * reach / (v + std::sqrt(v * v + 2 * acceleration[axis] * reach));
    longest = std::min(longest, time / last_stage);
  }
  return longest;
}

std::optional<Fault> Superparticles::find_fault() const {
  const std::string mend = "Lower numerics.subcycles, or time.step if it is set.";
  std::optional<Particle> fastest;
  const auto speed = [](const Particle& p) { return std::hypot(p.v[X], p.v[Y], p.v[Z]); };
  for (const ParticleSet& set : sets_) {
    for (Index n = 0; n < set.size(); ++n) {
      const Particle particle = set.get(n);
      if (!std::isfinite(particle.v[X] + particle.v[Y] + particle.v[Z]))
        return Fault{fmt::format("the velocity of particle {} is not finite", particle.id),
                     particle.x, mend};
      if (!fastest || speed(particle) > speed(*fastest)) fastest = particle;
    }
  }
  if (!strayed_) return std::nullopt;
  return Fault{
      "particles outran the ghost cells within one step",
      fastest ? fastest->x : Vec3{mesh_.centre(X, 0), mesh_.centre(Y, 0), mesh_.centre(Z, 0)},
      mend};
}

void Superparticles::assign_moments(int species, double factor) {
  for_each_batch(mesh_, sets_[species], [&](auto& clouds, const Packet* packets, Index /*first*/) {
    for (int p = 0; p < clouds.packet_count(); ++p) {
      const Pack3& v = packets[p].v;
      clouds.carry(p, {broadcast(factor), factor * v[X], factor * v[Y], factor * v[Z]});
    }
    clouds.weigh(couplings_[species].assignment);
    clouds.assign(deposit_);
  });
}

void Superparticles::put_on_grid(std::optional<int> species, double time, Field& out) {
  double empty = 0;  // the Fourier shift leaves round-off in cells that no particle reaches
  for (int s = 0; s < std::ssize(sets_); ++s) {
    if (species.value_or(s) != s) continue;
    assign_moments(s, couplings_[s].mass);
    if (mesh_.is_sheared(X)) empty += 1e-10 * couplings_[s].mass;
  }
  halo_.fold(deposit_, time);
  drain(mesh_, deposit_, [&](Index j, Index k) {
    return [row = out.row(0, j, k), pitch = out.pitch(), empty](Index i, const Pack4& assigned) {
      const Pack rho_p = assigned[0];
      store(row + i, rho_p);
      for (int c = 1; c < 4; ++c)
        store(row + c * pitch + i, rho_p > empty ? assigned[c] / rho_p : Pack{});
    };
  });
}

void Superparticles::visit_parcels(Gas& gas, double time, const ParcelVisitor& visit) {
  const Field& velocity = felt_velocity(gas, time);
  for (int s = 0; s < std::ssize(sets_); ++s) {
    for_each_batch(mesh_, sets_[s], [&](auto& clouds, const Packet* packets, Index /*first*/) {
      std::array<Pack3, packets_per_batch> u;
      clouds.weigh(couplings_[s].interpolation);
      clouds.interpolate(velocity, u.data());
      std::array<Parcel, particles_per_batch> parcels;
      for (int n = 0; n < clouds.count(); ++n) {
        const int p = n / pack_size, lane = n % pack_size;
        const auto of = [&](const Pack3& a) { return Vec3{a[X][lane], a[Y][lane], a[Z][lane]}; };
        parcels[n] = {couplings_[s].mass, packets[p].x[Z][lane], of(packets[p].v), of(u[p])};
      }
      visit(s, std::span(parcels.data(), clouds.count()));
    });
  }
}

}  // namespace streamsim
