#include "engine/decompose/lns/neighbourhood_records.hpp"

namespace kiln {
namespace {

// Beside its least work, a subproblem gets this share of the work that has gained nothing, since the small
// gains have then been taken.
constexpr double kShareOfFruitlessWork = 0.08;
constexpr Work kLargestSubproblemWork = 1e10;

// The free variables with which a kind begins, unless that is outside the next two shares of its candidates.
constexpr double kFirstFreeVariables = 150;
constexpr double kLeastFirstShare = 0.03;
constexpr double kLargestFirstShare = 0.3;
constexpr double kLargestFreeShare = 0.95;
// Sizes change in ever smaller steps, down to this share.
constexpr double kLeastSizeStep = 0.15;
// A size doubles after a subproblem that has taken less than this share of its work.
constexpr double kShareOfWorkIfEasy = 0.15;
// A kind deserves work in proportion to its gains plus this.
constexpr double kGainsOfAnyKind = 0.15;
// Each subproblem leaves this share of its kind's earlier gains.
constexpr double kRememberedGains = 0.8;
// The relaxation's neighbourhoods differ little from each other, so each gets this many times the usual work.
constexpr double kWorkFactorOfRelaxation = 3;
// The relaxation knows most of what is good, so that kind counts as having gained this much more.
constexpr double kGainsOfRelaxation = 0.3;

}  // namespace

void NeighbourhoodRecords::Record::adapt_share(bool was_solved, bool was_easy) {
  const double factor = was_solved && was_easy ? 2 : 1 + std::max(1 / (1 + ++steps), kLeastSizeStep);
  // Near 1 it is the share of fixed variables that matters.
  share = was_solved ? std::min({share * factor, 1 - (1 - share) / factor, kLargestFreeShare})
                     : std::max(share / factor, 1 - (1 - share) * factor);
}

void NeighbourhoodRecords::reset(Work head_start_on_relaxation) {
  records_ = {};
  fruitless_work_ = 0;
  record_of(NeighbourhoodKind::relaxation).virtual_time = head_start_on_relaxation;
}

NeighbourhoodKind NeighbourhoodRecords::next_kind() const {
  return static_cast<NeighbourhoodKind>(std::ranges::min_element(records_, {}, &Record::virtual_time) -
                                        records_.begin());
}

double NeighbourhoodRecords::share_of(NeighbourhoodKind kind, std::size_t candidates) {
  double& share = record_of(kind).share;
  if (share == 0)
    share = std::clamp(kFirstFreeVariables / std::max(static_cast<double>(candidates), 1.0), kLeastFirstShare,
                       kLargestFirstShare);
  return share;
}

void NeighbourhoodRecords::begin_with_share(NeighbourhoodKind kind, double share) {
  if (record_of(kind).share == 0)
    record_of(kind).share = std::clamp(share, kLeastFirstShare, kLargestFirstShare);
}

Work NeighbourhoodRecords::usual_work() const {
  return std::min(least_work_ + kShareOfFruitlessWork * fruitless_work_,
                  std::max(least_work_, kLargestSubproblemWork));
}

Work NeighbourhoodRecords::work_for(NeighbourhoodKind kind) const {
  return usual_work() * (kind == NeighbourhoodKind::relaxation ? kWorkFactorOfRelaxation : 1);
}

void NeighbourhoodRecords::note(NeighbourhoodKind kind, const Result& result) {
  Record& record = record_of(kind);
  // A subproblem that has gained was not too large.
  if (result.is_solved || !result.has_gained)
    record.adapt_share(result.is_solved, result.solving_work < kShareOfWorkIfEasy * work_for(kind));
  fruitless_work_ = result.has_gained ? fruitless_work_ / 2 : fruitless_work_ + result.work;
  record.gains = kRememberedGains * record.gains + (result.has_gained ? 1 : 0);
  const double gains_expected =
      kGainsOfAnyKind + (kind == NeighbourhoodKind::relaxation ? kGainsOfRelaxation : 0);
  record.virtual_time += result.work / (record.gains + gains_expected);
}

void NeighbourhoodRecords::note_too_large(NeighbourhoodKind kind) {
  record_of(kind).adapt_share(false, false);
  put_off(kind, work_for(kind));
}

void NeighbourhoodRecords::put_off(NeighbourhoodKind kind, Work work) {
  record_of(kind).virtual_time += work / kGainsOfAnyKind;
}

}  // namespace kiln
