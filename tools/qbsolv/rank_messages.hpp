#pragma once

#include "engine/solver.hpp"

// What the ranks of a run send each other, as bytes. They all have the same problem.
namespace kiln {

std::string bytes_of(const News& news);
News news_in(const std::string& bytes);

// A rank's last message. Only rank 0 needs the solutions.
std::string bytes_of(const RunResult& result, bool with_solutions);
RunResult result_in(const std::string& bytes);

inline bool ends_every_rank(StopReason reason) {
  return reason != StopReason::repeats && reason != StopReason::subproblem_limit;
}

// The results meet in one shared state, as the deliveries of one process do.
void merge_results(GivenProblem problem, std::size_t solutions, const std::vector<RunResult>& others,
                   RunResult& own);

}  // namespace kiln
