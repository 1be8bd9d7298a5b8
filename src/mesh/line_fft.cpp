#include "streamsim/mesh/line_fft.hpp"

#include <fftw3.h>

#include <stdexcept>

namespace streamsim {
namespace {

fftw_complex* for_fftw(LineFft::Complex* values) { return reinterpret_cast<fftw_complex*>(values); }

// A measured plan could differ from run to run, and restarts would no longer be exact.
fftw_plan plan_line(Index length, LineFft::Complex* from, LineFft::Complex* to, int sign) {
  fftw_plan plan = fftw_plan_dft_1d(int(length), for_fftw(from), for_fftw(to), sign, FFTW_ESTIMATE);
  if (plan == nullptr) throw std::runtime_error("FFTW cannot plan a transform");
  return plan;
}

}  // namespace

LineFft::LineFft(Index length)
    : pitch_(length / 4 * 4 + 4),  // aligned alike, and not in the same sets of the cache
      values_(lanes * pitch_),
      spectrum_(lanes * pitch_),
      forward_(plan_line(length, values(0), spectrum(0), FFTW_FORWARD), fftw_destroy_plan),
      backward_(plan_line(length, spectrum(0), values(0), FFTW_BACKWARD), fftw_destroy_plan) {}

void LineFft::forward(Index lane) {
  fftw_execute_dft(forward_.get(), for_fftw(values(lane)), for_fftw(spectrum(lane)));
}

void LineFft::backward(Index lane) {
  fftw_execute_dft(backward_.get(), for_fftw(spectrum(lane)), for_fftw(values(lane)));
}

}  // namespace streamsim
