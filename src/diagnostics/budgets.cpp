#include "streamsim/diagnostics/budgets.hpp"

#include "streamsim/fluid/stencil.hpp"

namespace streamsim {

template <class Forces>
void Budgets::Sums::add_motion(const Forces& forces, double mass, const Vec3& x, const Vec3& v) {
  angular_momentum += mass * v[Y];
  angular_momentum_flux += mass * v[X] * v[Y];
  mass_flux += mass * v[X];
  kinetic_energy += mass * (v[X] * v[X] + v[Y] * v[Y] + v[Z] * v[Z]) / 2;
  forces.for_each([&](const auto& force) {
    Vec3 a{};
    force.add(x, v, a);
    work[AllForces::index_of(force)] += mass * (v[X] * a[X] + v[Y] * a[Y] + v[Z] * a[Z]);
  });
}

void Budgets::Sums::operator+=(const Sums& other) {
  for (const auto sum : {&Sums::angular_momentum, &Sums::angular_momentum_flux, &Sums::mass_flux,
                         &Sums::kinetic_energy, &Sums::drag, &Sums::drag_excess, &Sums::pressure})
    this->*sum += other.*sum;
  for (std::size_t n = 0; n < work.size(); ++n) work[n] += other.work[n];
}

Budgets::Budgets(State& state) : mesh_(state.mesh), theta_(state.drag.theta) {
  const Field& gas = state.gas.state_with_ghosts(state.clock.time);
  const Stencil stencil(mesh_.grid, gas, 0);
  const AllForces forces(mesh_.disk);
  const Index nx = mesh_.block.extent(X), pitch = gas.pitch();
  for_each_row(mesh_.interior(), [&](Index j, Index k) {
    const double* r = gas.row(density_component, j, k);
    const double rho_0 = mesh_.background_density(k);
    const double z = mesh_.disk.stratified ? mesh_.centre(Z, k) : 0;
    Sums row;
    for (Index first = 0; first < nx; first += pack_size) {
      Pack3 gradient{};
      with_dimensions(mesh_.grid, [&](auto dims) {
        gradient = stencil.probe<Terms<decltype(dims), false, false>>(r + first, {}).difference;
      });
      for (Index i = first; i < std::min(first + pack_size, nx); ++i) {
        const Vec3 u{r[i + pitch], r[i + 2 * pitch], r[i + 3 * pitch]};
        const double rho = rho_0 * r[i];
        row.add_motion(forces, rho, mesh_.position(i, j, k), u);
        // -u.grad P: the hydrostatic gradient, and that of the perturbation.
        row.pressure += rho * z * u[Z];
        for (const Axis axis : axes)
          row.pressure -=
              rho_0 * u[axis] * stencil.derivative_factor[axis] * gradient[axis][i - first];
      }
    }
    sums_ += row;
  });
}

void Budgets::add_dust(std::span<const Parcel> parcels, double stopping_time) {
  const ForcesOnDust forces(mesh_.disk);
  Sums batch;
  const double rate = 1 / (stopping_time + theta_);
  for (const auto& [mass, x, w, u, a] : parcels) {
    batch.add_motion(forces, mass, x, w);
    const Vec3 g = forces.acceleration(x, w);
    for (const Axis axis : axes) {
      // The drag f of drag.hpp heats by tau_s f^2. The rest of its work is the scheme's own.
      const double f = rate * (u[axis] - w[axis] + theta_ * (a[axis] - g[axis]));
      batch.drag -= mass * stopping_time * f * f;
      batch.drag_excess += mass * f * (w[axis] - u[axis] + stopping_time * f);
    }
  }
  sums_ += batch;
}

void Budgets::report(Row& row) const {
  const auto mean = [&](const char* name, double sum) {
    row.emplace_back(name, mesh_.world.sum(sum) / double(mesh_.grid.cell_count()));
  };
  mean("angular_momentum", sums_.angular_momentum);
  mean("angular_momentum_flux", sums_.angular_momentum_flux);
  mean("mass_flux", sums_.mass_flux);
  mean("kinetic_energy", sums_.kinetic_energy);
  mean("energy_drag", sums_.drag);
  mean("drag_excess", sums_.drag_excess);
  mean("energy_work", sums_.pressure);
  AllForces(mesh_.disk).for_each([&](const auto& force) {
    if (!force.acts()) return;
    const auto column = std::ranges::find(row, force.work_column, &Row::value_type::first);
    const double work = sums_.work[AllForces::index_of(force)];
    if (column == row.end()) return mean(force.work_column, work);
    column->second += mesh_.world.sum(work) / double(mesh_.grid.cell_count());
  });
}

}  // namespace streamsim
