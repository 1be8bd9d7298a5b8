#include "streamsim/mesh/halo.hpp"

#include <utility>

namespace streamsim {
namespace {

/// Calls visit(values, length) for each contiguous run of the box, in the order [k][j][component].
/// The short runs of a radial strip get their length at compile time.
template <class Visit>
void for_each_run(Field& field, const Box& box, Visit&& visit) {
  const FieldShape shape = field.shape();
  const auto with_length = [&](auto length) {
    const Index pitch = field.pitch();
    for_each_row(box, [&](Index j, Index k) {
      double* run = field.row(0, j, k) + box.begin[X] * shape.width;
      for (int c = 0; c < shape.components; ++c) visit(run + c * pitch, length);
    });
  };
  const Index length = box.extent(X) * shape.width;
  if (length == ghost_width) return with_length(std::integral_constant<Index, ghost_width>{});
  if (length == 4 * ghost_width)
    return with_length(std::integral_constant<Index, 4 * ghost_width>{});
  with_length(length);
}

Index values_in(const Field& field, const Box& box) {
  return box.count() * field.shape().components * field.shape().width;
}

}  // namespace

Halo::Halo(const Mesh& mesh, Timers& timers) : mesh_(mesh), timers_(timers) {
  if (mesh.is_sheared(X)) shift_.emplace(mesh);
}

Box Halo::layers(Axis axis, Index first, Index count) const {
  Box box = mesh_.interior();
  for (int before = X; before < axis; ++before) {
    box.begin[before] -= mesh_.grid.ghosts(Axis(before));
    box.end[before] += mesh_.grid.ghosts(Axis(before));
  }
  box.begin[axis] = first;
  box.end[axis] = first + count;
  return box;
}

Box Halo::ghost_layers(Axis axis, int side) const {
  return layers(axis, side == 0 ? -ghost_width : mesh_.block.extent(axis), ghost_width);
}

Box Halo::edge_layers(Axis axis, int side) const {
  return layers(axis, side == 0 ? 0 : mesh_.block.extent(axis) - ghost_width, ghost_width);
}

bool Halo::wraps_within_block(Axis axis) const {
  return mesh_.split[axis] == 1 && !mesh_.has_walls(axis) && !mesh_.is_sheared(axis);
}

bool Halo::has_neighbour(Axis axis, int side) const {
  return !(mesh_.has_walls(axis) && mesh_.touches_boundary(axis, side));
}

void Halo::wrap_within_block(Field& field, Axis axis, Flow flow) const {
  const Index cells = mesh_.block.extent(axis), stride = field.strides()[axis];
  const Index period = cells * stride;
  const auto wrap = [&](const Box& ghosts, Index to_image) {
    if (flow == Flow::fill) {
      for_each_run(field, ghosts, [=](double* ghost, auto length) {
        for (Index n = 0; n < length; ++n) ghost[n] = ghost[n + to_image];
      });
    } else {
      for_each_run(field, ghosts, [=](double* ghost, auto length) {
        for (Index n = 0; n < length; ++n) ghost[n + to_image] += std::exchange(ghost[n], 0);
      });
    }
  };
  if (cells >= ghost_width) {
    wrap(ghost_layers(axis, 0), period);
    wrap(ghost_layers(axis, 1), -period);
    return;
  }
  for (Index layer = 0; layer < ghost_width; ++layer) {  // more than one period away
    const Index distance = (layer / cells + 1) * period;
    wrap(layers(axis, -1 - layer, 1), distance);
    wrap(layers(axis, cells + layer, 1), -distance);
  }
}

void Halo::reflect(Field& field, int side, Flow flow) const {
  const FieldShape shape = field.shape();
  const Index nz = mesh_.block.extent(Z);
  const Box ghosts = ghost_layers(Z, side);
  for_each_row(ghosts, [&](Index j, Index k) {
    const Index mirrored = side == 0 ? -1 - k : 2 * nz - 1 - k;
    for (int c = 0; c < shape.components; ++c) {
      for (int member = 0; member < shape.width; ++member) {
        const double sign = c == shape.components - 1 && member == shape.width - 1 ? -1 : 1;
        double* ghost = field.row(c, j, k) + member;
        double* image = field.row(c, j, mirrored) + member;
        for (Index n = ghosts.begin[X] * shape.width; n < ghosts.end[X] * shape.width;
             n += shape.width) {
          if (flow == Flow::fill) {
            ghost[n] = sign * image[n];
          } else {
            image[n] += sign * std::exchange(ghost[n], 0);
          }
        }
      }
    }
  });
}

void Halo::send(Field& field, Axis axis, Flow flow) {
  if (mesh_.grid.ghosts(axis) == 0 || wraps_within_block(axis)) return;
  const Communicator& line = mesh_.lines[axis];
  for (const int side : {0, 1}) {
    if (!has_neighbour(axis, side)) continue;
    const Box box = flow == Flow::fill ? edge_layers(axis, side) : ghost_layers(axis, side);
    const int count = int(values_in(field, box));
    // With no neighbour but itself, a rank packs straight into the other side's inbox.
    std::vector<double>& message = line.size() == 1 ? incoming_[1 - side] : outgoing_[side];
    if (std::ssize(message) < count) message.resize(count);
    double* packed = message.data();
    for_each_run(field, box, [&packed, flow](double* values, auto length) {
      for (Index n = 0; n < length; ++n) packed[n] = values[n];
      if (flow == Flow::fold)
        for (Index n = 0; n < length; ++n) values[n] = 0;
      packed += length;
    });
    if (line.size() == 1) continue;

    const int neighbour = (line.rank() + (side == 0 ? line.size() - 1 : 1)) % line.size();
    if (std::ssize(incoming_[side]) < count) incoming_[side].resize(count);
    check_mpi(MPI_Irecv(incoming_[side].data(), count, MPI_DOUBLE, neighbour, 1 - side,
                        line.handle(), &requests_.emplace_back()));
    check_mpi(MPI_Isend(message.data(), count, MPI_DOUBLE, neighbour, side, line.handle(),
                        &requests_.emplace_back()));
  }
}

void Halo::receive(Field& field, Axis axis, Flow flow, double time) {
  if (mesh_.grid.ghosts(axis) == 0) return;
  if (wraps_within_block(axis)) return wrap_within_block(field, axis, flow);
  if (!requests_.empty())
    check_mpi(MPI_Waitall(int(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
  requests_.clear();
  for (const int side : {0, 1}) {
    if (!has_neighbour(axis, side)) {
      reflect(field, side, flow);
      continue;
    }
    if (mesh_.is_sheared(axis) && mesh_.touches_boundary(axis, side)) {
      const auto timer = timers_.time(Phase::shear);
      const int values_per_row = ghost_width * field.shape().components * field.shape().width;
      shift_->apply(incoming_[side], values_per_row,
                    (side == 0 ? -1 : 1) * mesh_.shear_offset(time));
    }
    const double* packed = incoming_[side].data();
    if (flow == Flow::fill) {
      for_each_run(field, ghost_layers(axis, side), [&packed](double* values, auto length) {
        for (Index n = 0; n < length; ++n) values[n] = packed[n];
        packed += length;
      });
    } else {
      for_each_run(field, edge_layers(axis, side), [&packed](double* values, auto length) {
        for (Index n = 0; n < length; ++n) values[n] += packed[n];
        packed += length;
      });
    }
  }
}

void Halo::start_fill(Field& field, double time) {
  const auto timer = timers_.time(Phase::ghosts);
  for (const Axis axis : {X, Y}) {
    send(field, axis, Flow::fill);
    receive(field, axis, Flow::fill, time);
  }
  send(field, Z, Flow::fill);
}

void Halo::finish_fill(Field& field) {
  const auto timer = timers_.time(Phase::ghosts);
  receive(field, Z, Flow::fill, 0);
}

void Halo::fill(Field& field, double time) {
  start_fill(field, time);
  finish_fill(field);
}

void Halo::fold(Field& field, double time) {
  const auto timer = timers_.time(Phase::ghosts);
  for (const Axis axis : {Z, Y, X}) {
    send(field, axis, Flow::fold);
    receive(field, axis, Flow::fold, time);
  }
}

}  // namespace streamsim
