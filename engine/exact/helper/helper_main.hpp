#pragma once

#include <sys/time.h>
#include <unistd.h>

#include <new>
#include <span>
#include <string_view>

#include "engine/exact/helper/channel.hpp"
#include "engine/exact/helper/helper_program.hpp"

// The side of a helper process. Only the helpers' main files include this.
namespace kiln {

// How often the helper checks that Kiln is still there.
inline constexpr suseconds_t kParentCheckMicroseconds = 200'000;

// A solver may not look at the channel for minutes, so a closed channel alone would leave an orphan at work.
inline void end_with_parent() {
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
inline void allow_suspension() {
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

// Serves one request after another until Kiln has gone, and returns the exit code.
inline int run_helper(const HelperProgram& program, std::span<char*> words, void (*serve)(Channel&)) {
  if (words.size() != 2 || std::string_view(words[1]) != program.protocol) return kHelperOfOtherVersion;
  // A pipe of the host's that stayed open here would keep its reader waiting.
  closefrom(STDERR_FILENO + 1);
  end_with_parent();
  allow_suspension();
  // HiGHS catches some failed allocations and carries on, which must not pass for a result.
  std::set_new_handler([] { _exit(kHelperOutOfMemory); });
  try {
    for (Channel channel(STDIN_FILENO);;) serve(channel);
  } catch (const Channel::Closed&) {
    return 0;
  }
}

}  // namespace kiln
