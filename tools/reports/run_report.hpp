#pragma once

#include "engine/solver.hpp"
#include "formats/given_file.hpp"
#include "formats/json.hpp"
#include "tools/reports/history.hpp"

namespace kiln {

struct RunFacts {
  GivenFile file;
  EnergyScale scale;  // Of the energies in the report.
  Energy offset;      // What they leave out.
  std::string sampler;
  std::size_t subproblem_size_limit = 0;
  std::uint64_t seed = 0;
  std::size_t threads = 0;
  int signal = 0;
  History history{};
};

// What `qbsolv --report` writes.
std::string run_report(const RunResult& outcome, const RunFacts& facts);

}  // namespace kiln
