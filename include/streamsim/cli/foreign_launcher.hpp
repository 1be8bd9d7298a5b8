#pragma once

// A launcher that this binary's MPI cannot talk to starts many one-rank copies of the same run.

namespace streamsim {

/// For a process that MPI finds to be alone: throws InputError if it was launched as one of
/// several.
void refuse_foreign_launcher();

}  // namespace streamsim
