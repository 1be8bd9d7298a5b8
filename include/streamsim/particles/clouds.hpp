#pragma once

// Interpolation from the grid and assignment to it, for a batch of particles at a time. Weights are
// found a pack of particles at once; then each particle reads or adds whole quads.

#include <algorithm>

#include "streamsim/mesh/field.hpp"
#include "streamsim/particles/particle_set.hpp"
#include "streamsim/particles/weights.hpp"

namespace streamsim {

/// Few enough that a batch stays in the first-level cache.
inline constexpr int particles_per_batch = 64;
inline constexpr int packets_per_batch = particles_per_batch / pack_size;

/// How far, in cells, a particle may stray from the block before its cloud leaves the ghost cells.
inline constexpr double particle_reach = ghost_width - 1;

template <class Dims>
class Clouds {
 public:
  /// For particles in the cells `box`, which are those that the fields hold.
  Clouds(const Grid& grid, const Box& box) {
    for (const Axis axis : axes) {
      scale_[axis] = grid.inverse_spacing(axis);
      centre_[axis] = 0.5 * double(grid.cells[axis] - 1);
      first_[axis] = double(box.begin[axis]);
      last_[axis] = double(box.extent(axis) - 1);
    }
  }

  /// Takes up the batch that starts at `packets`, of which `remaining` particles are left.
  void locate(const Packet* packets, Index remaining) {
    packets_ = packets;
    count_ = int(std::min<Index>(remaining, particles_per_batch));
    for_each_axis<Dims>([&](Axis axis) {
      const double scale = scale_[axis], centre = centre_[axis], first = first_[axis];
      const Pack lowest = broadcast(-particle_reach),
                 highest = broadcast(last_[axis] + particle_reach);
      Pack strayed = strayed_;
      for (int p = 0; p < packet_count(); ++p) {
        // Counted across the whole grid, so that the weights do not depend on the split.
        const Pack position = packets[p].x[axis] * scale + centre;
        const Pack nearest = round_to_nearest(position), local = nearest - first;
        const Pack cell = min(max(local, lowest), highest);
        offset_[axis][p] = position - nearest;
        cell_[axis][p] = cell;
        strayed += abs(cell - local);
      }
      strayed_ = strayed;
    });
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] int packet_count() const { return (count_ + pack_size - 1) / pack_size; }

  /// Whether any particle so far lay beyond its reach. It was moved back, so its result is wrong.
  [[nodiscard]] bool strayed() const { return total(strayed_) != 0; }

  /// Sets the weights for the calls below.
  void weigh(const WeightFunction function) {
    for (int p = 0; p < packet_count(); ++p) {
      const auto along = [&](Axis axis) {
        return Dims::has(axis) ? function(offset_[axis][p]) : Pack3{broadcast(1)};
      };
      const Pack3 w_x = along(X), w_y = along(Y), w_z = along(Z);
      for (int i = 0; i < 3; ++i) store(&x_weight_[i][p * pack_size], w_x[i]);
      for (int row = 0; row < rows; ++row)
        store(&row_weight_[row][p * pack_size], w_y[row % rows_in_y] * w_z[row / rows_in_y]);
    }
  }

  /// The vector in the last three components of `field`, at each particle. Meanwhile it prefetches
  /// the packets that follow `also_needed`.
  void interpolate(const Field& field, Pack3* result, const Packet* also_needed = nullptr) {
    const double* origin = field.row(field.shape().components - 3, 0, 0);
    const Index pitch = field.pitch();
    const Index3 stride = field.strides();
    for (int p = 0; p < packet_count(); ++p) {
      set_corners(p, stride);
      for (const Axis axis : axes) prefetch(origin + axis * pitch, ahead_of(p * pack_size, stride));
    }
    // Sum over y and z, keeping the three cells along x side by side in a quad ...
    for (int n = 0, end = packet_count() * pack_size; n < end; ++n) {
      prefetch_next_batch(packets_, n);
      if (also_needed) prefetch_next_batch(also_needed, n);
      std::array<Quad, 3> sum{-Quad{}, -Quad{}, -Quad{}};  // adding to -0 takes no instruction
      for_each_row_of_cloud(n, origin, stride, [&](const double* row, double weight) {
        for (const Axis axis : axes) sum[axis] = sum[axis] + weight * load_quad(row + axis * pitch);
      });
      for (const Axis axis : axes) store_quad(&quads_[axis][4 * n], sum[axis]);
    }
    // ... then over x, a pack of particles at once.
    for (int p = 0; p < packet_count(); ++p) {
      const auto weight = [&](int i) { return load(&x_weight_[i][p * pack_size]); };
      const Pack3 w{weight(0), weight(1), weight(2)};
      for (const Axis axis : axes) {
        const Pack4 cells = load_transposed(&quads_[axis][4 * p * pack_size]);
        result[p][axis] = w[0] * cells[0] + w[1] * cells[1] + w[2] * cells[2];
      }
    }
  }

