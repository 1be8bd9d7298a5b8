#pragma once

// Run files in, checked parameters out, and back. Nothing outside this folder sees YAML.

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "streamsim/config/parameters.hpp"

namespace streamsim {

/// A run file that has been read and checked.
struct RunFile {
  Parameters parameters;
  std::string name;
  std::map<std::string, std::string> origins;  ///< of each key and section that was given

  /// "linA.yaml:12: grid.cells" or "--set: grid.cells", to open a message about a dotted key.
  [[nodiscard]] std::string where(const std::string& key) const;
};

/// The bytes of a run file. Throws InputError.
std::string read_run_file(const std::filesystem::path& path);

/// Applies the KEY=VALUE `overrides` to the file `name`. One InputError lists all the faults.
RunFile parse_run_file(const std::string& bytes, const std::string& name,
                       const std::vector<std::string>& overrides = {});

/// A run file that gives exactly these parameters, with the defaults written out.
std::string to_yaml(const Parameters& parameters);

/// The same as JSON, nested as in the run file. parse_run_file reads this too.
std::string to_json(const Parameters& parameters);

/// Throws an InputError that names each key which a resumed run may not change, but does.
void check_resumable(const Parameters& before, const RunFile& now);

}  // namespace streamsim
