#pragma once

// What is wrong with a run file, gathered so that the user hears of it all at once.

#include <initializer_list>
#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace streamsim::config {

/// Stands for the line of whatever came from --set.
inline constexpr int command_line = 0;

/// Text that cannot be read any further.
struct BadText : std::runtime_error {
  BadText(int line, const std::string& message) : std::runtime_error(message), line(line) {}
  int line;
};

/// A value that its key cannot take. Whoever catches this knows the key and the line.
struct BadValue : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The user's text, cut to fit on one line of a message.
std::string printable(std::string_view text);

/// "grid" for "grid.cells".
std::string section_of(std::string_view key);

class Faults {
 public:
  explicit Faults(std::string file_name) : file_name_(std::move(file_name)) {}

  /// Notes where a dotted key or a section was given.
  void locate(const std::string& key, int line) { lines_[key] = line; }
  [[nodiscard]] std::map<std::string, std::string> origins() const;

  void add(int line, const std::string& message);

  /// Adds a fault on the line of `key`, or else of its section, and distrusts the key.
  void blame(const std::string& key, const std::string& message);

  /// Spares a key, or a whole section, further checks: they would only echo an earlier fault.
  void distrust(const std::string& key) { distrusted_.insert(key); }
  [[nodiscard]] bool trusts(std::initializer_list<std::string_view> keys) const;

  /// Throws an InputError with one fault on each line, in the order of the file.
  void throw_if_any() const;

 private:
  [[nodiscard]] std::string origin(int line) const;

  std::string file_name_;
  std::map<std::string, int> lines_;
  std::multimap<int, std::string> messages_;
  std::set<std::string> distrusted_;
};

}  // namespace streamsim::config
