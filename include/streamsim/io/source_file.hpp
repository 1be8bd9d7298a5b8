#pragma once

// What `initial.type: file` starts from: a snapshot, or a file that the Python package wrote.

#include "streamsim/config/run_file.hpp"
#include "streamsim/io/hdf5.hpp"

namespace streamsim {

struct SourceFile {
  std::filesystem::path path;
  GridParameters grid;
  double time = 0;
  Index species = 0;                     ///< 0 if it holds no dust
  std::vector<double> dust_density;      ///< the mean of each species, if it says
  std::vector<Index> particle_counts;    ///< of each species, if it holds particles
  std::optional<Parameters> parameters;  ///< of a snapshot

  /// The species of the file that one of the run's starts from.
  [[nodiscard]] Index source_of(Index run_species) const { return species == 1 ? 0 : run_species; }
};

/// Reads the file's header, checks that the run can start from it, and gives the run any amounts of
/// dust that it left out. Throws an InputError with the cause.
SourceFile open_source(RunFile& run);

/// For a run that resumes, and so has no need of its source: takes those amounts from `before`.
void inherit_amounts(const Parameters& before, RunFile& run);

}  // namespace streamsim
