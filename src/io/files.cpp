#include "streamsim/io/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace streamsim {

fs::path partial_path(const fs::path& path) { return fs::path(path) += partial_suffix; }

Descriptor::Descriptor(fs::path path, int flags)
    : path_(std::move(path)), number_(open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (number_ < 0) fail(errno);
}

Descriptor::~Descriptor() { close(number_); }

void Descriptor::fail(int error) const {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw std::runtime_error(fmt::format(
      "cannot write {}: {}. {}, then go on with --resume.", path_.string(), std::strerror(error),
      full ? "Free some disk space or raise the quota" : "Check the folder and its permissions"));
}

void Descriptor::append(std::string_view text) const {
  const off_t length = lseek(number_, 0, SEEK_END);
  while (!text.empty()) {
    const ssize_t written = write(number_, text.data(), text.size());
    if (written >= 0) {
      text.remove_prefix(written);
    } else if (const int error = errno; error != EINTR) {
      std::error_code ignored;
      fs::resize_file(path_, length, ignored);
      fail(error);
    }
  }
}

void Descriptor::reserve(std::int64_t bytes) const {
#ifdef __linux__
  // Not posix_fallocate, which would write every block where the file system cannot reserve.
  if (fallocate(number_, 0, 0, bytes) == 0) return;
  if (errno == ENOSPC || errno == EDQUOT || errno == EFBIG) fail(errno);
#endif
  const fs::space_info space = fs::space(path_);
  if (space.capacity > 0 && space.available < std::uintmax_t(bytes)) fail(ENOSPC);
}

void Descriptor::sync() const {
  if (fsync(number_) != 0 && errno != EINVAL) fail(errno);  // EINVAL: it has no such notion
}

bool Descriptor::takes_locks() const {
  struct flock whole_file {};
  whole_file.l_type = F_RDLCK;
  return fcntl(number_, F_SETLK, &whole_file) == 0 || errno == EAGAIN || errno == EACCES;
}

void publish(const fs::path& path) {
  Descriptor(partial_path(path), O_WRONLY).sync();
  fs::rename(partial_path(path), path);
  Descriptor(fs::absolute(path).parent_path(), O_RDONLY).sync();
}

void write_whole_file(const fs::path& path, std::string_view text) {
  try {
    Descriptor(partial_path(path), O_WRONLY | O_CREAT | O_TRUNC).append(text);
    publish(path);
  } catch (...) {
    unlink(partial_path(path).c_str());
    throw;
  }
}

}  // namespace streamsim