  /// Sets the four values that each particle of packet `p` will assign.
  void carry(int p, const Pack4& values) {
    store_transposed(&quads_[0][4 * p * pack_size], values);
  }

  /// Adds what the particles carry to a field of deposit_shape. Any four `rounders` are added to
  /// each term and taken off again, which leaves multiples of their last bits: those add up
  /// exactly, in any order. Meanwhile it prefetches the packets that follow `also_needed`.
  void assign(Field& deposit, const double* rounders = nullptr,
              const Packet* also_needed = nullptr) {
    if (!rounders) return assign_as(deposit, also_needed, [](const Quad& term) { return term; });
    assign_as(deposit, also_needed,
              [large = load_quad(rounders)](const Quad& term) { return (term + large) - large; });
  }

  /// Adds what `assign` with the rounders `coarse` has left out.
  void assign_remainders(Field& deposit, const double* coarse, const double* fine) {
    assign_as(deposit, nullptr,
              [large = load_quad(coarse), small = load_quad(fine)](const Quad& term) {
                return ((term - ((term + large) - large)) + small) - small;
              });
  }

 private:
  template <class Round>
  void assign_as(Field& deposit, const Packet* also_needed, const Round round) {
    double* origin = deposit.row(0, 0, 0);
    const Index3 stride = deposit.strides();
    for (int p = 0; p < packet_count(); ++p) set_corners(p, stride);
    for (int n = 0, end = count_; n < end; ++n) {
      prefetch_next_batch(also_needed, n);
      prefetch(origin, ahead_of(n, stride));
      const Quad carried = load_quad(&quads_[0][4 * n]);
      const std::array along_x{x_weight_[0][n] * carried, x_weight_[1][n] * carried,
                               x_weight_[2][n] * carried};
      for_each_row_of_cloud(n, origin, stride, [&](double* row, double weight) {
        for (int i = 0; i < 3; ++i)
          store_quad(row + 4 * i, load_quad(row + 4 * i) + round(weight * along_x[i]));
      });
    }
  }

  static constexpr int rows_in_y = Dims::has(Y) ? 3 : 1;
  static constexpr int rows = rows_in_y * (Dims::has(Z) ? 3 : 1);

  /// Notes where the first row of each cloud in packet `p` begins within a field.
  void set_corners(int p, const Index3& stride) {
    Pack corner{};
    for_each_axis<Dims>([&](Axis axis) { corner += (cell_[axis][p] - 1) * double(stride[axis]); });
    store_indices(&corner_[p * pack_size], to_index(corner));
  }

  /// Called for each particle of a batch, it brings in a later batch while the processor is busy.
  static void prefetch_next_batch(const Packet* batch, int n) {
    constexpr Index doubles_per_particle = sizeof(Packet) / sizeof(double) / pack_size;
    prefetch(batch, doubles_per_particle * (2 * particles_per_batch + n));
  }

  /// Sorted particles sweep through memory. This place is one that they will soon reach.
  [[nodiscard]] Index ahead_of(int n, const Index3& stride) const {
    return corner_[n] + 2 * (Dims::has(Y) * stride[Y] + Dims::has(Z) * stride[Z]) +
           2 * particles_per_batch * stride[X];
  }

  /// Calls visit(row, weight) for each row along x of particle n's cloud.
  template <class T, class Visit>
  void for_each_row_of_cloud(int n, T* origin, const Index3& stride, Visit&& visit) const {
    T* plane = origin + corner_[n];
#pragma GCC unroll 3
    for (int first = 0; first < rows; first += rows_in_y, plane += stride[Z]) {
      T* row = plane = opaque(plane);
#pragma GCC unroll 3
      for (int j = 0; j < rows_in_y; ++j, row = opaque(row + stride[Y]))
        visit(row, row_weight_[first + j][n]);
    }
  }

  using Packs = std::array<Pack, packets_per_batch>;

  std::array<Packs, 3> cell_;    // the nearest, in local indices
  std::array<Packs, 3> offset_;  // from its centre, in cells
  alignas(64) std::array<std::array<double, particles_per_batch>, 3> x_weight_;
  alignas(64) std::array<std::array<double, particles_per_batch>, rows> row_weight_;
  alignas(64) std::array<std::array<double, 4 * particles_per_batch>, 3> quads_;
  alignas(64) std::array<Index, particles_per_batch> corner_;
  Pack strayed_{};
  Vec3 scale_, centre_, first_, last_;
  const Packet* packets_ = nullptr;
  int count_ = 0;
};

}  // namespace streamsim
