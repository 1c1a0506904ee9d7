#include "engine/schedule/patience.hpp"

#include <algorithm>

namespace kiln {
namespace {

// A wait without a gain is over when it has had both its passes and its work.
struct Wait {
  std::uint64_t passes;
  Work work;
};
// After the best energy was found again.
constexpr Wait kWaitWhenConfirmed{4, 3e8};
// While nothing speaks for the best energy.
constexpr Wait kWaitInDoubt{kUsualRepeats, 8e8};
// After runs have ended near it, the wait is shorter than in doubt if that gain came early. Annealing runs
// double in length, so the next one takes about as long as all before it.
constexpr double kWaitPerWorkUntilGain = 2;
// That wait has at most this work.
constexpr Work kMostWorkWhenApproached = 3e8;
// Unless the runs have tied, it has at least this, so that the methods which start late get a chance.
constexpr Work kLeastWorkWhenApproached = 1e8;
// Without a feasible solution there is nothing to lose but time.
constexpr Wait kWaitWhileInfeasible{kUsualRepeats, 3e9};
// While an exact method is making headway.
constexpr Wait kWaitForExactMethod{6, 1e9};
// The longest wait where passes are tiny.
constexpr Wait kMostPasses{2000, 0};
// The longest wait where passes are huge.
constexpr Wait kMostWork{6, 3e9};

// The most work of a limited run.
constexpr Work kLongestLimitedRun = 2.4e9;
// A huge problem gets this much for each variable instead.
constexpr Work kLimitedRunWorkPerVariable = 2e4;

// The independent runs that must have ended at the best energy, or near it.
constexpr std::size_t kWitnesses = 4;
// A run is near if it lacks at most this share of the gain over a descent.
constexpr double kNearShare = 0.01;

}  // namespace

void Patience::limit_run(std::size_t variables) {
  if (!has_time_limit_)
    most_total_work_ =
        std::max(kLongestLimitedRun, kLimitedRunWorkPerVariable * static_cast<double>(variables));
}

void Patience::note_independent(Energy energy) {
  best_independent_.insert(std::upper_bound(best_independent_.begin(), best_independent_.end(), energy),
                           energy);
  if (best_independent_.size() > kWitnesses) best_independent_.pop_back();
}

void Patience::end_passes(std::uint64_t count, Score best, bool has_gained, Work work) {
  passes_without_gain_ = has_gained ? 0 : passes_without_gain_ + count;
  work_without_gain_ = has_gained ? 0 : work_without_gain_ + static_cast<double>(count) * work;
  work_ += static_cast<double>(count) * work;
  best_ = best;
}

bool Patience::has_witnesses_within(double share) const {
  if (best_independent_.size() < kWitnesses || !best_) return false;
  return best_independent_.back() <=
         best_->energy + (baseline_.value_or(best_->energy) - best_->energy).times(share);
}

bool Patience::is_exhausted() const {
  if (repeats_) return passes_without_gain_ >= *repeats_;
  if (total_work_ >= most_total_work_) return true;
  const auto is_over = [&](Wait wait) {
    return passes_without_gain_ >= wait.passes && work_without_gain_ >= wait.work;
  };
  if (best_ && best_->violation > 0) return !has_time_limit_ && is_over(kWaitWhileInfeasible);
  if (is_exact_method_promising_) return is_over(kWaitForExactMethod);
  const Work until_last_gain = work_ - work_without_gain_;
  const Wait when_approached{
      kUsualRepeats, std::clamp(kWaitPerWorkUntilGain * until_last_gain,
                                is_confirmed() ? 0 : kLeastWorkWhenApproached, kMostWorkWhenApproached)};
  return (is_over(kWaitWhenConfirmed) && is_confirmed()) ||
         (is_over(when_approached) && has_witnesses_within(kNearShare)) || is_over(kWaitInDoubt) ||
         is_over(kMostPasses) || is_over(kMostWork);
}

}  // namespace kiln
