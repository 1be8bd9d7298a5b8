#include "streamsim/fluid/gas.hpp"

#include "streamsim/fluid/transport.hpp"
#include "streamsim/forces/forces.hpp"
#include "streamsim/theory/wave.hpp"

namespace streamsim {
namespace {

/// Dust slows sound, and the damping may grow with the inertia. This much is enough, and leaves a
/// margin for the ringing of the sheared boundary.
constexpr double heaviest_damping = 7;

/// With r = rho_g/rho_0, and the dust's force F and inertia B over rho_0 too:
///
///     (r + B) a = -c_s^2 grad(r - chi (r + B) div u) + F + r (the other forces)
template <class Dims, bool SharesInertia>
struct GasRow {
  ForcesOnGas others;
  const double* force;
  const double* inertia;
  double* gain;
  double* divergence;
  Index pitch;
  Index3 stride;
  double force_factor, thinning, gain_weight, gravity;
  Vec3 damping;  // over twice the spacing
  bool gain_goes_on, notes_divergence, damps;

  [[nodiscard]] Pack3 acceleration(Index i, const Pack3& x, const Probe& r, const Pack3& u) const {
    Pack3 a;
    for (const Axis axis : axes) {
      prefetch(force + axis * pitch + i, prefetch_distance);
      a[axis] = force_factor * load(force + axis * pitch + i) - r.gradient[axis];
    }
    if (damps) {
      for_each_axis<Dims>([&](Axis axis) {
        const double* d = divergence + i;
        a[axis] += damping[axis] * (load(d + stride[axis]) - load(d - stride[axis]));
      });
    }
    if constexpr (SharesInertia) {
      const Pack3 h = others.acceleration(x, u);
      const Pack mobility = 1 / (r.value + thinning * load(inertia + i));
      for (const Axis axis : axes) {
        a[axis] = (a[axis] + r.value * h[axis]) * mobility;
        double* gained = gain + axis * pitch + i;
        prefetch(gained, prefetch_distance);
        store(gained, gain_goes_on ? load(gained) + gain_weight * a[axis] : gain_weight * a[axis]);
      }
    } else {
      const Pack mobility = 1 / r.value;
      for (const Axis axis : axes) a[axis] *= mobility;
      others.add(x, u, a);
    }
    return a;
  }

  /// The divergence is that of rho_0 u, over rho_0, which a slow flow leaves zero at any height.
  void note_divergence(Index i, const Pack3& x, Pack r, const Pack3& u, Pack div_u) const {
    if (!notes_divergence) return;
    if constexpr (SharesInertia) {  // the lightest cell that it will push sets the weight
      const double* b = inertia + i;
      Pack lightest = load(b);
      for_each_axis<Dims>([&](Axis axis) {
        lightest = min(min(load(b - stride[axis]), load(b + stride[axis])), lightest);
      });
      r += min(thinning * lightest, broadcast(heaviest_damping));
    }
    store(divergence + i, r * (div_u - gravity * x[Z] * u[Z]));
  }
};

template <bool SharesInertia>
struct GasForces {
  const Mesh& mesh;
  const GasStage& drive;
  Field* gain;
  Field* divergence;
  Field* companion;
  double hyperdiffusion;

  template <class Dims>
  [[nodiscard]] GasRow<Dims, SharesInertia> along_row(Index j, Index k) const {
    const Field& force = drive.reaction.force;
    const double thinning = 1 / mesh.background_density(k);
    const auto row_of = [&](Field* field) { return field ? field->row(0, j, k) : nullptr; };
    const auto damping = [&](Axis axis) {
      return drive.damping * mesh.grid.inverse_spacing(axis) / 2;
    };
    return {.others = ForcesOnGas(mesh.disk),
            .force = force.row(X, j, k),
            .inertia = row_of(drive.reaction.inertia),
            .gain = row_of(gain),
            .divergence = row_of(divergence),
            .pitch = force.pitch(),
            .stride = force.strides(),
            .force_factor = drive.force_factor * thinning,
            .thinning = thinning,
            .gain_weight = drive.gain_weight,
            .gravity = VerticalGravity(mesh.disk).strength,
            .damping = {damping(X), damping(Y), damping(Z)},
            .gain_goes_on = drive.gain_goes_on,
            .notes_divergence = drive.notes_divergence,
            .damps = drive.damping != 0};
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
      hyperdiffusion_(numerics.hyperdiffusion),
      gain_(mesh, vector_shape),
      divergence_(mesh, scalar_shape) {}

void Gas::take_stage(const Stage& stage, const GasStage& drive) {
  const auto timer = timers_.time(Phase::gas);
  Field* divergence = drive.notes_divergence || drive.damping != 0 ? &*divergence_ : nullptr;
  Field* companion = drive.damping != 0 ? divergence : nullptr;
  if (drive.reaction.inertia) {
    gain_time_ = (drive.gain_goes_on ? gain_time_ : 0) + drive.gain_weight;
    advance(stage, GasForces<true>{mesh_, drive, &*gain_, divergence, companion, hyperdiffusion_});
  } else {
    advance(stage, GasForces<false>{mesh_, drive, nullptr, divergence, companion, hyperdiffusion_});
  }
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
