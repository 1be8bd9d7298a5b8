#include "streamsim/io/dataset_filler.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <thread>

namespace streamsim {
namespace {

/// ROMIO reads a colon in a path as the name of a file system, so files are opened from their
/// folder.
h5::Handle open_for_all_ranks(const fs::path& path, const Communicator& world) {
  const h5::Handle access(H5Pcreate(H5P_FILE_ACCESS));
  h5::check(H5Pset_fapl_mpio(access, world.handle(), MPI_INFO_NULL));
  std::optional<Descriptor> start;
  world.together([&] {
    start.emplace(".", O_RDONLY);
    Descriptor(path, O_WRONLY).sync();  // every rank sees the file, or none goes on
  });
  fs::current_path(fs::absolute(path).parent_path());
  const hid_t file = H5Fopen(path.filename().c_str(), H5F_ACC_RDWR, access);
  if (fchdir(start->number()) != 0) throw std::runtime_error("the working directory is gone");
  std::optional<h5::Handle> opened;
  world.together([&] { opened.emplace(file); });
  return std::move(*opened);
}

bool completes_within(MPI_Request& request, double seconds) {
  int complete = 0;
  for (const Stopwatch watch; complete == 0 && watch.seconds() < seconds;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    check_mpi(MPI_Test(&request, &complete, MPI_STATUS_IGNORE));
  }
  return complete != 0;
}

}  // namespace

std::string failed_write(const fs::path& path, const std::string& cause) {
  return fmt::format("cannot write {}: {}. Check the disk and its quota, then go on with --resume.",
                     path.string(), cause);
}

DatasetFiller::DatasetFiller(const fs::path& path, const Communicator& world)
    : path_(path),
      world_(world),
      file_(open_for_all_ranks(path, world)),
      transfer_(H5Pcreate(H5P_DATASET_XFER)) {
  h5::check(H5Pset_dxpl_mpio(transfer_, H5FD_MPIO_COLLECTIVE));
}

std::uint64_t DatasetFiller::finish() {
  collectively([&] { h5::check(H5Fflush(file_, H5F_SCOPE_GLOBAL)); });
  collectively([&] { file_.close(); });
  return world_.wrapping_sum(checksum_);
}

/// A rank that fails leaves a collective call of HDF5 early, and the others may wait in it for
/// ever. If they do not come out, this rank throws alone, which aborts the job.
void DatasetFiller::collectively(const std::function<void()>& call) {
  std::optional<std::string> cause;
  try {
    call();
  } catch (const std::exception& error) {
    cause = error.what();
  }
  MPI_Request all_out{};
  check_mpi(MPI_Ibarrier(world_.handle(), &all_out));
  if (cause && !completes_within(all_out, 2)) {
    // Of several ranks that failed, the one that removes the file speaks for all.
    const bool another_speaks = unlink(path_.c_str()) != 0 && errno == ENOENT;
    if (!another_speaks || !completes_within(all_out, 60)) {
      file_.abandon();  // closing is collective too
      throw std::runtime_error(failed_write(path_, *cause));
    }
  }
  check_mpi(MPI_Wait(&all_out, MPI_STATUS_IGNORE));
  world_.together([&] {
    if (cause) throw std::runtime_error(*cause);
  });
}

}  // namespace streamsim
