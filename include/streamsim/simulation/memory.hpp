#pragma once

#include <string>

#include "streamsim/config/run_file.hpp"
#include "streamsim/mesh/communicator.hpp"

namespace streamsim {

/// Bytes that a rank needs for this share of the particles, beyond the libraries' fixed share.
double memory_needed(const Parameters& parameters, const Index3& split, double particle_share);

/// Bytes that the busiest rank needs at the start.
double memory_per_rank(const Parameters& parameters, const Index3& split);

/// Bytes that the processes of this job may use on this machine.
double memory_of_node();

/// Throws an InputError, with the figure needed, if the run cannot fit. Collective.
void check_memory(const RunFile& run, const Index3& split, const Communicator& world);

/// The most that this process has held so far, in bytes.
double peak_memory();

/// As in "1.5 GiB".
std::string format_bytes(double bytes);

}  // namespace streamsim
