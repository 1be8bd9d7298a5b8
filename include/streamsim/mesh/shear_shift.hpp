#pragma once

#include <complex>
#include <memory>
#include <vector>

#include "streamsim/mesh/buffer.hpp"
#include "streamsim/mesh/mesh.hpp"

struct fftw_plan_s;

namespace streamsim {

/// Slides a strip of the radial boundary along y, by a phase in Fourier space.
class ShearShift {
 public:
  explicit ShearShift(const Mesh& mesh);

  /// f(y) <- f(y + distance) for a strip ordered [k][j][value]. Collective over the ranks along y.
  void apply(std::vector<double>& strip, int values_per_row, double distance);

 private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s*)>;

  /// The shift is real, so one complex transform moves two lines of values.
  static constexpr int complex_lines = 2 * ghost_width;

  void set_phases(double distance);

  /// Shifts whole planes, stored [rank along y][plane][j][value].
  void shift_planes(double* values, Index planes, int values_per_row);

  const Mesh& mesh_;
  Buffer<std::complex<double>> plane_;     // [j][line]
  Buffer<std::complex<double>> spectrum_;  // likewise
  std::vector<std::complex<double>> phases_;
  std::vector<double> gathered_;
  Plan forward_;
  Plan backward_;
};

}  // namespace streamsim
