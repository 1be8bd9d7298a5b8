#pragma once

// YAML text to a tree of uninterpreted values, within the stated limits.

#include <string>
#include <vector>

namespace streamsim::config {

struct YamlNode {
  enum class Kind { empty, scalar, list, mapping };

  Kind kind = Kind::empty;
  int line = 1;
  int offset = 0;                  ///< in the text, which tells `1,5` from `1, 5`
  std::string text;                ///< of a scalar
  std::vector<YamlNode> children;  ///< a list's items, or a mapping's keys and values by turns
};

/// The one document in `text`, with aliases expanded and repeated keys kept. Throws BadText.
YamlNode parse_yaml(std::string text);

}  // namespace streamsim::config
