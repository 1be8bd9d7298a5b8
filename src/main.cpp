#include <iostream>
#include <optional>
#include <sstream>

#include "streamsim/cli/arithmetic.hpp"
#include "streamsim/cli/commands.hpp"
#include "streamsim/cli/foreign_launcher.hpp"
#include "streamsim/cli/launch.hpp"
#include "streamsim/cli/signals.hpp"
#include "streamsim/config/errors.hpp"
#include "streamsim/mesh/communicator.hpp"

using namespace streamsim;

int main(int argc, char** argv) {
  const Stopwatch since_launch;
  std::optional<MpiSession> mpi;  // only for a run or under a launcher: login nodes may forbid it
  const auto start_mpi = [&] {
    if (mpi) return;
    catch_stop_signals();
    mpi.emplace();
  };
  const auto is_root = [&] { return !mpi || mpi->is_root(); };
  const auto print_error = [](const std::string& message) {
    std::cerr << "streamsim: error: " + message + '\n';
  };

  try {
    if (under_launcher()) start_mpi();
    const Command command = parse_arguments({argv + 1, argv + argc});
    if (std::holds_alternative<RunOptions>(command)) {
      start_mpi();
      if (mpi->is_alone()) refuse_foreign_launcher();
    }
    if (!std::holds_alternative<Notice>(command))  // after MPI_Init, which loads more libraries
      mpi ? Communicator::world().together(require_strict_arithmetic) : require_strict_arithmetic();

    std::ostringstream unheard;
    std::ostream& out = is_root() ? std::cout : unheard;
    if (const auto* notice = std::get_if<Notice>(&command)) out << notice->text;
    if (const auto* options = std::get_if<ModeOptions>(&command)) mode_command(*options, out);
    if (const auto* options = std::get_if<CheckOptions>(&command))
      check_command(*options, out, is_root() ? std::cerr : unheard);
    if (const auto* options = std::get_if<RunOptions>(&command)) {
      run_command(*options, since_launch);
    } else if (is_root() && !std::cout.flush()) {  // a run, though, outlives its log
      throw RunError("cannot write to standard output.");
    }
    return 0;
  } catch (const InputError& error) {
    if (is_root()) print_error(error.what());
    return 2;
  } catch (const RunError& error) {
    if (is_root()) print_error(error.what());
    return 1;
  } catch (const std::exception& error) {
    const bool out_of_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    print_error(out_of_memory ? "a rank ran out of memory. Go on with --resume on more nodes."
                              : error.what());
    if (mpi) mpi->abort_others(1);
    return 1;
  }
}
