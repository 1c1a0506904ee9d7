#pragma once

#include "engine/runtime/random.hpp"
#include "engine/search/cooling.hpp"

namespace kiln {

// How hot each run of a worker begins, and how long it cools. A random graph must be melted, and gains from
// ever longer runs. A lattice is better only stirred, and gains from many short runs that are merged.
class Heating {
 public:
  struct RunResult {
    Energy settled;
    Energy before_merging;  // The best of that and all earlier runs.
    Energy merged;
    Work work_after_cooling;
  };

  // Ends a run, of which the first had no heat, and begins the next.
  void next_run(const RunResult& result, Random& random);

  // Fits the run in hand to the time that is left.
  void plan(const Budget& budget);
  // How far down the range of heat the next covering is.
  [[nodiscard]] double progress() const {
    return first_progress_ + (1 - first_progress_) * cooling_.progress();
  }
  void note_covering(Work work);
  [[nodiscard]] bool has_cooled() const { return cooling_.finished(); }

 private:
  enum class RunKind {
    cold,
    // Two runs of one length, counted in coverings, which show how much heat suits the problem.
    mild_probe,
    hot_probe,
    series,  // Each is longer than the one before, counted in work.
    reheat,  // As long as the one before, with less heat.
  };

  [[nodiscard]] bool is_probing() const {
    return kind_ == RunKind::mild_probe || kind_ == RunKind::hot_probe;
  }

  RunKind kind_ = RunKind::cold;
  Cooling cooling_{0};
  double first_progress_ = 0;
  Work cooling_work_ = 0;
  RunResult last_{};
  Energy cold_result_;
  bool prefers_mild_heat_ = false;
};

}  // namespace kiln
