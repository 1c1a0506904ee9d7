#pragma once

#include "engine/runtime/parallel.hpp"
#include "tools/library/support.hpp"

namespace kiln {

// Up to here a problem is solved before a second thread would have started.
inline constexpr std::size_t kLargestInstantProblem = 12;

// The options, with those that the installed library lacks.
struct Request : SolveOptions {
  std::optional<std::uint64_t> exact_repeats;
  std::optional<double> gap;
  std::optional<std::size_t> distance;
  std::optional<Point> partial_start;  // See completed_start.
  bool by_disagreement = false;
  double seconds_spent = 0;  // Of the timeout, before the call reached C++.

  // For a model; all but the target and the start.
  [[nodiscard]] SolverSettings solver_settings() const {
    SolverSettings settings;
    settings.seed = seed.value_or(kDefaultSeed);
    settings.workers = threads != 0 ? threads : available_threads();
    settings.repeats = exact_repeats;
    settings.solutions = solutions;
    settings.search.proves = prove;
    settings.gap = gap;
    settings.distance = distance;
    return settings;
  }

  // Such a call needs neither a thread of its own nor a way to end it.
  [[nodiscard]] bool is_instant_for(const Model& model) const {
    return model.size() <= kLargestInstantProblem && topology.empty() && !target && !exact_repeats &&
           !prove && !distance;
  }
};

}  // namespace kiln
