#pragma once

#include "engine/solver.hpp"
#include "formats/given_file.hpp"
#include "formats/json.hpp"

namespace kiln {

// The best energy of a feasible solution as it fell, by the seconds since the start.
class History {
 public:
  void note(const Solution& best);
  [[nodiscard]] double seconds() const { return watch_.seconds(); }
  [[nodiscard]] std::string json(const EnergyScale& scale) const;

 private:
  Stopwatch watch_;
  std::vector<std::pair<double, Energy>> points_;
};

struct RunFacts {
  GivenFile file;
  EnergyScale scale;  // Of the energies in the report.
  Energy offset;      // What they leave out.
  const Sampler& sampler;
  const History& history;
  std::uint64_t seed = 0;
  std::size_t threads = 0;
  int signal = 0;
};

// What `qbsolv --report` writes.
std::string run_report(const RunResult& outcome, const RunFacts& facts);

}  // namespace kiln
