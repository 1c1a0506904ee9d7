#pragma once

#include "engine/solver.hpp"

namespace kiln {

// The reads of one call of a sampler. Each is a whole run, on all the threads, and they share one time limit.
//
// No read is hurried for the sake of the later ones, so the first is just what a single read would be, and
// more reads never make the best one worse. Reads for which no time is left repeat the finished ones in turn.
struct SamplerReads {
  struct Read {
    Solution solution;
    std::string found_by;
    StopReason reason;
    Claim claim;
  };

  // `start_of_read` has a place among `starts` for each read, or a negative number for none. No read ends
  // worse than its own start. The settings' seed gives those of the reads.
  SamplerReads(GivenProblem problem, const Sampler& sampler, SolverSettings settings,
               std::vector<Solution> starts, std::span<const std::int64_t> start_of_read, const Stop& stop);

  std::vector<Read> distinct;
  std::vector<std::int64_t> place_of_read;  // Among those.
};

}  // namespace kiln
