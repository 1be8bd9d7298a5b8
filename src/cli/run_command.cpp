#include "streamsim/cli/commands.hpp"
#include "streamsim/cli/console.hpp"
#include "streamsim/cli/launch.hpp"
#include "streamsim/simulation/run.hpp"

namespace streamsim {

void run_command(const RunOptions& options, Stopwatch since_launch) {
  const Communicator world = Communicator::world();
  std::string bytes;  // read once, so that every rank parses the same text
  world.on_root([&] { bytes = read_run_file(options.run_file); });
  world.broadcast(bytes);
  const RunFile run = parse_run_file(bytes, options.run_file, options.overrides);

  const fs::path directory = options.directory.empty()
                                 ? "output" / fs::path(options.run_file).stem()
                                 : fs::path(options.directory);
  const IfOccupied if_occupied = options.resume      ? IfOccupied::resume
                                 : options.overwrite ? IfOccupied::overwrite
                                                     : IfOccupied::refuse;
  Console console(world.is_root(), options.quiet, output_is_terminal(), since_launch);
  console.ended(run_simulation(run, directory, if_occupied, world, console), directory.string());
}

}  // namespace streamsim
