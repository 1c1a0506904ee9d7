#pragma once

#include <algorithm>

#include "engine/search/search.hpp"

namespace kiln {

// Paces a series of annealing runs, each longer than the last, so that any budget is used well without
// being known. When the horizon is known, the last run is stretched or squeezed to end just before it.
class Cooling {
 public:
  explicit Cooling(Work first_run) : shortest_(first_run), length_(first_run) {}

  [[nodiscard]] double progress() const { return std::min(progress_, 1.0); }
  [[nodiscard]] bool finished() const { return progress_ >= 1; }
  [[nodiscard]] Work length() const { return length_; }

  // `reserve` is the work that must be left for what follows the run.
  void plan(const Budget& budget, Work reserve) {
    if (!budget.horizon) return;
    const Work usable = std::max(0.96 * *budget.horizon - reserve - budget.work, budget.work);
    const Work needed = (1 - progress_) * length_;
    if (runs_ >= 2 && progress_ < 0.2 && usable < 5 * needed) last_ = true;
    if (last_ || usable < needed) length_ = std::max(usable / (1 - progress_), shortest_);
  }

  void spend(Work work) { progress_ += work / length_; }

  // Runs that keep ending at the same best energy need more tries rather than more time. Returns whether
  // this was such a run.
  bool next_run(Energy reached) {
    const bool repeated = best_ && std::abs((reached - *best_).value()) <= 1e-12 * std::abs(reached.value());
    best_ = std::min(reached, best_.value_or(reached));
    ++runs_;
    progress_ = 0;
    length_ *= last_ ? 0.1 : repeated ? 0.8 : 2;
    length_ = std::max(length_, shortest_);
    last_ = false;
    return repeated;
  }

 private:
  Work shortest_;
  Work length_;
  std::optional<Energy> best_;
  double progress_ = 0;
  int runs_ = 0;
  bool last_ = false;
};

}  // namespace kiln
