#include "streamsim/simulation/recorder.hpp"

#include "streamsim/diagnostics/measure.hpp"
#include "streamsim/io/restart.hpp"
#include "streamsim/io/snapshot_writer.hpp"

namespace streamsim {

Recorder::Recorder(State& state, const OutputFolder& folder) : state_(state), folder_(folder) {
  state.mesh.world.on_root([&] {
    folder.write_run_file(state.parameters);
    series_.emplace(folder.series(), state.clock.time);
    for (Index number = 0; number < state.clock.snapshots; ++number) {
      if (const auto entry = index_entry(folder.snapshot(number))) index_.push_back(*entry);
    }
    if (!index_.empty()) write_index();
  });
}

void Recorder::write_index() const {
  write_whole_file(folder_.index(), xdmf_index(state_.parameters, index_));
}

void Recorder::write_restart_point(const fs::path& path, const std::function<void()>& publish_it) {
  const Stopwatch watch;
  state_.mesh.world.on_root([&] { series_->sync(); });
  write_partial_snapshot(state_, path);
  state_.mesh.world.on_root(publish_it);
  seconds_per_file_ = std::max(seconds_per_file_, watch.seconds());
}

void Recorder::write(const OutputEvent& event, const StepLimits& steps) {
  Clock& clock = state_.clock;
  if (event.series) {
    Row row{{"time", clock.time},
            {"step", double(clock.steps)},
            {"dt", steps.gas},
            {"dt_dust", steps.dust}};
    measure(state_, row);
    state_.mesh.world.on_root([&] { series_->append(row); });
  }
  if (event.snapshot) {
    const fs::path path = folder_.snapshot(clock.snapshots++);
    write_restart_point(path, [&] {
      publish(path);
      index_.push_back({path.filename(), clock.time, state_.gravity.has_value()});
      write_index();
    });
  }
}

void Recorder::write_checkpoint() {
  write_restart_point(folder_.checkpoint(), [&] { folder_.publish_checkpoint(); });
  since_checkpoint_ = {};
}

}  // namespace streamsim
