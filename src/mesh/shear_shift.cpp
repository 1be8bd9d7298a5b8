#include "streamsim/mesh/shear_shift.hpp"

#include <fftw3.h>

#include <algorithm>
#include <numbers>

#include "streamsim/mesh/split.hpp"

namespace streamsim {
namespace {

fftw_plan plan_lines(int length, int lines, std::complex<double>* from, std::complex<double>* to,
                     int sign) {
  // A measured plan could differ from run to run, and restarts would no longer be exact.
  fftw_plan plan = fftw_plan_many_dft(1, &length, lines, reinterpret_cast<fftw_complex*>(from),
                                      nullptr, lines, 1, reinterpret_cast<fftw_complex*>(to),
                                      nullptr, lines, 1, sign, FFTW_ESTIMATE);
  if (plan == nullptr) throw std::runtime_error("FFTW cannot plan the shear shift");
  return plan;
}

}  // namespace

ShearShift::ShearShift(const Mesh& mesh)
    : mesh_(mesh),
      plane_(mesh.grid.cells[Y] * complex_lines),
      spectrum_(plane_.size()),
      phases_(mesh.grid.cells[Y]),
      forward_(plan_lines(int(phases_.size()), complex_lines, plane_.data(), spectrum_.data(),
                          FFTW_FORWARD),
               fftw_destroy_plan),
      backward_(plan_lines(int(phases_.size()), complex_lines, spectrum_.data(), plane_.data(),
                           FFTW_BACKWARD),
                fftw_destroy_plan) {}

void ShearShift::set_phases(double distance) {
  const Index ny = mesh_.grid.cells[Y];
  for (Index m = 0; 2 * m <= ny; ++m) {
    const double angle = 2 * std::numbers::pi * double(m) * distance / mesh_.grid.size[Y];
    // The Nyquist mode has no sine on the grid. Keeping its cosine makes the shift by -distance the
    // transpose of this one.
    phases_[m] = std::complex(std::cos(angle), 2 * m == ny ? 0 : std::sin(angle)) / double(ny);
    if (m > 0) phases_[ny - m] = std::conj(phases_[m]);
  }
}

void ShearShift::shift_planes(double* values, Index planes, int values_per_row) {
  const Index ny = mesh_.grid.cells[Y];
  const Index ranks = mesh_.split[Y];
  auto* const plane = reinterpret_cast<double*>(plane_.data());
  constexpr int row_length = 2 * complex_lines;
  const auto for_each_stored_row = [&](Index k, auto&& visit) {
    for (Index rank = 0; rank < ranks; ++rank) {
      const Index begin = share_begin(ny, ranks, rank), end = share_begin(ny, ranks, rank + 1);
      double* stored = values + (begin * planes + k * (end - begin)) * values_per_row;
      for (Index j = begin; j < end; ++j, stored += values_per_row)
        visit(stored, plane + j * row_length);
    }
  };
  for (Index k = 0; k < planes; ++k) {
    for_each_stored_row(k, [&](const double* stored, double* row) {
      for (int n = 0; n < row_length; ++n) row[n] = n < values_per_row ? stored[n] : 0;
    });
    fftw_execute(forward_.get());
    for (Index m = 0; m < ny; ++m) {
      const double cosine = phases_[m].real(), sine = phases_[m].imag();
      for (int line = 0; line < complex_lines; ++line) {
        auto& f = spectrum_[m * complex_lines + line];
        f = {f.real() * cosine - f.imag() * sine, f.real() * sine + f.imag() * cosine};
      }
    }
    fftw_execute(backward_.get());
    for_each_stored_row(k, [&](double* stored, const double* row) {
      for (int n = 0; n < row_length; ++n)
        if (n < values_per_row) stored[n] = row[n];
    });
  }
}

void ShearShift::apply(std::vector<double>& strip, int values_per_row, double distance) {
  set_phases(distance);
  const Communicator& line = mesh_.lines[Y];
  const Index ny = mesh_.grid.cells[Y], nz = mesh_.block.extent(Z);
  if (line.size() == 1) return shift_planes(strip.data(), nz, values_per_row);

  // The ranks along y trade their pieces of every plane for the whole of a few.
  const auto share = [&](Index total, int rank) {
    return share_begin(total, line.size(), rank + 1) - share_begin(total, line.size(), rank);
  };
  const Index planes = share(nz, line.rank());
  std::vector<int> rows_given, rows_taken;
  for (int rank = 0; rank < line.size(); ++rank) {
    rows_given.push_back(int(share(nz, rank) * mesh_.block.extent(Y)));
    rows_taken.push_back(int(planes * share(ny, rank)));
  }
  const int row_bytes = values_per_row * int(sizeof(double));
  gathered_.resize(planes * ny * values_per_row);
  line.exchange(strip.data(), rows_given, gathered_.data(), rows_taken, row_bytes);
  shift_planes(gathered_.data(), planes, values_per_row);
  line.exchange(gathered_.data(), rows_taken, strip.data(), rows_given, row_bytes);
}

}  // namespace streamsim
