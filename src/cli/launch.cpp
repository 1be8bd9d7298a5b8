#include "streamsim/cli/launch.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "streamsim/io/hdf5.hpp"
#include "streamsim/mesh/communicator.hpp"

namespace streamsim {

bool under_launcher() {
  constexpr std::array marks{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"};
  return std::ranges::any_of(marks, [](const char* name) { return std::getenv(name) != nullptr; });
}

bool output_is_terminal() {
  if (isatty(STDOUT_FILENO) == 0) return false;
  if (!under_launcher()) return true;
  // mpirun gives each rank a terminal wherever its own output goes, so look at that.
  std::error_code unknown;
  const std::string output =
      std::filesystem::read_symlink("/proc/" + std::to_string(getppid()) + "/fd/1", unknown);
  return output.starts_with("/dev/pts/") || output.starts_with("/dev/tty");
}

MpiSession::MpiSession() {
  h5::prepare_libraries();
  if (!under_launcher()) {  // one process needs no daemon, and no search for a network
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);  // lone runs would race for the same one
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  check_mpi(MPI_Init(nullptr, nullptr));
  check_mpi(MPI_Comm_rank(MPI_COMM_WORLD, &rank_));
  check_mpi(MPI_Comm_size(MPI_COMM_WORLD, &size_));
}

MpiSession::~MpiSession() { MPI_Finalize(); }

void MpiSession::abort_others(int status) const {
  if (size_ > 1) MPI_Abort(MPI_COMM_WORLD, status);
}

}  // namespace streamsim
