// Succeeds only if it was compiled and linked for strict arithmetic.

#include <complex>
#include <cstdio>

#include "../../src/cli/arithmetic.cpp"

int main() try {
  const bool started_strict = streamsim::keeps_subnormal_numbers();
  streamsim::require_strict_arithmetic();
  if (!started_strict) throw std::runtime_error("start-up code flushes small numbers to zero");
  const std::complex<double> huge(streamsim::at_run_time(1e200), 1e200);
  const std::complex<double> other(streamsim::at_run_time(1e200), 0);
  if ((huge / other).real() != 1) throw std::runtime_error("complex division overflows");
  return 0;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
