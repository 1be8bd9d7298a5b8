#include "streamsim/config/entries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "streamsim/config/keys.hpp"
#include "streamsim/config/layout.hpp"
#include "streamsim/config/spelling.hpp"
#include "streamsim/config/text.hpp"

namespace streamsim::config {
namespace {

std::vector<std::string_view> section_names() {
  std::vector<std::string_view> names;
  for (const Key& key : keys()) {
    if (names.empty() || names.back() != key.section()) names.push_back(key.section());
  }
  return names;
}

bool is_section(std::string_view name) {
  const auto names = section_names();
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// Without their section. An empty `section` stands for all.
std::vector<std::string_view> key_names_in(std::string_view section) {
  std::vector<std::string_view> names;
  for (const Key& key : keys()) {
    if (section.empty() || key.section() == section) names.push_back(key.leaf());
  }
  return names;
}

/// The key or section that an unknown name, misspelt or misplaced, most likely stands for.
std::string intended_name(const std::string& name) {
  const std::size_t dot = name.rfind('.');
  std::string leaf = name.substr(dot + 1);
  const auto all = key_names_in("");
  if (is_section(leaf)) return leaf;

  std::string_view guess;
  if (std::find(all.begin(), all.end(), leaf) == all.end()) {
    if (dot == std::string::npos) {
      guess = closest_word(leaf, section_names());
      if (!guess.empty()) return std::string(guess);
    } else {
      const std::string section = section_of(name);
      guess = closest_word(leaf, key_names_in(section));
      if (!guess.empty() && is_section(section)) return fmt::format("{}.{}", section, guess);
    }
  }
  if (guess.empty()) guess = closest_word(leaf, all);
  for (const Key& key : keys()) {
    if (key.leaf() == guess) return key.name;
  }
  return {};
}

/// Walks the mappings of the file, or of one override.
class EntryCollector {
 public:
  EntryCollector(Faults& faults, bool from_file) : faults_(faults), from_file_(from_file) {}

  Entries take_entries() { return std::move(entries_); }

  void add_mapping(const std::string& prefix, const YamlNode& mapping, bool merged) {
    std::vector<const YamlNode*> merges;
    for (std::size_t i = 0; i + 1 < mapping.children.size(); i += 2) {
      const YamlNode& key = mapping.children[i];
      const YamlNode& value = mapping.children[i + 1];
      if (key.text == "<<" && value.kind == YamlNode::Kind::mapping) {
        merges.push_back(&value);
        continue;
      }
      // YAML's merged keys yield to those that are written out.
      const std::string name = prefix + folded(key.text);
      if (merged && first_lines_.contains(name)) continue;
      add(name, from_file_ ? key.line : command_line, value);
    }
    for (const YamlNode* merge : merges) add_mapping(prefix, *merge, true);
  }

  void add(const std::string& name, int line, const YamlNode& value) {
    const bool section = is_section(name);
    if (!section && find_key(name) == nullptr) {
      refuse_unknown(name, line);
      return;
    }
    const auto [first, is_new] = first_lines_.emplace(name, line);
    if (!is_new) {
      const std::string earlier =
          from_file_ ? fmt::format(" (first on line {})", first->second) : "";
      faults_.add(line, fmt::format("{}: repeated{}; {}", name, earlier,
                                    section ? "join the two sections" : "keep only one"));
      faults_.distrust(name);
      return;
    }
    if (from_file_ || !section) faults_.locate(name, line);
    if (section) {
      add_section(name, line, value);
    } else {
      entries_.emplace(name, Entry{value, line});
    }
  }

 private:
  void add_section(const std::string& name, int line, const YamlNode& value) {
    if (value.kind == YamlNode::Kind::mapping) {
      add_mapping(name + ".", value, false);
    } else if (value.kind != YamlNode::Kind::empty ||
               !from_file_) {  // its keys may be commented out
      faults_.add(line, fmt::format("{}: this is a section, so give `key: value` pairs for {}",
                                    name, one_of(key_names_in(name))));
      faults_.distrust(name);
    }
  }

  void refuse_unknown(const std::string& name, int line) {
    const std::string intended = intended_name(name);
    const std::string section = section_of(name);
    const std::string leaf = name.substr(name.rfind('.') + 1);
    std::string mend;
    if (!intended.empty()) {
      mend = fmt::format("did you mean {}?", intended);
      if (from_file_ && (intended == leaf || (name == leaf && intended.ends_with("." + leaf)))) {
        mend += " Check the indentation";
      }
      faults_.distrust(intended);
    } else if (leaf.find_first_of("0123456789") == 0) {
      mend = "if a decimal comma split a number here, write it with a point";
    } else if (is_section(section)) {
      mend = fmt::format("{} takes {}", section, one_of(key_names_in(section)));
    } else {
      mend = fmt::format("a section is one of {}", one_of(section_names()));
    }
    faults_.add(line, fmt::format("{}: unknown key; {}", printable(name), mend));
  }

  Faults& faults_;
  bool from_file_;
  std::map<std::string, int> first_lines_;
  Entries entries_;
};

}  // namespace

Entries file_entries(const std::string& bytes, Faults& faults) {
  YamlNode root;
  try {
    std::string text = decode_text(bytes);
    check_layout(text, faults);
    faults.throw_if_any();
    root = parse_yaml(std::move(text));
  } catch (const BadText& error) {
    faults.add(error.line, error.what());
  }
  if (root.kind == YamlNode::Kind::scalar || root.kind == YamlNode::Kind::list) {
    faults.add(root.line, "not a run file; write sections such as `grid:` with keys under them");
  }
  faults.throw_if_any();

  EntryCollector collector(faults, true);
  collector.add_mapping("", root, false);
  return collector.take_entries();
}

Entries override_entries(const std::vector<std::string>& overrides, Faults& faults) {
  Entries entries;
  for (const std::string& assignment : overrides) {
    const std::size_t equals = assignment.find('=');
    std::string name = folded(assignment.substr(0, equals));
    try {
      name = folded(decode_text(name));
      if (equals == std::string::npos || name.empty()) {
        throw BadText(command_line, "write KEY=VALUE, as in --set time.end=10");
      }
      EntryCollector collector(faults, false);
      collector.add(name, command_line, parse_yaml(decode_text(assignment.substr(equals + 1))));
      for (auto& [key, entry] : collector.take_entries()) entries[key] = std::move(entry);
    } catch (const BadText& error) {
      faults.add(command_line,
                 fmt::format("{}: {}", printable(name.empty() ? assignment : name), error.what()));
      faults.distrust(name);
    }
  }
  return entries;
}

}  // namespace streamsim::config
