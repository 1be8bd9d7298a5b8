#pragma once

namespace streamsim {

/// From now on SIGTERM, SIGINT and SIGUSR1 only ask for a stop, and a closed pipe or a file past
/// its size limit gives an error instead of killing the process.
void catch_stop_signals();

bool stop_was_signalled();

}  // namespace streamsim
