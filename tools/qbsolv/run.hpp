#pragma once

#include "tools/common/command_line.hpp"
#include "tools/qbsolv/cluster.hpp"

namespace kiln {

// The whole program, alone or as one rank of several. Returns the exit code.
int run_qbsolv(const Arguments& arguments, Cluster& cluster);

}  // namespace kiln
