#include "streamsim/particles/superparticles.hpp"

#include <fmt/format.h>

namespace streamsim {
namespace {

/// Dust disperses by about a fortieth of a cell per gas step. Shear spoils its order much sooner.
Index gas_steps_per_sort(const Mesh& mesh) { return mesh.is_sheared(X) ? 12 : 96; }

/// Shared inertia must never be negative, and must lie wherever the force does.
Shift shift_for(double theta) { return theta > 0 ? Shift::linear : Shift::fourier; }

}  // namespace

Superparticles::Superparticles(const Mesh& mesh, Halo& halo, Timers& timers,
                               const Parameters& parameters)
    : mesh_(mesh),
      halo_(halo),
      timers_(timers),
      meeting_(mesh, halo, timers, int(parameters.dust.stopping_time.size())),
      force_(mesh, vector_shape),
      inertia_(mesh, scalar_shape) {
  const double per_cell =
      double(particles_per_species(parameters)) / double(mesh.grid.cell_count());
  for (const Species& species : dust_species(parameters)) {
    couplings_.push_back({species.density / per_cell, species.stopping_time,
                          weight_function(parameters.particles.interpolation),
                          weight_function(parameters.particles.assignment)});
  }
  if (parameters.particles.sharpening == Sharpening::continuous)
    sharpening_.emplace(mesh, halo, couplings_[0].interpolation, couplings_[0].assignment);
}

void Superparticles::start(double time) {
  meeting_.sort();
  for (int s = 0; s < species_count(); ++s)
    assign_moments(s, couplings_[s].mass / couplings_[s].stopping_time);
  collect_force(time, 0, 0, force_);
  meeting_.look_over_all();
}

void Superparticles::resume(double drag_load) {
  drag_load_ = drag_load;
  meeting_.look_over_all();
}

const Field& Superparticles::felt_velocity(Gas& gas, double time, Shift shift) {
  if (!sharpening_) return gas.state_with_ghosts(time, shift);
  Field& sharp = sharpening_->velocity(gas.state_with_ghosts(time));
  halo_.fill(sharp, time, shift);
  return sharp;
}

void Superparticles::collect_force(double time, double theta, double keep, Field& out) {
  Pack load_peak{};
  meeting_.collect(time, shift_for(theta), [&](Index j, Index k) {
    return [&load_peak, keep, theta, force = out.row(X, j, k), pitch = out.pitch(),
            inertia = theta > 0 ? inertia_->row(0, j, k) : nullptr,
            thinning = 1 / mesh_.background_density(k)](Index i, const Pack4& assigned) {
      load_peak = max(thinning * assigned[0], load_peak);
      if (inertia) store(inertia + i, theta * assigned[0]);
      for (const Axis axis : axes) {
        double* cell = force + axis * pitch + i;
        prefetch(cell, 128);
        store(cell, keep == 0 ? assigned[1 + axis] : assigned[1 + axis] + keep * load(cell));
      }
    };
  });
  // Without theta the load would be this much larger, or less if there are several species.
  const double shortest = std::ranges::min(couplings_, {}, &Coupling::stopping_time).stopping_time;
  drag_load_ = largest(load_peak) * (1 + theta / shortest);
  if (sharpening_) drag_load_ *= sharpened_stiffness(mesh_.grid);
}

Reaction Superparticles::take_stage(const Stage& stage, const DragStage& drag, Gas& gas) {
  const auto timer = timers_.time(Phase::dust);
  const double theta = drag.scheme.theta;
  meeting_.give({&felt_velocity(gas, stage.time, shift_for(theta))});
  meeting_.forget_survey();
  for (int s = 0; s < species_count(); ++s)
    push_particles(mesh_, stage, drag, couplings_[s], s, meeting_);
  Field* inertia = theta > 0 ? &*inertia_ : nullptr;
  if (sharpening_) {
    collect_force(stage.time, theta, 0, sharpening_->raw_force());
    sharpening_->finish_force(stage.time, drag.keep, force_, inertia);
  } else {
    collect_force(stage.time, theta, drag.keep, force_);
  }
  return {force_, inertia};
}

void Superparticles::share_gain(const Stage& stage, double theta, Gas& gas, bool outside_register) {
  const auto timer = timers_.time(Phase::dust);
  if (sharpening_) sharpening_->sharpen_gain(stage.time, gas.gain());
  halo_.fill(gas.gain(), stage.time, shift_for(theta));
  meeting_.give({&gas.gain()});
  for (int s = 0; s < species_count(); ++s)
    kick_particles(stage, theta, outside_register, couplings_[s], s, meeting_);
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
    clouds.assign(batch.deposit);
  });
}

