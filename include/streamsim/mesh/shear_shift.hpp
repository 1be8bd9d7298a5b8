#pragma once

#include <complex>
#include <map>
#include <memory>
#include <vector>

#include "streamsim/mesh/buffer.hpp"
#include "streamsim/mesh/mesh.hpp"

struct fftw_plan_s;

namespace streamsim {

/// All keep sums, and the shift by -d is the transpose of that by d.
enum class Shift {
  fourier,  ///< exact for every wave, but it rings beside a spike
  unitary,  ///< the same, but the shortest wave moves by whole cells, and so is never damped
  linear,   ///< second order, but local and never negative
};

/// Slides a strip of the radial boundary along y.
class ShearShift {
 public:
  explicit ShearShift(const Mesh& mesh);

  /// f(y) <- f(y + distance) for a strip ordered [k][j][value]. Collective over the ranks along y.
  void apply(std::vector<double>& strip, int values_per_row, double distance, Shift method);

 private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s*)>;

  /// One plane of the strip. The shift is real, so a complex transform moves two lines of values.
  struct Plane {
    Plane(Index ny, int complex_lines);

    int lines;
    Buffer<std::complex<double>> values, work;  // [j][line]
    Plan forward, backward;
  };

  void set_phases(double distance, Shift method);
  void shift_by_phases(Plane& plane) const;
  void shift_linearly(Plane& plane, double distance) const;

  /// Shifts whole planes, stored [rank along y][plane][j][value].
  void shift_planes(double* values, Index planes, int values_per_row, double distance,
                    Shift method);

  const Mesh& mesh_;
  std::map<int, Plane> planes_;  // by their number of lines
  std::vector<std::complex<double>> phases_;
  std::vector<double> gathered_;
};

}  // namespace streamsim
