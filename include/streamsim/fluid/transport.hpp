#pragma once

// What the gas and the dust fluid have in common (the paper's equations 1 to 4):
//
//     d rho/dt = -(u + V_0).grad rho - rho div u
//     d u/dt   = -(u + V_0).grad u + forces,    V_0 = -q x e_y
//
// Derivatives, forces and the RK update share one pass over memory.

#include "streamsim/fluid/fluid.hpp"
#include "streamsim/fluid/stencil.hpp"

namespace streamsim {

/// `Forces` has these members:
///   - hyperdiffusion, its strength;
///   - companion, null or a field whose ghost cells are to be set along with the fluid's;
///   - along_row<Dims>(j, k), which returns an object with acceleration(i, x, rho, u), that of the
///     pack of cells at i, and note_divergence(i, x, rho, u, div_u);
///   - after_row(now, next, j, k, weight), which may add more to the row just updated.
template <class Dims, class Forces>
[[gnu::flatten, gnu::noinline]] void Fluid::advance_rows(const Box& rows, const Stage& shared_stage,
                                                         const Forces& forces) {
  // Local copies, which the stores below cannot alias.
  const Stage stage = shared_stage;
  const Stencil stencil(mesh_.grid, now_, forces.hyperdiffusion);
  const Index nx = rows.end[X], pitch = now_.pitch();
  const double q = mesh_.disk.shear, dx = mesh_.grid.spacing(X);
  const Pack first_x = lane_numbers() + mesh_.centre(X, 0) / dx;  // in cells

  for_each_row(rows, [&](Index j, Index k) {
    const double* now = now_.row(0, j, k);
    double* next = before_.row(0, j, k);
    const auto row = forces.template along_row<Dims>(j, k);
    const Pack y = broadcast(mesh_.centre(Y, j)), z = broadcast(mesh_.centre(Z, k));
    for (Index i = 0; i < nx; i += pack_size) {
      const auto at = [&](int component) { return component * pitch + i; };
      const Pack3 u{load(now + at(1)), load(now + at(2)), load(now + at(3))};
      const Pack x_in_cells = first_x + double(i);
      const Pack3 flow{u[X], u[Y] - q * dx * x_in_cells, u[Z]};
      const auto transport = [&](const Probe& f) {
        Pack rate = f.hyperdiffusion;
        for_each_axis<Dims>([&](Axis axis) { rate -= flow[axis] * f.gradient[axis]; });
        return rate;
      };

      const Probe rho = stencil.probe<Dims>(now + i);
      const Pack3 x{dx * x_in_cells, y, z};
      const Pack rho_rate = transport(rho);
      const Pack3 u_rate = row.acceleration(i, x, rho, u);
      Pack div_u = -Pack{};
#pragma GCC unroll 3
      for (int axis = X; axis <= Z; ++axis) {
        const Index cell = at(velocity_component(axis));
        const Probe u_i = stencil.probe<Dims>(now + cell);
        if (Dims::has(axis)) div_u += u_i.gradient[axis];
        prefetch(next + cell, prefetch_distance);
        stage.update(u[axis], next + cell, u_rate[axis] + transport(u_i));
      }
      prefetch(next + i, prefetch_distance);
      stage.update(rho.value, next + i, rho_rate - rho.value * div_u);
      row.note_divergence(i, x, rho.value, u, div_u);
    }
    if (upwinding_) upwinding_->add_to_row(j, k, stage.weight, next);
    forces.after_row(now_, before_, j, k, stage.weight);
    if (stage.last) survey_row(before_, j, k);
  });
}

template <class Forces>
void Fluid::advance(const Stage& stage, const Forces& forces) {
  const auto advance_planes = [&](Index begin, Index end) {
    const Index ny = mesh_.block.extent(Y), tile = rows_per_tile();
    for (Index j = 0; j < ny; j += tile) {
      const Box rows{{0, j, begin}, {mesh_.block.extent(X), std::min(j + tile, ny), end}};
      with_dimensions(mesh_.grid,
                      [&](auto dims) { advance_rows<decltype(dims)>(rows, stage, forces); });
    }
  };
  survey_ = {};
  if (upwinding_) upwinding_->find_fluxes(state_with_ghosts(stage.time), halo_, stage.time);
  const Index nz = mesh_.block.extent(Z);
  const Halo::Fields fields(now_, forces.companion);
  if (ghosts_ == Shift::fourier && !forces.companion) {
    advance_planes(0, nz);
  } else if (mesh_.split[Z] == 1 || nz <= 2 * ghost_width) {
    halo_.fill(fields, stage.time);
    advance_planes(0, nz);
  } else {  // the inner planes go first, while the ghost planes travel
    halo_.start_fill(fields, stage.time);
    advance_planes(ghost_width, nz - ghost_width);
    halo_.finish_fill(fields);
    advance_planes(nz - ghost_width, nz);
    advance_planes(0, ghost_width);
  }
  std::swap(now_, before_);
  ghosts_.reset();
  surveyed_ = stage.last;
}

}  // namespace streamsim
