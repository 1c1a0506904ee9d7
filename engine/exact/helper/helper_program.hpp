#pragma once

#include <csignal>

// What Kiln and its helper processes agree on, whichever outside solver a helper holds. Its standard input is
// a socket to Kiln, and its one argument is the version of the protocol that it is expected to speak.
namespace kiln {

struct HelperProgram {
  const char* solver;     // For messages, as in "HiGHS".
  const char* file_name;  // As in "kiln-highs".
  const char* variable;   // The environment variable that may name another path.
  const char* protocol;   // Raise it with every change to the messages.
};

// These signals suspend a helper wherever it is, and resume it. Unlike after SIGSTOP, it still ends with
// Kiln. Real-time signals are queued, so each suspension is matched by its own resumption, however late they
// arrive.
inline int suspend_signal() { return SIGRTMIN; }
inline int resume_signal() { return SIGRTMIN + 1; }

// A helper's exit codes, beside 0 for a closed channel.
enum HelperExitCode { kHelperOutOfMemory = 10, kHelperOfOtherVersion = 11 };

}  // namespace kiln
