#pragma once

#include "streamsim/config/parameters.hpp"

namespace streamsim {

struct OutputEvent {
  double time;
  bool series;
  bool snapshot;
};

/// What is written at t = 0.
OutputEvent first_output(const Parameters& parameters);

/// The first output after `time`. It depends on nothing else, so a resumed run keeps the schedule.
OutputEvent next_output(const Parameters& parameters, double time);

}  // namespace streamsim
