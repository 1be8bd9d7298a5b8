#include "streamsim/particles/push.hpp"

#include "streamsim/particles/clouds.hpp"

namespace streamsim {

// The paper's section 3.1 and the three steps of section 3.2:
//
//     dv/dt = 2 v_y e_x - (2 - q) v_x e_y - z e_z + f,    f = (u(x) - v)/tau_s
//     dx/dt = v - q x e_y
bool push_particles(const Mesh& mesh, const Stage& stage, const Coupling& coupling,
                    const Field& gas, ParticleSet& set, Field& deposit, Lookout& lookout) {
  const bool same_weights = coupling.interpolation == coupling.assignment;

  lookout.reset();
  const bool strayed = for_each_batch(mesh, set, [&](auto& clouds, const Packet* now, Index first) {
    std::array<Pack3, packets_per_batch> u;
    clouds.weigh(coupling.interpolation);
    clouds.interpolate(gas, u.data());

    using Dims = typename std::decay_t<decltype(clouds)>::Directions;
    const Stage rk = stage;  // local copies, which the stores below cannot alias
    const double moves_in_x = mesh.grid.has(X) ? 1 : 0;
    const double q = mesh.disk.shear, gravity = mesh.disk.stratified ? 1 : 0;
    const double mass = coupling.mass, drag_rate = 1 / coupling.stopping_time;
    Packet* next = set.packets_before() + first;
    for (int p = 0; p < clouds.packet_count(); ++p) {
      const Pack3 x = now[p].x, v = now[p].v;
      const Pack3 f{drag_rate * (u[p][X] - v[X]), drag_rate * (u[p][Y] - v[Y]),
                    drag_rate * (u[p][Z] - v[Z])};
      const Pack3 dv_dt{f[X] + 2 * v[Y], f[Y] - (2 - q) * v[X], f[Z] - gravity * x[Z]};
      const Pack3 dx_dt{moves_in_x * v[X], v[Y] - q * x[X], v[Z]};
      for_each_axis<Dims>([&](Axis axis) { rk.update(x[axis], next[p].x[axis], dx_dt[axis]); });
      for (const Axis axis : axes) rk.update(v[axis], next[p].v[axis], dv_dt[axis]);
      clouds.carry(p, {broadcast(mass * drag_rate), -mass * f[X], -mass * f[Y], -mass * f[Z]});
    }

    if (rk.last) lookout.inspect<Dims>(next, first, clouds.packet_count());
    if (!same_weights) clouds.weigh(coupling.assignment);
    clouds.assign(deposit, next);
  });
  set.swap_stages();
  return strayed;
}

}  // namespace streamsim
