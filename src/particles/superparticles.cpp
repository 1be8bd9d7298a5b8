#include "streamsim/particles/superparticles.hpp"

#include <fmt/format.h>

#include "streamsim/forces/forces.hpp"
#include "streamsim/particles/sharpening.hpp"

namespace streamsim {
namespace {

/// Dust disperses by about a fortieth of a cell per gas step. Shear spoils its order much sooner.
Index gas_steps_per_sort(const Mesh& mesh) { return mesh.is_sheared(X) ? 12 : 96; }

}  // namespace

Superparticles::Superparticles(const Mesh& mesh, Halo& halo, Timers& timers,
                               const Parameters& parameters)
    : mesh_(mesh),
      halo_(halo),
      timers_(timers),
      meeting_(mesh, halo, timers, int(parameters.dust.stopping_time.size())),
      force_(mesh, vector_shape) {
  const double per_cell =
      double(particles_per_species(parameters)) / double(mesh.grid.cell_count());
  for (const Species& species : dust_species(parameters)) {
    couplings_.push_back({species.density / per_cell, species.stopping_time,
                          weight_function(parameters.particles.interpolation),
                          weight_function(parameters.particles.assignment)});
  }
  if (parameters.particles.sharpening == Sharpening::continuous)
    sharpened_.emplace(mesh, vector_shape);
}

void Superparticles::start(double time) {
  meeting_.sort();
  for (int s = 0; s < species_count(); ++s)
    assign_moments(s, couplings_[s].mass / couplings_[s].stopping_time);
  collect_force(time, 0, force_);
  meeting_.look_over_all();
}

void Superparticles::resume(double drag_load) {
  drag_load_ = drag_load;
  meeting_.look_over_all();
}

const Field& Superparticles::felt_velocity(Gas& gas, double time) {
  const Field& state = gas.state_with_ghosts(time);
  if (!sharpened_) return state;
  sharpen(mesh_, couplings_[0].interpolation, state, 0, *sharpened_);
  halo_.fill(*sharpened_, time);
  return *sharpened_;
}

void Superparticles::collect_force(double time, double keep, Field& out) {
  Pack load_peak{};
  meeting_.collect(time, [&](Index j, Index k) {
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
  meeting_.give(felt_velocity(gas, stage.time));
  meeting_.forget_survey();
  for (int s = 0; s < species_count(); ++s)
    push_particles(mesh_, stage, couplings_[s], s, meeting_);
  if (sharpened_) {  // each stage's force at its own shear offset, before it joins the earlier ones
    collect_force(stage.time, 0, *sharpened_);
    halo_.fill(*sharpened_, stage.time);
    sharpen(mesh_, couplings_[0].assignment, *sharpened_, keep, force_);
  } else {
    collect_force(stage.time, keep, force_);
  }
  return force_;
}

void Superparticles::finish_step(double time, Index from, Index to) {
  meeting_.migrate(time);
  if (from / gas_steps_per_sort(mesh_) != to / gas_steps_per_sort(mesh_)) meeting_.sort();
}

Survey Superparticles::survey() {
  Survey survey = meeting_.survey();
  survey.drag_load = drag_load_;
  return survey;
}

// Particles change rank once per step, so until its last stage, at 3/4 of the step, they must stay
// within reach: speed t + acceleration t^2/2 < reach. Drag can bring them to the speed of the gas.
double Superparticles::longest_step(const Survey& dust, const Survey& gas, double drag_rate) const {
  constexpr double margin = 0.875, last_stage = 0.75;
  const Grid& grid = mesh_.grid;
  Vec3 speed{};
  for (const Axis axis : axes) speed[axis] = std::max(dust.speed[axis], gas.speed[axis]);
  const Vec3 half_size{grid.size[X] / 2, grid.size[Y] / 2, grid.size[Z] / 2};
  const Vec3 acceleration = AllForces(mesh_.disk).largest(half_size, speed);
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
  for (int s = 0; s < species_count(); ++s) {
    const ParticleSet& set = meeting_.set(s);
    for (Index n = 0; n < set.size(); ++n) {
      const Particle particle = set.get(n);
      if (!std::isfinite(particle.v[X] + particle.v[Y] + particle.v[Z]))
        return Fault{fmt::format("the velocity of particle {} is not finite", particle.id),
                     particle.x, mend};
      if (!fastest || speed(particle) > speed(*fastest)) fastest = particle;
    }
  }
  if (!meeting_.strayed()) return std::nullopt;
  return Fault{"particles outran the ghost cells within one step",
               fastest ? fastest->x : mesh_.position(0, 0, 0), mend};
}

void Superparticles::assign_moments(int species, double factor) {
  meeting_.for_each_batch(species, [&](const auto& batch) {
    auto& clouds = batch.clouds;
    for (int p = 0; p < clouds.packet_count(); ++p) {
      const Pack3& v = batch.now[p].v;
      clouds.carry(p, {broadcast(factor), factor * v[X], factor * v[Y], factor * v[Z]});
    }
    clouds.weigh(couplings_[species].assignment);
    clouds.assign();
  });
}

void Superparticles::put_on_grid(std::optional<int> species, double time, Field& out) {
  double empty = 0;  // the Fourier shift leaves round-off in cells that no particle reaches
  for (int s = 0; s < species_count(); ++s) {
    if (species.value_or(s) != s) continue;
    assign_moments(s, couplings_[s].mass);
    if (mesh_.is_sheared(X)) empty += 1e-10 * couplings_[s].mass;
  }
  meeting_.collect(time, [&](Index j, Index k) {
    return [row = out.row(0, j, k), pitch = out.pitch(), empty](Index i, const Pack4& assigned) {
      const Pack rho_p = assigned[0];
      store(row + i, rho_p);
      for (int c = 1; c < 4; ++c)
        store(row + c * pitch + i, rho_p > empty ? assigned[c] / rho_p : Pack{});
    };
  });
}

void Superparticles::visit_parcels(Gas& gas, double time, const ParcelVisitor& visit) {
  meeting_.give(felt_velocity(gas, time));
  for (int s = 0; s < species_count(); ++s) {
    meeting_.for_each_batch(s, [&](const auto& batch) {
      auto& clouds = batch.clouds;
      std::array<Pack3, packets_per_batch> u;
      clouds.weigh(couplings_[s].interpolation);
      clouds.interpolate(u.data());
      std::array<Parcel, particles_per_batch> parcels;
      for (int n = 0; n < clouds.count(); ++n) {
        const int p = n / pack_size, lane = n % pack_size;
        const auto of = [&](const Pack3& a) { return Vec3{a[X][lane], a[Y][lane], a[Z][lane]}; };
        parcels[n] = {couplings_[s].mass, of(batch.now[p].x), of(batch.now[p].v), of(u[p])};
      }
      visit(s, std::span(parcels.data(), clouds.count()));
    });
  }
}

}  // namespace streamsim
