#include "streamsim/config/faults.hpp"

#include <algorithm>

#include "streamsim/config/errors.hpp"

namespace streamsim::config {

std::string printable(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;  // whole UTF-8 characters
  std::string shown(text.substr(0, length));
  for (char& c : shown) {
    if (static_cast<unsigned char>(c) < ' ') c = ' ';
  }
  return length < text.size() ? shown + "..." : shown;
}

std::string section_of(std::string_view key) { return std::string(key.substr(0, key.find('.'))); }

std::string Faults::origin(int line) const {
  return line == command_line ? "--set" : file_name_ + ":" + std::to_string(line);
}

std::map<std::string, std::string> Faults::origins() const {
  std::map<std::string, std::string> result;
  for (const auto& [key, line] : lines_) result[key] = origin(line);
  return result;
}

void Faults::add(int line, const std::string& message) { messages_.emplace(line, message); }

void Faults::blame(const std::string& key, const std::string& message) {
  auto given = lines_.find(key);
  if (given == lines_.end()) given = lines_.find(section_of(key));
  add(given == lines_.end() ? 1 : given->second, key + ": " + message);
  distrust(key);
}

bool Faults::trusts(std::initializer_list<std::string_view> keys) const {
  return std::none_of(keys.begin(), keys.end(), [&](std::string_view key) {
    return distrusted_.contains(std::string(key)) || distrusted_.contains(section_of(key));
  });
}

void Faults::throw_if_any() const {
  if (messages_.empty()) return;
  constexpr std::size_t most_shown = 50;  // more than there are keys: this is not a run file
  std::string report;
  std::size_t shown = 0;
  for (const auto& [line, message] : messages_) {
    if (shown > 0) report += '\n';
    if (shown == most_shown) {
      report += file_name_ + ": and " + std::to_string(messages_.size() - shown) + " more faults";
      break;
    }
    report += origin(line) + ": " + message;
    ++shown;
  }
  throw InputError(report);
}

}  // namespace streamsim::config