void Superparticles::put_on_grid(std::optional<int> species, double time, Field& out) {
  for (int s = 0; s < species_count(); ++s)
    if (species.value_or(s) == s) assign_moments(s, couplings_[s].mass);
  // The linear shift keeps rho_p from going negative, and w a mean of the particles' velocities.
  meeting_.collect(time, Shift::linear, [&](Index j, Index k) {
    return [row = out.row(0, j, k), pitch = out.pitch()](Index i, const Pack4& assigned) {
      const Pack rho_p = assigned[0];
      store(row + i, max(rho_p, Pack{}));  // a weight of 0 may be rounded below it
      for (int c = 1; c < 4; ++c)
        store(row + c * pitch + i, rho_p > 0 ? assigned[c] / rho_p : Pack{});
    };
  });
}

void Superparticles::visit_parcels(Gas& gas, double time, double theta,
                                   const ParcelVisitor& visit) {
  const Field& velocity = felt_velocity(gas, time, shift_for(theta));
  if (theta > 0) {
    for_each_pack(mesh_.interior(), [&](Index i, Index j, Index k) {
      Pack power{};
      for (const Axis axis : axes)
        power += load(velocity.row(velocity.shape().components - 3 + axis, j, k) + i) *
                 load(gas.gain().row(axis, j, k) + i);
      store(force_.row(X, j, k) + i, power);  // the force is spent
    });
    halo_.fill({gas.gain(), &force_}, time, shift_for(theta));
  }
  meeting_.give({&velocity, theta > 0 ? &gas.gain() : nullptr, theta > 0 ? &force_ : nullptr});
  const double per_time = theta > 0 ? 1 / gas.gain_time() : 0;
  for (int s = 0; s < species_count(); ++s) {
    meeting_.for_each_batch(s, [&](const auto& batch) {
      auto& clouds = batch.clouds;
      std::array<Pack3, packets_per_batch> u{}, u_assigned, gain{}, power{};
      clouds.weigh(couplings_[s].interpolation);
      clouds.interpolate(*batch.given[0], u.data());
      u_assigned = u;
      clouds.weigh(couplings_[s].assignment);
      // Sharpened, both weight functions give the gas's own velocity, to sixth order.
      if (couplings_[s].assignment != couplings_[s].interpolation && !sharpening_)
        clouds.interpolate(*batch.given[0], u_assigned.data());
      if (theta > 0) {
        clouds.interpolate(*batch.given[1], gain.data());
        clouds.interpolate(*batch.given[2], power.data());
      }
      std::array<Parcel, particles_per_batch> parcels;
      for (int n = 0; n < clouds.count(); ++n) {
        const int p = n / pack_size, lane = n % pack_size;
        const auto of = [&](const Pack3& a, double unit = 1) {
          return Vec3{unit * a[X][lane], unit * a[Y][lane], unit * a[Z][lane]};
        };
        parcels[n] = {
            s,        couplings_[s].mass, of(batch.now[p].x),    of(batch.now[p].v),
            of(u[p]), of(u_assigned[p]),  of(gain[p], per_time), of(power[p], per_time)[X]};
      }
      visit(std::span(parcels.data(), clouds.count()));
    });
  }
}

}  // namespace streamsim
