#include "streamsim/particles/sharpening.hpp"

#include <vector>

namespace streamsim {
namespace {

/// f + near (f_1 + f_-1 - 2 f) + far (f_2 + f_-2 - 2 f), which keeps a uniform field exactly.
struct Filter {
  double near, far;

  /// A spline of order p smooths by sinc^p(k dx/2), whose inverse is 1 - a d2 + b d2 d2 + ...
  explicit Filter(double p) {
    const double a = p / 24, b = 3 * p / 640 + p * (p - 1) / 1152;
    near = -a - 4 * b;
    far = b;
  }

  void apply(const double* from, Index stride, double* to, Index count, double keep = 0) const {
    const double w1 = near, w2 = far;
    for (Index i = 0; i < count; i += pack_size) {
      const double* f = from + i;
      const Pack here = load(f);
      const Pack sharp = here + (w1 * (load(f + stride) + load(f - stride) - 2 * here) +
                                 w2 * (load(f + 2 * stride) + load(f - 2 * stride) - 2 * here));
      store(to + i, keep == 0 ? sharp : sharp + keep * load(to + i));
    }
  }
};

}  // namespace

void sharpen(const Mesh& mesh, const WeightFunction& weights, const Field& from, double keep,
             Field& to) {
  constexpr Index reach = 2;
  const Filter filter(weights.smoothing);
  const Index nx = mesh.block.extent(X), ny = mesh.block.extent(Y);
  const Index y_reach = mesh.grid.has(Y) ? reach : 0;
  const Index z_stride = mesh.grid.has(Z) ? from.strides()[Z] : 0;
  const Index length = nx + 2 * reach, pitch = (length + pack_size - 1) / pack_size * pack_size;
  std::vector<double> plane(pitch * (ny + 2 * y_reach) + pack_size), line(pitch + pack_size);

  for (Index k = 0; k < mesh.block.extent(Z); ++k) {
    for (const Axis axis : axes) {
      const int component = from.shape().components - 3 + axis;
      const auto plane_row = [&](Index j) { return &plane[(j + y_reach) * pitch]; };
      for (Index j = -y_reach; j < ny + y_reach; ++j)
        filter.apply(from.row(component, j, k) - reach, z_stride, plane_row(j), length);
      for (Index j = 0; j < ny; ++j) {
        if (y_reach > 0) filter.apply(plane_row(j), pitch, line.data(), length);
        filter.apply((y_reach > 0 ? line.data() : plane_row(j)) + reach, 1, to.row(axis, j, k), nx,
                     keep);
      }
    }
  }
}

}  // namespace streamsim
