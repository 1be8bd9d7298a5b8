#pragma once

#include <complex>
#include <memory>

#include "streamsim/config/parameters.hpp"
#include "streamsim/mesh/buffer.hpp"

struct fftw_plan_s;

namespace streamsim {

/// Without the checks for infinities that keep the library's product from being vectorised.
inline std::complex<double> product(std::complex<double> a, std::complex<double> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// Fourier transforms of a few lines, gathered together so that they share cache lines. Every line
/// takes the same plan, so its bits do not depend on which others a rank holds.
class LineFft {
 public:
  using Complex = std::complex<double>;
  static constexpr Index lanes = 8;

  explicit LineFft(Index length);

  Complex* values(Index lane) { return &values_[lane * pitch_]; }
  Complex* spectrum(Index lane) { return &spectrum_[lane * pitch_]; }

  /// From the values to the spectrum, and back. There and back multiplies by the length.
  void forward(Index lane);
  void backward(Index lane);

 private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s*)>;

  Index pitch_;
  Buffer<Complex> values_, spectrum_;
  Plan forward_, backward_;
};

}  // namespace streamsim
