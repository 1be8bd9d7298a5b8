#pragma once

#include <stdexcept>

namespace streamsim {

// Both errors are thrown by all ranks together, so one prints and all exit in good order. Any other
// exception is taken to be one rank's alone, and aborts the job.

/// Bad input: exit status 2.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A run that cannot go on: exit status 1.
struct RunError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace streamsim
