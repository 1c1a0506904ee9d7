#pragma once

#include "tools/common/command_line.hpp"
#include "tools/flags/solve_flags.hpp"

namespace kiln {

// Beside those of the solve, these say where a run's input comes from and what it writes.
struct QbsolvFlags : SolveFlags {
  // Set when the flags ask only for this text.
  std::optional<std::string> reply;

  std::string input;
  std::string output;
  std::string start;
  std::string report;
  std::string sol;
  std::string dump;
  std::string plot;
  std::string checkpoint;
  double checkpoint_interval = 10;
  int verbosity = 0;
  bool matrix = false;
  bool log = false;

  std::string command;
  double command_timeout = 300;
};

QbsolvFlags parse_qbsolv_flags(const Arguments& arguments);

}  // namespace kiln
