#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "engine/model/qubo.hpp"
#include "engine/model/stop.hpp"

namespace kiln {

// Effort is counted, never timed, so that runs repeat. One unit is roughly a nanosecond.
using Work = double;

struct Budget {
  Work work = 0;
  // All the work that this search will still get, when it is certain that the clock ends the run.
  std::optional<Work> horizon;
  Stop stop;
};

// One thread's search on the whole problem, which can be put down and taken up again.
class Search {
 public:
  virtual ~Search() = default;
  // Called before the first advance. Methods that must start hot ignore it.
  virtual void start_from(const Bits& /*bits*/) {}
  // Works for about the budget. Returns a solution when it has a new one to show.
  virtual std::optional<Solution> advance(const Budget& budget) = 0;
  // After a stop: the best that the unfinished work yields within a few milliseconds.
  virtual std::optional<Bits> salvage() { return std::nullopt; }
};

// Makes searches that share their read-only tables. Empty when a method does not suit the problem.
using SearchFactory = std::function<std::unique_ptr<Search>(std::uint64_t seed)>;

}  // namespace kiln
