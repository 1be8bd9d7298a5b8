#include "streamsim/particles/meeting.hpp"

#include "streamsim/particles/migration.hpp"

namespace streamsim {

Meeting::Meeting(const Mesh& mesh, Halo& halo, Timers& timers, int species_count)
    : mesh_(mesh), halo_(halo), timers_(timers), deposit_(mesh, deposit_shape) {
  for (int s = 0; s < species_count; ++s) flocks_.push_back({{}, Lookout(mesh)});
}

Survey Meeting::survey() const {
  Survey survey{.faulty = strayed_ ? 1.0 : 0.0};
  for (const Flock& flock : flocks_) survey.merge(flock.lookout.survey());
  return survey;
}

void Meeting::look_over_all() {
  for (auto& [set, lookout] : flocks_)
    lookout.inspect<Dimensions<true, true>>(set.packets(), 0, set.packet_count());
}

void Meeting::forget_survey() {
  for (Flock& flock : flocks_) flock.lookout.reset();
}

void Meeting::migrate(double time) {
  const auto timer = timers_.time(Phase::migration);
  for (auto& [set, lookout] : flocks_) streamsim::migrate(mesh_, time, lookout.outliers(), set);
}

void Meeting::sort() {
  const auto timer = timers_.time(Phase::sorting);
  for (Flock& flock : flocks_) flock.set.sort_by_cell(mesh_);
}

}  // namespace streamsim
