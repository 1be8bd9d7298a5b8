// Measures what one core can do at best: its arithmetic, and its bandwidth to each level of memory.
// Build it with `cmake --build build --target machine_limits`.

#include <fmt/format.h>

#include <algorithm>

#include "streamsim/mesh/buffer.hpp"
#include "streamsim/mesh/simd.hpp"
#include "streamsim/mesh/timers.hpp"

using namespace streamsim;

namespace {

template <class Work>
double best_seconds(Work&& work) {
  double best = 1e9;
  for (int trial = 0; trial < 7; ++trial) {
    const Stopwatch watch;
    work();
    best = std::min(best, watch.seconds());
  }
  return best;
}

/// Independent multiply-adds, enough of them to fill the pipelines.
double flops_per_second() {
  constexpr int chains = 12, rounds = 5'000'000;
  volatile double factor = 0.999;  // hidden from the optimiser
  const double seconds = best_seconds([&] {
    const double a = factor;
    std::array<Pack, chains> sums{};
    for (int n = 0; n < chains; ++n) sums[n] += double(n);
    for (int round = 0; round < rounds; ++round)
      for (Pack& sum : sums) sum = sum * a + a;
    for (const Pack& sum : sums) factor = a + 0 * total(sum);
  });
  return 2.0 * pack_size * chains * rounds / seconds;
}

/// y += a x, which like the kernels reads two arrays and writes one of them back.
double bytes_per_second(std::size_t working_set) {
  const std::size_t length = working_set / (2 * sizeof(double));
  const std::size_t sweeps = (std::size_t{1} << 30) / working_set;
  Buffer<double> x(length), y(length);
  std::fill_n(x.data(), length, 1.0);
  const double seconds = best_seconds([from = x.data(), to = y.data(), length, sweeps] {
    for (std::size_t sweep = 0; sweep < sweeps; ++sweep)
      for (std::size_t i = 0; i < length; i += pack_size)
        store(to + i, load(to + i) + 0.5 * load(from + i));
  });
  return 3.0 * sizeof(double) * double(length * sweeps) / seconds;
}

}  // namespace

int main() {
  fmt::print("arithmetic: {:.0f} GFLOP/s\n", flops_per_second() / 1e9);
  for (const std::size_t kib : {512, 8 << 10, 24 << 10, 64 << 10, 1 << 20})
    fmt::print("bandwidth over {:6.1f} MiB: {:.0f} GB/s\n", double(kib) / 1024,
               bytes_per_second(kib << 10) / 1e9);
}
