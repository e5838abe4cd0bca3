#include "support/child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <gmfg/error.hpp>
#include <system_error>

#include "support/console.hpp"

namespace gmfg::core {
namespace {

// The child's only message. It is shorter than a pipe's buffer, so it is written and read in one piece.
struct Reply {
  gmfg_status status;
  gmfg_error error;
};

[[noreturn]] void act_as_child(int channel, const std::function<void()>& body) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  Reply answer{};
  answer.status = guarded(&answer.error, body);
  _exit(write(channel, &answer, sizeof answer) == sizeof answer ? 0 : 1);
}

}  // namespace

std::string describe_end(int status) {
  if (WIFSIGNALED(status))
    return fmt::format("crashed with signal {} ({})", WTERMSIG(status), strsignal(WTERMSIG(status)));
  return fmt::format("ended the process with status {}", WEXITSTATUS(status));
}

std::optional<std::string> fault_in_child(double seconds_allowed, const std::function<void()>& body) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot open a pipe");
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) act_as_child(ends[1], body);
  close(ends[1]);
  if (child < 0) {
    close(ends[0]);
    throw std::system_error(errno, std::generic_category(), "cannot start a process");
  }

  pollfd channel{ends[0], POLLIN, 0};
  const Stopwatch clock;
  bool ready = false;
  while (!ready && clock.seconds() < seconds_allowed) ready = poll(&channel, 1, 50) > 0;
  Reply answer{};
  const bool answered = ready && read(ends[0], &answer, sizeof answer) == sizeof answer;
  close(ends[0]);
  if (!ready) kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }

  if (!ready)
    return fmt::format("it did not finish within the time limit of {} s, so it may hang", seconds_allowed);
  if (!answered) return "it " + describe_end(status);
  if (answer.status != GMFG_OK) return answer.error.message;
  return {};
}

}  // namespace gmfg::core
