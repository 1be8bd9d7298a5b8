#include "streamsim/particles/push.hpp"

#include "streamsim/forces/forces.hpp"

namespace streamsim {

// The paper's section 3.1 and the three steps of section 3.2, g being the forces other than drag:
//
//     dv/dt = g + f,    f = (u(x) - v)/tau_s
//     dx/dt = v - q x e_y
void push_particles(const Mesh& mesh, const Stage& stage, const Coupling& coupling, int species,
                    Meeting& meeting) {
  const bool same_weights = coupling.interpolation == coupling.assignment;

  meeting.for_each_batch(species, [&]<class Dims>(const Batch<Dims>& batch) {
    Clouds<Dims>& clouds = batch.clouds;
    std::array<Pack3, packets_per_batch> u;
    clouds.weigh(coupling.interpolation);
    clouds.interpolate(u.data());

    const Stage rk = stage;  // local copies, which the stores below cannot alias
    const ForcesOnDust forces(mesh.disk);
    const double moves_in_x = mesh.grid.has(X) ? 1 : 0, q = mesh.disk.shear;
    const double mass = coupling.mass, drag_rate = 1 / coupling.stopping_time;
    Packet* next = batch.before;
    for (int p = 0; p < clouds.packet_count(); ++p) {
      const Pack3 x = batch.now[p].x, v = batch.now[p].v;
      const Pack3 f{drag_rate * (u[p][X] - v[X]), drag_rate * (u[p][Y] - v[Y]),
                    drag_rate * (u[p][Z] - v[Z])};
      Pack3 dv_dt = f;
      forces.add(x, v, dv_dt);
      const Pack3 dx_dt{moves_in_x * v[X], v[Y] - q * x[X], v[Z]};
      for_each_axis<Dims>([&](Axis axis) { rk.update(x[axis], next[p].x[axis], dx_dt[axis]); });
      for (const Axis axis : axes) rk.update(v[axis], next[p].v[axis], dv_dt[axis]);
      clouds.carry(p, {broadcast(mass * drag_rate), -mass * f[X], -mass * f[Y], -mass * f[Z]});
    }

    if (rk.last) batch.look_over(next);
    if (!same_weights) clouds.weigh(coupling.assignment);
    clouds.assign(next);
  });
  meeting.swap_stages(species);
}

}  // namespace streamsim
