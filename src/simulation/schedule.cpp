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

OutputEvent first_output(const Parameters& parameters) {
  const SnapshotTimes& snapshots = parameters.output.snapshots;
  return {0, true, snapshots.every || (!snapshots.times.empty() && snapshots.times.front() == 0)};
}

OutputEvent next_output(const Parameters& parameters, double time) {
  const SnapshotTimes& snapshots = parameters.output.snapshots;
  const double after = time * same_time, end = parameters.time.end;
  const double series = std::min(next_multiple(parameters.output.series_every, after), end);
  double snapshot = std::numeric_limits<double>::infinity();
  if (snapshots.every) snapshot = std::min(next_multiple(*snapshots.every, after), end);
  if (const auto listed = std::ranges::upper_bound(snapshots.times, after);
      listed != snapshots.times.end())
    snapshot = *listed;

  const double latest = std::min(series, snapshot) * same_time;
  const bool is_end = end <= latest, is_snapshot = snapshot <= latest;
  return {is_end ? end : is_snapshot ? snapshot : series, series <= latest, is_snapshot};
}

}  // namespace streamsim
