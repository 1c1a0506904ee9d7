#pragma once

#include <algorithm>

#include "engine/search/search.hpp"

namespace kiln {

// Paces a series of annealing runs. Each is twice as long as the last, so that any budget is used well
// without being known: the longest run that ends gets at least a quarter of it. When the horizon is known,
// the last run is stretched or squeezed to end just before it. A deadline is only a guess, so a run is fitted
// to it within narrower bounds, and the series goes on after it.
class Cooling {
 public:
  explicit Cooling(Work first_run) : shortest_(first_run), length_(first_run), unfitted_length_(first_run) {}

  [[nodiscard]] double progress() const { return std::min(progress_, 1.0); }
  [[nodiscard]] bool finished() const { return progress_ >= 1; }
  [[nodiscard]] Work length() const { return length_; }

  // `reserve` is the work that must be left for what follows the run.
  void plan(const Budget& budget, Work reserve) {
    if (budget.horizon) {
      fit_to_horizon(std::max(kUsableHorizon * *budget.horizon - reserve - budget.work, budget.work));
    } else if (budget.deadline && progress_ == 0) {
      const double factor = (*budget.deadline - reserve) / unfitted_length_;
      if (factor > kMostSqueeze && factor < 1 + kAfterOthers) length_ = factor * unfitted_length_;
    }
  }

  void spend(Work work) { progress_ += work / length_; }

  // Begins the run in hand again, this far along.
  void restart(double progress = 0) { progress_ = progress; }

  // Runs that keep ending at the same best energy need more tries rather than more time.
  void next_run(Energy reached) {
    const bool repeated =
        best_ && std::abs((reached - *best_).value()) <= kSameEnergy * std::abs(reached.value());
    best_ = std::min(reached, best_.value_or(reached));
    ++runs_;
    progress_ = 0;
    set_length(is_last_ ? kAfterLast * length_ : (repeated ? kAfterRepeat : kAfterOthers) * unfitted_length_);
    is_last_ = false;
  }

  // Goes on with the series from another length.
  void set_length(Work length) { length_ = unfitted_length_ = std::max(length, shortest_); }

 private:
  void fit_to_horizon(Work usable) {
    const Work needed = (1 - progress_) * length_;
    if (runs_ >= kRunsBeforeLast && progress_ < kLatestStretch && usable < kLongestStretch * needed)
      is_last_ = true;
    if (is_last_ || usable < needed) set_length(usable / (1 - progress_));
  }

  // The forecast of the horizon is no more precise than this.
  static constexpr double kUsableHorizon = 0.96;
  // A run is stretched to be the last by at most this factor, when the next would not fit after it.
  static constexpr double kLongestStretch = 5;
  // It must still be hot, and so no further along than this.
  static constexpr double kLatestStretch = 0.2;
  // This many runs must have given an answer to fall back on.
  static constexpr int kRunsBeforeLast = 2;
  // A run that would have to be shorter than this for a deadline gains nothing over the one before.
  static constexpr double kMostSqueeze = 0.6;
  // The length of a run, relative to the one before.
  static constexpr double kAfterOthers = 2;
  // The same after a run that has repeated the best energy.
  static constexpr double kAfterRepeat = 0.8;
  // The same after the run that was meant to be the last, when only scraps of time are left.
  static constexpr double kAfterLast = 0.1;
  // Energies this close, relatively, differ by rounding.
  static constexpr double kSameEnergy = 1e-12;

  Work shortest_;
  Work length_;
  Work unfitted_length_;
  std::optional<Energy> best_;
  double progress_ = 0;
  int runs_ = 0;
  bool is_last_ = false;
};

}  // namespace kiln
