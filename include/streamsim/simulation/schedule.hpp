#pragma once

#include "streamsim/config/parameters.hpp"

namespace streamsim {

struct OutputEvent {
  double time;
  bool series;
  bool snapshot;
  bool profile = false;
  bool track = false;
};

/// What is written at the start, for which a listed time of 0 stands.
OutputEvent first_output(const Parameters& parameters, double time = 0);

/// The first output after `time`. It depends on nothing else, so a resumed run keeps the schedule.
OutputEvent next_output(const Parameters& parameters, double time);

}  // namespace streamsim
