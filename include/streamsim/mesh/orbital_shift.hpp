#pragma once

#include "streamsim/mesh/field.hpp"
#include "streamsim/mesh/line_fft.hpp"
#include "streamsim/mesh/pencils.hpp"

namespace streamsim {

/// The advection by the shear over a whole step, by a phase in Fourier space.
class OrbitalShift {
 public:
  explicit OrbitalShift(const Mesh& mesh);

  /// f(x, y) <- f(x, y + tilt x) in the block. Collective.
  void apply(Field& field, double tilt);

 private:
  using Complex = LineFft::Complex;

  OrbitalShift(const Mesh& mesh, const Layout& blocks, const Layout& pencils);
  void set_phases(double tilt);

  /// Shifts the lines of a plane. The shift is real, so a complex line holds two components.
  template <class Read, class Write>
  void shift_plane(Read&& read, Write&& write);

  const Mesh& mesh_;
  Pencils<Complex> block_, lines_;  // hold values only if y is split
  Transpose transpose_;
  LineFft fft_;
  std::vector<Complex> phases_;  // [x][k_y]
  double tilt_ = NAN;
};

}  // namespace streamsim
