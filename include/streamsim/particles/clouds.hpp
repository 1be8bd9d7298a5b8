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
  using Directions = Dims;

  explicit Clouds(const Mesh& mesh) {
    for (const Axis axis : axes) {
      scale_[axis] = mesh.grid.inverse_spacing(axis);
      centre_[axis] = 0.5 * double(mesh.grid.cells[axis] - 1);
      first_[axis] = double(mesh.block.begin[axis]);
      last_[axis] = double(mesh.block.extent(axis) - 1);
    }
  }

  /// Takes up the batch that starts at `packets`, of which `remaining` particles are left.
  void locate(const Packet* packets, Index remaining) {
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
      for_each_axis<Dims>([&](Axis axis) {
        const Pack3 weights = function(offset_[axis][p]);
        for (int n = 0; n < 3; ++n) store(&weight_[axis][n][p * pack_size], weights[n]);
      });
    }
  }

  /// The vector in the last three components of `field`, at each particle.
  void interpolate(const Field& field, Pack3* result) {
    const double* origin = field.row(field.shape().components - 3, 0, 0);
    const Index pitch = field.pitch();
    const Index3 stride = field.strides();
    const Index last_row = last_row_of_cloud(stride);
    find_corners(stride);
    // Sum over y and z, keeping the three cells along x side by side in a quad ...
    for (int n = 0; n < packet_count() * pack_size; ++n) {
      for (const Axis axis : axes) {
        Quad sum{};
        const double* corner = origin + axis * pitch + corner_[n];
        prefetch(corner, last_row + 64);
        for_each_row_of_cloud(n, corner, stride, [&](const double* row, double weight) {
          sum += weight * load_quad(row);
        });
        store_quad(&quads_[axis][4 * n], sum);
      }
    }
    // ... then over x, a pack of particles at once.
    for (int p = 0; p < packet_count(); ++p) {
      const auto weight = [&](int cell) { return load(&weight_[X][cell][p * pack_size]); };
      for (const Axis axis : axes) {
        const Pack4 along_x = load_transposed(&quads_[axis][4 * p * pack_size]);
        result[p][axis] = weight(0) * along_x[0] + weight(1) * along_x[1] + weight(2) * along_x[2];
      }
    }
  }

  /// Sets the four values that each particle of packet `p` will assign.
  void carry(int p, const Pack4& values) {
    store_transposed(&quads_[0][4 * p * pack_size], values);
  }

  /// Adds what the particles carry to a field of deposit_shape.
  void assign(Field& deposit) {
    double* origin = deposit.row(0, 0, 0);
    const Index3 stride = deposit.strides();
    const Index last_row = last_row_of_cloud(stride);
    find_corners(stride);
    for (int n = 0; n < count_; ++n) {
      const Quad carried = load_quad(&quads_[0][4 * n]);
      const std::array<Quad, 3> along_x{weight_[X][0][n] * carried, weight_[X][1][n] * carried,
                                        weight_[X][2][n] * carried};
      prefetch(origin + corner_[n], last_row + 256);
      for_each_row_of_cloud(n, origin + corner_[n], stride, [&](double* row, double weight) {
        for (int i = 0; i < 3; ++i)
          store_quad(row + 4 * i, load_quad(row + 4 * i) + weight * along_x[i]);
      });
    }
  }

 private:
  /// Sorted particles sweep through memory, so only this row is new to the cache.
  static Index last_row_of_cloud(const Index3& stride) {
    return 2 * (Dims::has(Y) * stride[Y] + Dims::has(Z) * stride[Z]);
  }

  /// Where each cloud's lowest cell lies in a field.
  void find_corners(const Index3& stride) {
    for (int p = 0; p < packet_count(); ++p) {
      Pack corner{};
      for_each_axis<Dims>(
          [&](Axis axis) { corner += (cell_[axis][p] - 1) * double(stride[axis]); });
      const IndexPack index = to_index(corner);
      __builtin_memcpy(&corner_[p * pack_size], &index, sizeof(index));
    }
  }

  /// Calls visit(row, weight) for each row of three cells in particle n's cloud.
  template <class T, class Visit>
  [[gnu::always_inline]] void for_each_row_of_cloud(int n, T* corner, const Index3& stride,
                                                    Visit&& visit) const {
    const auto weights = [&](Axis axis) {
      return Dims::has(axis) ? Vec3{weight_[axis][0][n], weight_[axis][1][n], weight_[axis][2][n]}
                             : Vec3{1, 0, 0};
    };
    const Vec3 w_y = weights(Y), w_z = weights(Z);
    corner = opaque(corner);
#pragma GCC unroll 3
    for (int k = 0; k < (Dims::has(Z) ? 3 : 1); ++k) {
#pragma GCC unroll 3
      for (int j = 0; j < (Dims::has(Y) ? 3 : 1); ++j)
        visit(opaque(corner + j * stride[Y] + k * stride[Z]), w_y[j] * w_z[k]);
    }
  }

  template <class T, int N>
  using PerAxis = std::array<std::array<T, N>, 3>;

  PerAxis<Pack, packets_per_batch> cell_;    // the nearest, in local indices
  PerAxis<Pack, packets_per_batch> offset_;  // from its centre, in cells
  alignas(64) PerAxis<std::array<double, particles_per_batch>, 3> weight_;
  alignas(64) PerAxis<double, 4 * particles_per_batch> quads_;
  alignas(64) std::array<Index, particles_per_batch> corner_;
  Pack strayed_{};
  Vec3 scale_, centre_, first_, last_;
  int count_ = 0;
};

/// Calls visit(clouds, packets, first_packet) for each batch of `set`, located but not yet weighed.
/// Returns whether a particle strayed.
template <class Visit>
bool for_each_batch(const Mesh& mesh, ParticleSet& set, Visit&& visit) {
  bool strayed = false;
  with_dimensions(
      mesh.grid, [&](auto dims) __attribute__((flatten, noinline)) {
        Clouds<decltype(dims)> clouds(mesh);
        const Packet* packets = set.packets();
        for (Index first = 0; first < set.packet_count(); first += packets_per_batch) {
          clouds.locate(packets + first, set.size() - first * pack_size);
          visit(clouds, packets + first, first);
        }
        strayed = clouds.strayed();
      });
  return strayed;
}

}  // namespace streamsim
