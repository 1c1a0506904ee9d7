#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <new>
#include <string_view>

#include "engine/exact/mip/highs/calls.hpp"

// kiln-highs, the helper process that holds HiGHS. Its standard input is a socket to Kiln; see messages.hpp.
namespace kiln {
namespace {

// How often the helper checks that Kiln is still there.
constexpr suseconds_t kParentCheckMicroseconds = 200'000;

// HiGHS may not look at the channel for minutes, so a closed channel alone would leave an orphan at work.
void end_with_parent() {
  static const pid_t parent = getppid();
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) {
    if (getppid() != parent) _exit(0);
  };
  action.sa_flags = SA_RESTART;
  sigaction(SIGALRM, &action, nullptr);
  const itimerval interval{{0, kParentCheckMicroseconds}, {0, kParentCheckMicroseconds}};
  setitimer(ITIMER_REAL, &interval, nullptr);
}

// Both signals are blocked from the start, so neither is lost if it comes early.
void allow_suspension() {
  struct sigaction action {};
  action.sa_flags = SA_RESTART;
  static volatile std::sig_atomic_t is_resumed = 0;
  action.sa_handler = [](int /*signal*/) { is_resumed = 1; };
  sigaction(resume_signal(), &action, nullptr);
  action.sa_handler = [](int /*signal*/) {
    sigset_t waiting;
    sigprocmask(SIG_BLOCK, nullptr, &waiting);
    for (const int signal : {resume_signal(), SIGALRM}) sigdelset(&waiting, signal);
    for (is_resumed = 0; is_resumed == 0;) sigsuspend(&waiting);
  };
  sigaction(suspend_signal(), &action, nullptr);
  sigset_t blocked;
  sigprocmask(SIG_BLOCK, nullptr, &blocked);
  sigaddset(&blocked, resume_signal());
  sigdelset(&blocked, suspend_signal());
  sigprocmask(SIG_SETMASK, &blocked, nullptr);
}

// What Kiln trusts was decided by the headers, and a system's library may have been replaced since.
bool is_older_than_its_headers() {
  return std::tuple(Highs_versionMajor(), Highs_versionMinor(), Highs_versionPatch()) <
         std::tuple(HIGHS_VERSION_MAJOR, HIGHS_VERSION_MINOR, HIGHS_VERSION_PATCH);
}

}  // namespace
}  // namespace kiln

int main(int count, char** words) {
  using namespace kiln;  // NOLINT(google-build-using-namespace): within one function
  if (count != 2 || std::string_view(words[1]) != kHelperProtocol || is_older_than_its_headers())
    return kHelperOfOtherVersion;
  // A pipe of the host's that stayed open here would keep its reader waiting.
  closefrom(STDERR_FILENO + 1);
  end_with_parent();
  allow_suspension();
  // The host may ignore the signal on which expect_progress_within relies, and we would inherit that.
  std::signal(SIGPROF, SIG_DFL);
  // HiGHS catches some failed allocations and carries on, which must not pass for a result.
  std::set_new_handler([] { _exit(kHelperOutOfMemory); });
  try {
    Channel channel(STDIN_FILENO);
    for (;;) channel.receive<Request>() == Request::mip ? serve_mip(channel) : serve_simplex(channel);
  } catch (const Channel::Closed&) {
    return 0;
  }
}
