#include "streamsim/mesh/halo.hpp"

#include <utility>

namespace streamsim {
namespace {

/// Calls visit(values, length) for each contiguous run of the box, in the order
/// [k][j][field][component]. The short runs of a radial strip get their length at compile time.
template <class Visit>
void for_each_run(Halo::Fields fields, const Box& box, Visit&& visit) {
  const int width = fields.list[0]->shape().width;
  const Index3 stride = fields.list[0]->strides();
  std::array<double*, 8> origins{};
  int components = 0;
  for (Field* field : fields)
    for (int c = 0; c < field->shape().components; ++c)
      origins[components++] = field->row(c, 0, 0) + box.begin[X] * width;
  const auto with_length = [&](auto length) {
    for_each_row(box, [&](Index j, Index k) {
      const Index offset = j * stride[Y] + k * stride[Z];
      for (int c = 0; c < components; ++c) visit(origins[c] + offset, length);
    });
  };
  const Index length = box.extent(X) * width;
  if (length == ghost_width) return with_length(std::integral_constant<Index, ghost_width>{});
  if (length == 4 * ghost_width)
    return with_length(std::integral_constant<Index, 4 * ghost_width>{});
  with_length(length);
}

int values_per_cell(Halo::Fields fields) {
  int values = 0;
  for (const Field* field : fields) values += field->shape().values();
  return values;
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
        const double sign =
            shape.values() > 1 && c * shape.width + member == shape.values() - 1 ? -1 : 1;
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

void Halo::send(Fields fields, Axis axis, Flow flow) {
  if (mesh_.grid.ghosts(axis) == 0 || wraps_within_block(axis)) return;
  const Communicator& line = mesh_.lines[axis];
  for (const int side : {0, 1}) {
    if (!has_neighbour(axis, side)) continue;
    const Box box = flow == Flow::fill ? edge_layers(axis, side) : ghost_layers(axis, side);
    const int count = int(box.count() * values_per_cell(fields));
    // With no neighbour but itself, a rank packs straight into the other side's inbox.
    std::vector<double>& message = line.size() == 1 ? incoming_[1 - side] : outgoing_[side];
    if (std::ssize(message) < count) message.resize(count);
    double* packed = message.data();
    for_each_run(fields, box, [&packed, flow](double* values, auto length) {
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

void Halo::receive(Fields fields, Axis axis, Flow flow, double time, Shift shift) {
  if (mesh_.grid.ghosts(axis) == 0) return;
  if (wraps_within_block(axis)) {
    for (Field* field : fields) wrap_within_block(*field, axis, flow);
    return;
  }
  if (!requests_.empty())
    check_mpi(MPI_Waitall(int(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE));
  requests_.clear();
  for (const int side : {0, 1}) {
    if (!has_neighbour(axis, side)) {
      for (Field* field : fields) reflect(*field, side, flow);
      continue;
    }
    if (mesh_.is_sheared(axis) && mesh_.touches_boundary(axis, side)) {
      const auto timer = timers_.time(Phase::shear);
      shift_->apply(incoming_[side], ghost_width * values_per_cell(fields),
                    (side == 0 ? -1 : 1) * mesh_.shear_offset(time), shift);
    }
    const double* packed = incoming_[side].data();
    if (flow == Flow::fill) {
      for_each_run(fields, ghost_layers(axis, side), [&packed](double* values, auto length) {
        for (Index n = 0; n < length; ++n) values[n] = packed[n];
        packed += length;
      });
    } else {
      for_each_run(fields, edge_layers(axis, side), [&packed](double* values, auto length) {
        for (Index n = 0; n < length; ++n) values[n] += packed[n];
        packed += length;
      });
    }
  }
}

void Halo::start_fill(Fields fields, double time, Shift shift) {
  const auto timer = timers_.time(Phase::ghosts);
  for (const Axis axis : {X, Y}) {
    send(fields, axis, Flow::fill);
    receive(fields, axis, Flow::fill, time, shift);
  }
  send(fields, Z, Flow::fill);
}

void Halo::finish_fill(Fields fields) {
  const auto timer = timers_.time(Phase::ghosts);
  receive(fields, Z, Flow::fill, 0, {});
}

void Halo::fill(Fields fields, double time, Shift shift) {
  start_fill(fields, time, shift);
  finish_fill(fields);
}

void Halo::fold(Field& field, double time, Shift shift) {
  const auto timer = timers_.time(Phase::ghosts);
  for (const Axis axis : {Z, Y, X}) {
    send(field, axis, Flow::fold);
    receive(field, axis, Flow::fold, time, shift);
  }
}

}  // namespace streamsim
