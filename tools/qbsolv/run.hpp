#pragma once

#include "tools/common/options.hpp"
#include "tools/qbsolv/cluster.hpp"

namespace kiln {

// The whole program, alone or as one rank of several. Returns the exit code.
int run_qbsolv(const Arguments& arguments, Cluster& cluster);

// For main to return. If a stop has left a thread behind in HiGHS, this ends the process at once instead.
int without_waiting_for_threads(int exit_code);

}  // namespace kiln
