#include "streamsim/particles/push.hpp"

#include "streamsim/forces/forces.hpp"

namespace streamsim {

// The paper's section 3.1 and the three steps of section 3.2, g being the forces other than drag:
//
//     dv/dt = g + f,    f = (u(x) - v)/(tau_s + theta) - b g
//     dx/dt = v - q x e_y
void push_particles(const Mesh& mesh, const Stage& stage, const DragStage& drag,
                    const Coupling& coupling, int species, Meeting& meeting) {
  const bool same_weights = coupling.interpolation == coupling.assignment;

  meeting.for_each_batch(species, [&]<class Dims>(const Batch<Dims>& batch) {
    Clouds<Dims>& clouds = batch.clouds;
    std::array<Pack3, packets_per_batch> u;
    clouds.weigh(coupling.interpolation);
    clouds.interpolate(*batch.given[0], u.data());

    const Stage rk = stage;  // local copies, which the stores below cannot alias
    const ForcesOnDust forces(mesh.disk);
    const double moves_in_x = mesh.grid.has(X) ? 1 : 0, q = mesh.disk.shear;
    const double mass = coupling.mass, theta = drag.scheme.theta;
    const double drag_rate = 1 / (coupling.stopping_time + theta), b = theta * drag_rate;
    const double hold = drag.scheme.held ? drag.duration : 0;
    Packet* next = batch.before;
    for (int p = 0; p < clouds.packet_count(); ++p) {
      const Pack3 x = batch.now[p].x, v = batch.now[p].v;
      const Pack3 g = forces.acceleration(x, v);
      Pack3 f;
      for (const Axis axis : axes) f[axis] = drag_rate * (u[p][axis] - v[axis]) - b * g[axis];
      const Pack3 dx_dt{moves_in_x * v[X], v[Y] - q * x[X], v[Z]};
      for_each_axis<Dims>([&](Axis axis) { rk.update(x[axis], next[p].x[axis], dx_dt[axis]); });
      if (hold == 0) {
        for (const Axis axis : axes) rk.update(v[axis], next[p].v[axis], g[axis] + f[axis]);
      } else {  // added to both states, the impulse stays out of the register
        for (const Axis axis : axes) {
          rk.update(v[axis], next[p].v[axis], g[axis]);
          next[p].v[axis] += hold * f[axis];
          if (!rk.last) batch.now[p].v[axis] += hold * f[axis];
        }
      }
      clouds.carry(p, {broadcast(mass * drag_rate), -mass * f[X], -mass * f[Y], -mass * f[Z]});
    }

    if (rk.last && theta == 0) batch.look_over(next);
    if (!same_weights) clouds.weigh(coupling.assignment);
    clouds.assign(batch.deposit, next);
  });
  meeting.swap_stages(species);
}

// The clouds are those that assigned B, so the particles gain the momentum that the gas gave up.
void kick_particles(const Stage& stage, double theta, bool outside_register,
                    const Coupling& coupling, int species, Meeting& meeting) {
  const auto kick = [&](const auto& batch) {
    std::array<Pack3, packets_per_batch> gain;
    batch.clouds.weigh(coupling.assignment);
    batch.clouds.interpolate(*batch.given[0], gain.data(), batch.now);
    const double b = theta / (coupling.stopping_time + theta);
    const bool both = outside_register && !stage.last;
    for (int p = 0; p < batch.clouds.packet_count(); ++p) {
      for (const Axis axis : axes) {
        batch.now[p].v[axis] += b * gain[p][axis];
        if (both) batch.before[p].v[axis] += b * gain[p][axis];
      }
    }
    if (stage.last) batch.look_over(batch.now);
  };
  meeting.for_each_batch(species, kick, Meeting::Places::before);
}

}  // namespace streamsim
