#include "engine/decompose/heating.hpp"

namespace kiln {
namespace {

constexpr double kProbingCoverings = 12;
// A mild run begins this far down the range of heat.
constexpr double kMildProgress = 0.7;
// A reheat begins at most this far down.
constexpr double kMildestReheat = 0.9;
// Melting pays only in longer runs than the probes. So the mild one must lead by this share of its own gain.
constexpr double kLeadOfMildHeat = 0.15;
// Where melting pays, a merge must gain this share of the run's lag behind the best to be worth a reheat.
constexpr double kLeastGainOfLag = 0.5;
// A melted run keeps nothing of those before it, so little time should go to them.
constexpr double kExtraGrowthWhenMelting = 2;

}  // namespace

void Heating::next_run(const RunResult& result, Random& random) {
  if (kind_ == RunKind::cold) {
    cold_result_ = result.settled;
    cooling_ = Cooling(kProbingCoverings);
    kind_ = RunKind::mild_probe;
  } else if (kind_ == RunKind::mild_probe) {
    kind_ = RunKind::hot_probe;
  } else {
    if (kind_ == RunKind::hot_probe) {
      prefers_mild_heat_ =
          result.settled - last_.settled > (cold_result_ - last_.settled).times(kLeadOfMildHeat);
      cooling_ = Cooling(cooling_work_);
    }
    // While the best solution gains from runs that end behind it, it needs more of them, not longer ones.
    const Energy gain = result.before_merging - result.merged;
    const Energy lag = result.settled - result.before_merging;
    const bool has_gained = kind_ == RunKind::reheat ? result.merged < last_.merged : gain > 0 && lag > 0;
    const bool wants_more = has_gained && (prefers_mild_heat_ || gain > lag.times(kLeastGainOfLag));
    kind_ = wants_more ? RunKind::reheat : RunKind::series;
    if (!wants_more) {
      cooling_.next_run(result.settled);
      if (!prefers_mild_heat_) cooling_.set_length(kExtraGrowthWhenMelting * cooling_.length());
    }
  }
  cooling_.restart();
  cooling_work_ = 0;
  last_ = result;
  first_progress_ = kind_ == RunKind::mild_probe || prefers_mild_heat_ ? kMildProgress : 0;
  if (kind_ == RunKind::reheat) first_progress_ += (kMildestReheat - first_progress_) * random.uniform();
}

void Heating::plan(const Budget& budget) {
  if (kind_ == RunKind::series) cooling_.plan(budget, last_.work_after_cooling);
}

void Heating::note_covering(Work work) {
  cooling_work_ += work;
  cooling_.spend(is_probing() ? 1 : work);
}

}  // namespace kiln
