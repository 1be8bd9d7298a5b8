#include "streamsim/simulation/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace streamsim {
namespace {

/// Times this close are one time: 3 x 0.1 is not quite 0.3.
constexpr double same_time = 1 + 1e-12;

double next_multiple(double interval, double after) {
  return (std::floor(after / interval) + 1) * interval;
}

}  // namespace

OutputEvent first_output(const Parameters& parameters, double time) {
  const OutputParameters& output = parameters.output;
  const bool is_listed = std::ranges::any_of(output.snapshots.times, [&](double listed) {
    return listed == 0 || std::abs(listed - time) <= (same_time - 1) * time;
  });
  return {time, true,
          is_listed || (output.snapshots.every && output.snapshot_from <= time * same_time),
          output.profile_every.has_value(), output.track_every.has_value()};
}

OutputEvent next_output(const Parameters& parameters, double time) {
  const OutputParameters& output = parameters.output;
  const double after = time * same_time, end = parameters.time.end;
  const auto next = [&](std::optional<double> interval, double from = 0) {
    if (!interval || from > end * same_time) return std::numeric_limits<double>::infinity();
    return std::min(from > after ? from : from + next_multiple(*interval, after - from), end);
  };
  const double series = next(output.series_every), profile = next(output.profile_every),
               track = next(output.track_every);
  double snapshot = next(output.snapshots.every, output.snapshot_from);
  if (const auto listed = std::ranges::upper_bound(output.snapshots.times, after);
      listed != output.snapshots.times.end())
    snapshot = *listed;

  const double latest = std::min({series, snapshot, profile, track}) * same_time;
  const std::array by_rank{end, snapshot, series, profile,
                           track};  // of times that are one, which is written
  return {*std::ranges::find_if(by_rank, [=](double due) { return due <= latest; }),
          series <= latest, snapshot <= latest, profile <= latest, track <= latest};
}

}  // namespace streamsim
