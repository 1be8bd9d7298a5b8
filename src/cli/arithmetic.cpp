// Compilers do not announce every fast-math flag by a macro, so this tries the arithmetic itself.

#include "streamsim/cli/arithmetic.hpp"

#include <cfenv>
#include <cmath>
#include <limits>
#include <string>

#include "streamsim/config/errors.hpp"
#include "streamsim/mesh/simd.hpp"

namespace streamsim {
namespace {

/// Keeps the compiler from working out the answer.
double at_run_time(double value) {
  const volatile double hidden = value;
  return hidden;
}

bool rounds_to(double value, int whole) {
  const Pack rounded = round_to_nearest(broadcast(at_run_time(value)));
  return rounded[0] == whole && to_index(rounded)[0] == whole;
}

bool rounds_to_nearest() {
  return rounds_to(2.25, 2) && rounds_to(2.75, 3) && rounds_to(-2.75, -3);
}

bool detects_non_finite_numbers() {
  const double infinite = 1 / at_run_time(0), invalid = infinite * at_run_time(0);
  return std::isinf(infinite) && std::isnan(invalid) && !std::isfinite(infinite) &&
         !std::isfinite(invalid);
}

bool keeps_subnormal_numbers() {
  constexpr double least_normal = std::numeric_limits<double>::min();
  return at_run_time(at_run_time(least_normal) / 2) * 2 == least_normal;
}

[[noreturn]] void refuse_arithmetic(const std::string& fault) {
  throw RunError("this binary's arithmetic " + fault +
                 ", so its results would be wrong. Rebuild it without fast-math flags, such as "
                 "-Ofast, -ffast-math and -fp-model=fast, which a compiler wrapper may be adding.");
}

}  // namespace

void require_strict_arithmetic() {
  std::fesetenv(FE_DFL_ENV);
  if (!rounds_to_nearest()) refuse_arithmetic("does not round to the nearest number");
  if (!detects_non_finite_numbers()) refuse_arithmetic("cannot detect NaN and infinity");
  if (!keeps_subnormal_numbers()) refuse_arithmetic("flushes small numbers to zero");
}

}  // namespace streamsim
