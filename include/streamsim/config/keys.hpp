#pragma once

// The one table of keys, which drives reading, defaults, writing, suggestions and resuming.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "streamsim/config/parameters.hpp"
#include "streamsim/config/tree.hpp"

namespace streamsim::config {

/// When a key has a meaning. By default it always has.
struct Condition {
  std::string decided_by;  ///< a key earlier in the table
  bool (*holds)(const Parameters&) = [](const Parameters&) { return true; };
  std::string otherwise;    ///< the message when the key is given in vain
  std::string alternative;  ///< the key that then takes its place, if any
};

struct Key {
  std::string name;                                        ///< dotted
  std::function<void(const YamlNode&, Parameters&)> read;  ///< throws BadValue
  std::function<std::string(const Parameters&)> write;     ///< the value, as YAML

  std::string example;  ///< of a value, if the key is required
  /// For a default that depends on earlier keys. The others are those of Parameters.
  void (*set_default)(Parameters&) = nullptr;
  Condition condition;
  bool may_change_on_resume = false;
  bool may_come_from_file = false;  ///< it is not required of `initial.type: file`

  [[nodiscard]] std::string_view section() const;
  [[nodiscard]] std::string_view leaf() const;
};

/// In the order in which they are read and written.
const std::vector<Key>& keys();

/// Null for an unknown name.
const Key* find_key(std::string_view name);

/// Whether the run follows a single wave: an eigenmode or a shear wave.
bool is_wave_setup(const Parameters& parameters);

}  // namespace streamsim::config
