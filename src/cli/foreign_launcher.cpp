#include "streamsim/cli/foreign_launcher.hpp"

#include <fmt/format.h>
#include <mpi.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <optional>
#include <string>

#include "streamsim/config/errors.hpp"
#include "streamsim/config/scalars.hpp"

namespace streamsim {
namespace {

/// A variable by which a launcher tells a process the size of its job, or its rank.
struct LauncherMark {
  const char* variable;
  Index value_if_alone;
  const char* launcher;
};

constexpr LauncherMark slurm_step_size{"SLURM_STEP_NUM_TASKS", 1, "srun"};

/// The first that is set decides, since an mpirun may itself run under srun. SLURM_NTASKS is no
/// mark: a batch script has it too.
constexpr std::array<LauncherMark, 6> launcher_marks{{
    {"OMPI_COMM_WORLD_SIZE", 1, "Open MPI's mpirun"},
    {"MV2_COMM_WORLD_SIZE", 1, "MVAPICH's launcher"},
    {"PMI_SIZE", 1, "a PMI launcher, such as MPICH's, Intel MPI's or srun"},
    {"MPI_LOCALNRANKS", 1, "MPICH's or Intel MPI's mpiexec"},  // with -pmi-port
    slurm_step_size,
    {"PMIX_RANK", 0, "a PMIx launcher"},  // which keeps the size out of the environment
}};

std::optional<Index> number_in_environment(const char* variable) {
  const char* const text = std::getenv(variable);
  Index number = 0;
  if (text == nullptr || config::convert_whole_text(text, number) != std::errc{}) return {};
  return number;
}

/// `srun -n 4 --pty bash` gives one shell, whose commands inherit the marks of four tasks.
bool started_from_srun_shell() {
  return std::getenv("SLURM_PTY_PORT") != nullptr &&
         number_in_environment("SLURM_TASK_PID") != getpid() &&
         number_in_environment("SLURM_PROCID").value_or(0) == 0;
}

/// Such as "Open MPI v4.1.4" or "MPICH Version: 4.0.2".
std::string name_of_own_mpi() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  std::string name;
  for (const char c : std::string_view(text.data())) {
    if (c == ',' || c == '\n') break;
    if (c != ' ' && c != '\t') {
      name += c;
    } else if (!name.ends_with(' ')) {
      name += ' ';
    }
  }
  return name;
}

}  // namespace

void refuse_foreign_launcher() {
  if (number_in_environment("STREAMSIM_SEPARATE_RUNS") == 1) return;
  for (const LauncherMark& mark : launcher_marks) {
    const std::optional<Index> value = number_in_environment(mark.variable);
    if (!value) continue;
    if (*value <= mark.value_if_alone) return;
    if (mark.variable == std::string_view(slurm_step_size.variable) && started_from_srun_shell())
      return;
    throw InputError(fmt::format(
        "several processes were started ({}={}, from {}), but this binary's MPI ({}) finds each "
        "alone, so each would do the whole run. Use the mpirun of that MPI, or give srun an --mpi "
        "option that suits it, or rebuild with the launcher's MPI. If separate runs are meant, set "
        "STREAMSIM_SEPARATE_RUNS=1.",
        mark.variable, *value, mark.launcher, name_of_own_mpi()));
  }
}

}  // namespace streamsim
