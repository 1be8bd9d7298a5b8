#include "streamsim/fluid/dust_fluid.hpp"

#include "streamsim/fluid/transport.hpp"
#include "streamsim/forces/forces.hpp"
#include "streamsim/theory/wave.hpp"

namespace streamsim {
namespace {

struct DragForces {
  const Disk& disk;
  const Field& gas;
  Field& reaction;
  double keep;
  double stopping_time;

  /// (u - w)/tau_s on the dust, and -rho_p times that on the gas.
  [[nodiscard]] auto along_row(Index j, Index k) const {
    return [u = gas.row(velocity_component(X), j, k), force = reaction.row(X, j, k),
            pitch = gas.pitch(), keep = keep, others = ForcesOnDust(disk),
            rate = 1 / stopping_time](Index i, const Pack3& x, const Probe& rho_p, const Pack3& w) {
      Pack3 drag{}, total{};
      for (const Axis axis : axes) {
        const Index cell = axis * pitch + i;
        prefetch(u + cell, prefetch_distance);
        prefetch(force + cell, prefetch_distance);
        drag[axis] = rate * (load(u + cell) - w[axis]);
        total[axis] = -rho_p.value * drag[axis];
      }
      if (keep != 0)
        for (const Axis axis : axes) total[axis] += keep * load(force + axis * pitch + i);
      for (const Axis axis : axes) store(force + axis * pitch + i, total[axis]);
      others.add(x, w, drag);
      return drag;
    };
  }

  void after_row(const Field& /*now*/, Field& /*next*/, Index /*j*/, Index /*k*/,
                 double /*weight*/) const {}
};

}  // namespace

DustFluid::DustFluid(const Mesh& mesh, Halo& halo, Timers& timers, const Parameters& parameters)
    : mesh_(mesh),
      timers_(timers),
      numerics_(parameters.numerics),
      species_(dust_species(parameters)),
      force_(mesh, vector_shape) {
  for (std::size_t s = 0; s < species_.size(); ++s) fluids_.emplace_back(mesh, halo, numerics_);
}

const Field& DustFluid::take_stage(const Stage& stage, Gas& gas, double keep) {
  const auto timer = timers_.time(Phase::dust);
  for (std::size_t s = 0; s < species_.size(); ++s) {
    fluids_[s].advance(stage, DragForces{mesh_.disk, gas.state(), force_, s == 0 ? keep : 1,
                                         species_[s].stopping_time});
  }
  return force_;
}

Survey DustFluid::survey() {
  Survey all;
  for (Fluid& fluid : fluids_) all.merge(fluid.survey());
  if (species_.size() == 1) {
    all.drag_load /= species_[0].stopping_time;
    return all;
  }
  all.drag_load = 0;
  std::vector<double> load(mesh_.block.extent(X));
  for_each_row(mesh_.interior(), [&](Index j, Index k) {
    std::ranges::fill(load, 0);
    for (std::size_t s = 0; s < species_.size(); ++s) {
      const double* rho_p = fluids_[s].state().row(density_component, j, k);
      const double rate = 1 / species_[s].stopping_time;
      for (std::size_t i = 0; i < load.size(); ++i) load[i] += rate * rho_p[i];
    }
    all.drag_load = std::max(all.drag_load, std::ranges::max(load));
  });
  return all;
}

double DustFluid::longest_step(const Survey& dust, const Survey& gas, double drag_rate) const {
  // Within one step, drag can bring the dust up to the speed of the gas.
  return longest_stable_step(mesh_.grid, numerics_, std::max(dust.advection, gas.advection),
                             drag_rate);
}

std::optional<Fault> DustFluid::find_fault() const {
  for (const Fluid& fluid : fluids_) {
    if (std::optional<Fault> fault = fluid.find_fault(dust_names)) {
      fault->mend =
          "The dust fluid has steepened past what the grid can hold. Use dust.model: particles, or "
          "raise numerics.hyperdiffusion. If time.step is set, it may be too long.";
      return fault;
    }
  }
  return std::nullopt;
}

void DustFluid::put_on_grid(std::optional<int> species, double /*time*/, Field& out) {
  const Index nx = mesh_.block.extent(X), pitch = out.pitch();
  for_each_row(mesh_.interior(), [&](Index j, Index k) {
    double* result = out.row(0, j, k);
    for (int c = 0; c < fluid_shape.components; ++c)
      std::copy_n(fluids_[species.value_or(0)].state().row(c, j, k), nx, result + c * pitch);
    for (std::size_t s = 1; s < fluids_.size() && !species; ++s) {  // a running mass-weighted mean
      const double* added = fluids_[s].state().row(0, j, k);
      for (Index i = 0; i < nx; ++i) {
        result[i] += added[i];
        const double share = result[i] > 0 ? added[i] / result[i] : 0;
        for (const Axis axis : axes) {
          const Index cell = velocity_component(axis) * pitch + i;
          result[cell] += share * (added[cell] - result[cell]);
        }
      }
    }
  });
}

void DustFluid::visit_parcels(Gas& gas, double /*time*/, const ParcelVisitor& visit) {
  std::vector<Parcel> parcels(mesh_.block.extent(X));
  for (int s = 0; s < std::ssize(fluids_); ++s) {
    for_each_row(mesh_.interior(), [&](Index j, Index k) {
      const auto velocity = [&](const Field& field, Index i) {
        return Vec3{field.row(1, j, k)[i], field.row(2, j, k)[i], field.row(3, j, k)[i]};
      };
      const Field& dust = fluids_[s].state();
      for (Index i = 0; i < std::ssize(parcels); ++i) {
        parcels[i] = {dust.row(density_component, j, k)[i], mesh_.position(i, j, k),
                      velocity(dust, i), velocity(gas.state(), i)};
      }
      visit(s, parcels);
    });
  }
}

}  // namespace streamsim
