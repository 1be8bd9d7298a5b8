#pragma once

// Files that are whole or absent. Failures throw, on this rank alone.

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace streamsim {

namespace fs = std::filesystem;

/// What a file is called until it is whole.
inline constexpr std::string_view partial_suffix = ".partial";
fs::path partial_path(const fs::path& path);

/// An open file.
class Descriptor {
 public:
  Descriptor(fs::path path, int flags);
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor();

  [[nodiscard]] int number() const { return number_; }

  /// Adds all of `text`, or none of it.
  void append(std::string_view text) const;

  /// Claims disk space for the first `bytes`, so that a full disk shows at once.
  void reserve(std::int64_t bytes) const;

  /// Returns when the contents are on the disk.
  void sync() const;

  /// Whether the file system has the locks that MPI-IO uses. It may hold a shared one until closed.
  [[nodiscard]] bool takes_locks() const;

 private:
  [[noreturn]] void fail(int error) const;

  fs::path path_;
  int number_;
};

/// Flushes the partial file and gives it the name `path`.
void publish(const fs::path& path);

void write_whole_file(const fs::path& path, std::string_view text);

}  // namespace streamsim
