#include "streamsim/cli/signals.hpp"

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace streamsim {
namespace {

/// The one global variable: a signal handler can reach nothing else.
std::atomic<bool> stop_signalled = false;

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int) { stop_signalled = true; };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGTERM, SIGINT, SIGUSR1}) sigaction(number, &action, nullptr);
  for (const int number : {SIGPIPE, SIGXFSZ}) std::signal(number, SIG_IGN);
}

bool stop_was_signalled() { return stop_signalled; }

}  // namespace streamsim
