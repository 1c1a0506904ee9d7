#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "engine/model/given_problem.hpp"
#include "engine/model/pool.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/runtime/work.hpp"

namespace kiln {

struct Budget {
  Work work = 0;
  // All the work that this search will still get, when it is certain that the clock ends the run.
  std::optional<Work> horizon;
  Stop stop;
  // Its share of work_before_deadline.
  std::optional<Work> deadline{};
  // The best solutions of the presolved problem that any worker has found. They do not change during a turn.
  const Pool* elite = nullptr;
  std::size_t worker = 0;
  // The objective of the best feasible solution that any method has found.
  std::optional<Energy> incumbent{};
  // The best that the workers of this method have found, for a method that races. Null before the first.
  const Solution* methods_best = nullptr;
};

// The work that a slow processor still gets done on a core before the time limit, when so much is spent.
// It is the same in every run, so a search may steer by it and still repeat.
inline std::optional<Work> work_before_deadline(const Stop& stop, Work spent) {
  constexpr Work kCautiousWorkPerSecond = 4e8;
  const Work left = kCautiousWorkPerSecond * stop.seconds_allowed() - spent;
  return left > 0 ? std::optional(left) : std::nullopt;
}

// One thread's search, which can be put down and taken up again. Its solutions are those of its method's
// View.
class Search {
 public:
  virtual ~Search() = default;

  // Drops the run in hand for one that builds on this elite solution, and ends no worse.
  virtual void start_from(const Solution& elite) = 0;
  // Works for about the budget, and returns a solution when a run has ended. A stop throws Interrupted.
  virtual std::optional<Solution> advance(const Budget& budget) = 0;
  // After a stop: the best that the unfinished run yields at once. Nothing if there is no such run.
  virtual std::optional<Solution> salvage() = 0;
  // Whether the run that was returned last began without a good solution to build on.
  [[nodiscard]] virtual bool was_independent() const { return true; }
  // What is left of all its budgets. That is negative after a step which could not be cut short.
  [[nodiscard]] virtual Work credit() const { return 0; }
  // What it has proved about the given problem so far.
  [[nodiscard]] virtual Bound bound() const { return std::nullopt; }
  // Whether that bound would meet the optimum, given time.
  [[nodiscard]] virtual bool can_prove() const { return false; }
};

// Makes searches that share their read-only tables.
using SearchFactory = std::function<std::unique_ptr<Search>(std::uint64_t seed)>;

}  // namespace kiln
