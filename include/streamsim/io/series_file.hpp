#pragma once

#include <optional>

#include "streamsim/diagnostics/series.hpp"
#include "streamsim/io/files.hpp"

namespace streamsim {

/// The whole rows of a series.csv; nothing if it is missing.
Series read_series(const fs::path& path);

/// Appends to series.csv a whole row at a time, so that it can be read while the run goes on.
class SeriesFile {
 public:
  /// Keeps the rows up to `time`: a killed run may have written more than its restart point knows.
  SeriesFile(fs::path path, double time);

  void append(const Row& row);

  /// Puts the rows on the disk, before a restart point that counts on them.
  void sync() const;

 private:
  void rewrite(const Series& series);

  fs::path path_;
  std::vector<std::string> names_;
  std::optional<Descriptor> file_;
};

}  // namespace streamsim
