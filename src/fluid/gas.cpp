#include "streamsim/fluid/gas.hpp"

#include "streamsim/fluid/transport.hpp"
#include "streamsim/forces/forces.hpp"
#include "streamsim/theory/wave.hpp"

namespace streamsim {
namespace {

struct GasForces {
  const Mesh& mesh;
  const Field& drag;
  double drag_factor;
  double hyperdiffusion;

  /// -c_s^2 grad(rho)/rho + drag/rho + the other forces
  [[nodiscard]] auto along_row(Index j, Index k) const {
    return [force = drag.row(X, j, k), pitch = drag.pitch(),
            factor = drag_factor / mesh.background_density(k), others = ForcesOnGas(mesh.disk)](
               Index i, const Pack3& x, const Probe& rho, const Pack3& u) {
      const Pack inverse_rho = 1 / rho.value;
      const auto along = [&](Axis axis) {
        prefetch(force + axis * pitch + i, prefetch_distance);
        return (factor * load(force + axis * pitch + i) - rho.gradient[axis]) * inverse_rho;
      };
      Pack3 a{along(X), along(Y), along(Z)};
      others.add(x, u, a);
      return a;
    };
  }

  void after_row(const Field& now, Field& next, Index j, Index k, double weight) const {
    if (mesh.disk.stratified) add_stratification(now, next, j, k, weight);
  }

  /// For r = rho/rho_0, the term r du_z/dz becomes (r/rho_0) d(rho_0 u_z)/dz, and the
  /// hyperdiffusive flux carries rho_0 too, so that both conserve mass. This adds the difference.
  [[gnu::noinline]] void add_stratification(const Field& now, Field& next, Index j, Index k,
                                            double weight) const {
    const auto excess = [&](Index planes) {
      return mesh.background_density(k + planes) / mesh.background_density(k) - 1;
    };
    const std::array<double, 7> g{excess(-3), excess(-2), excess(-1), 0,
                                  excess(1),  excess(2),  excess(3)};
    const Stencil stencil(mesh.grid, now, hyperdiffusion);
    const double above = stencil.diffusion_factor[Z] * (mesh.face_density_ratio(k, 1) - 1);
    const double below = stencil.diffusion_factor[Z] * (mesh.face_density_ratio(k, -1) - 1);
    double* updated = next.row(density_component, j, k);
    for (Index i = 0; i < mesh.block.extent(X); i += pack_size) {
      const auto r = Neighbours::around(now.row(density_component, j, k) + i, stencil.stride[Z]);
      const auto u_z =
          Neighbours::around(now.row(velocity_component(Z), j, k) + i, stencil.stride[Z]);
      const Pack expansion = stencil.derivative_factor[Z] * u_z.times(g).first_difference();
      const Pack rate = above * r.fifth_above() - below * r.fifth_below() - r.here * expansion;
      store(updated + i, load(updated + i) + weight * rate);
    }
  }
};

}  // namespace

Gas::Gas(const Mesh& mesh, Halo& halo, Timers& timers, const Numerics& numerics)
    : Fluid(mesh, halo, numerics),
      mesh_(mesh),
      timers_(timers),
      hyperdiffusion_(numerics.hyperdiffusion) {}

void Gas::take_stage(const Stage& stage, const Field& force, double force_factor) {
  const auto timer = timers_.time(Phase::gas);
  advance(stage, GasForces{mesh_, force, force_factor, hyperdiffusion_});
}

std::optional<Fault> Gas::find_fault() const {
  std::optional<Fault> fault = Fluid::find_fault(gas_names);
  if (fault) {
    fault->mend =
        "Take shorter steps (numerics.courant, or time.step if it is set), or raise "
        "numerics.hyperdiffusion.";
  }
  return fault;
}

}  // namespace streamsim
