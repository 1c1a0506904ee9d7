#include "engine/exact/mip/branch_and_cut.hpp"

#include "engine/model/objective_bound.hpp"

namespace kiln {
namespace {

constexpr Work kLinearizingWorkPerTerm = 200;
constexpr Work kRecoveryErrorWorkPerCoupler = 150;

}  // namespace

ProvedBound BranchAndCut::as_given(ProvedBound on_model, std::string source) const {
  on_model.source = std::move(source);
  return recovery_error_ ? recovery_error_->bound_on_qubo(std::move(on_model)) : on_model;
}

BackgroundMethod::Slice BranchAndCut::begin(const Solution& best) {
  Slice slice{kLinearizingWorkPerTerm * static_cast<double>(model_.term_count())};
  if (recovery_) {
    // This is enough for a puzzle, which has no objective but its penalties.
    recovery_error_.emplace(recovery_->qubo, recovery_->penalties, recovery_->recovered, stop_);
    slice.bound = as_given({ObjectiveBound(model_).within(model_.domains())}, "recovery");
    slice.work += kRecoveryErrorWorkPerCoupler * static_cast<double>(recovery_->qubo.coupler_count());
  }
  if (best.is_feasible()) told_ = best.energy;
  mip_ = MipOfModel::of(model_, {most_products_, told_}, stop_);
  slice.has_ended = !mip_ || !mip_solver_name();
  if (slice.has_ended) {
    obstacle_ = mip_ ? "this Kiln has no HiGHS, without which it proves only small problems"
                     : "the problem has too many products, or too large numbers, for linear programming";
    return slice;
  }
  if (!mip_->is_well_scaled())
    obstacle_ =
        "the coefficients or the bounds are too large, or too far apart, for a proof in floating point";
  if (recovery_ && !slice.bound.value)
    obstacle_ = "the recovered model is too large to be checked against the QUBO";
  run_.emplace(
      mip_->program(),
      MipSettings{MipSettings::Aim::proof, seed_, told_ ? mip_->encode(best.values) : std::vector<double>()},
      stop_);
  return slice;
}

BackgroundMethod::Slice BranchAndCut::advance(const std::vector<Solution>& elite, Work work) {
  const Solution& best = elite.front();
  if (!run_) return begin(best);
  if (best.is_feasible() && (!told_ || best.energy < *told_)) {
    told_ = best.energy;
    run_->suggest(mip_->encode(best.values));
  }
  const MipState state = run_->advance(work);
  Slice slice{state.work - std::exchange(work_, state.work)};
  if (!state.solution.empty()) slice.found = mip_->decode(state.solution);
  slice.bound = as_given(mip_->bound_from(state.bound, state.solution), std::string(kBranchAndCut));
  slice.has_ended = run_->has_ended();
  if (slice.has_ended && obstacle_.empty() && !stop_.requested())
    obstacle_ =
        "branch and cut has ended, and what it shows falls short by rounding or by a relaxed soft row";
  return slice;
}

}  // namespace kiln
