#include "engine/exact/mip/branch_and_cut.hpp"

#include "engine/model/objective_bound.hpp"

namespace kiln {
namespace {

constexpr Work kLinearizingWorkPerTerm = 200;
constexpr Work kRecoveryErrorWorkPerCoupler = 150;

// The tree search has no cuts, and solves each node's program afresh. On a model with more terms than this it
// would get nowhere, so it only gives the bound of its root, and only if a proof is wanted.
constexpr std::size_t kMostTermsForRelaxedTree = 20'000;
// Beyond the limits of trust, a run without a time limit waits for a proof for this much work, which is about
// twenty seconds.
constexpr Work kMostAwaitedWork = 2e10;

// A proof is solved again only if it took no more work than this, which is about a second.
constexpr Work kMostWorkToConfirm = 1e9;
// The second solve may take this many times the work of the first.
constexpr double kConfirmationWorkFactor = 2;
// It may always take this much, since the solver's presolve alone settles many models at once.
constexpr Work kLeastConfirmationWork = 2e8;

}  // namespace

ProvedBound BranchAndCut::as_given(ProvedBound on_model, std::string_view source) const {
  on_model.source = source;
  return recovery_error_ ? recovery_error_->bound_on_qubo(std::move(on_model)) : on_model;
}

// Only the wide domains are narrowed. They keep three values, since a model's terms are written differently
// for a variable that has two.
IntegerModel BranchAndCut::narrowed_model() const {
  if (std::ranges::none_of(model_.domains(), is_too_wide_to_trust)) return model_;
  std::vector<Domain> domains = implied_domains(model_, incumbent_);
  for (Variable v = 0; v < model_.size(); ++v) {
    const Domain& given = model_.domain(v);
    Domain& domain = domains[v];
    if (tightening_) domain = domain.within(tightening_->domains()[v]);
    if (!is_too_wide_to_trust(given)) domain = given;
    if (!is_too_wide_to_trust(given) || domain.steps() >= 2) continue;
    domain.lower = given.nearest(domain.lower - 2 * given.step);
    domain.upper = given.nearest(domain.upper + 2 * given.step);
  }
  return model_.with_domains(std::move(domains));
}

std::optional<MipOfModel> BranchAndCut::narrowed_mip() const {
  return MipOfModel::of(narrowed_model(), {settings_.most_products, incumbent_, settings_.least_given_cost},
                        stop_);
}

MipSettings BranchAndCut::mip_settings(MipSettings::Aim aim, std::uint64_t seed, const Solution& best) const {
  const bool is_in_program = best.is_feasible() && incumbent_ && best.energy <= *incumbent_;
  return {aim, seed, is_in_program ? mip_->forward(best.values) : std::vector<double>()};
}

void BranchAndCut::start_run(const Solution& best) {
  run_.emplace(solver_, mip_->program(), mip_settings(MipSettings::Aim::proof, settings_.seed, best), stop_);
  run_work_ = 0;
  run_error_.clear();
}

BackgroundMethod::Slice BranchAndCut::begin(const Solution& best) {
  has_begun_ = true;
  Slice slice{kLinearizingWorkPerTerm * static_cast<double>(model_.term_count())};
  if (const std::optional<Recovery>& recovery = settings_.recovery) {
    // This is enough for a puzzle, which has no objective but its penalties.
    recovery_error_.emplace(recovery->qubo, recovery->penalties, recovery->recovered, stop_);
    slice.bound = as_given({ObjectiveBound(model_).within(model_.domains())}, "recovery");
    slice.work += kRecoveryErrorWorkPerCoupler * static_cast<double>(recovery->qubo.coupler_count());
    can_bound_qubo_ = slice.bound.value.has_value();
  }
  if (!mip_solver_name()) return slice;
  if (best.is_feasible()) incumbent_ = best.energy;
  mip_ = narrowed_mip();
  if (mip_) start_run(best);
  if (settings_.recovery || model_.product_count() > 0) return slice;
  if (settings_.wants_proof && has_wide_ranges()) tightening_.emplace(model_, solver_);
  if (!least_of_polynomial(model_))
    slice.ray = LinearRelaxation(model_, solver_).improving_ray(slice.work, stop_);
  return slice;
}

// Whether narrower domains might let the solver prove the model.
bool BranchAndCut::has_wide_ranges() const {
  return mip_solver_name() && can_mip_solver_prove() &&
         (mip_ ? mip_->trust() == Trust::wide_ranges
               : std::ranges::any_of(model_.domains(), is_too_wide_to_trust));
}

void BranchAndCut::restart_if_trusted(const Solution& best, Slice& slice) {
  slice.work += kLinearizingWorkPerTerm * static_cast<double>(model_.term_count());
  std::optional<MipOfModel> narrower = narrowed_mip();
  if (!narrower || !narrower->is_trusted()) return;
  mip_ = std::move(narrower);
  start_run(best);
}

void BranchAndCut::take_news(const Solution& best, Slice& slice) {
  if (!best.is_feasible() || (incumbent_ && best.energy >= *incumbent_)) return;
  incumbent_ = best.energy;
  if (is_running()) run_->suggest(mip_->forward(best.values));
  if (has_wide_ranges()) restart_if_trusted(best, slice);
}

bool BranchAndCut::is_tightening_useful() const {
  return tightening_ && incumbent_ && has_wide_ranges() && tightening_->has_work(*incumbent_);
}

void BranchAndCut::take_state(const MipState& state, Slice& slice) const {
  if (!state.solution.empty()) slice.found = mip_->back(state.solution);
  if (is_trusted()) slice.bound = as_given(mip_->bound_back(state.bound, state.solution), kBranchAndCut);
}

void BranchAndCut::advance_run(Work work, Slice& slice) {
  const MipState state = run_->advance(work);
  slice.work += state.work - std::exchange(run_work_, state.work);
  take_state(state, slice);
  run_error_ = state.error;
  if (!run_error_.empty()) solver_.note_error(run_error_);
}

void BranchAndCut::start_tree(Slice& slice) {
  has_tried_tree_ = true;
  const bool is_small = model_.term_count() <= kMostTermsForRelaxedTree;
  if (!settings_.judge || !mip_solver_name() || (!is_small && !settings_.wants_proof)) return;
  slice.work += kLinearizingWorkPerTerm * static_cast<double>(model_.term_count());
  tree_model_ = McCormickModel::of(narrowed_model(), settings_.most_products, stop_);
  if (!tree_model_) return;
  tree_.emplace(
      tree_model_->model(),
      [this](const Values& values) { return settings_.judge(tree_model_->back(values)); }, settings_.seed,
      LinearRelaxation(tree_model_->model(), solver_));
}

bool BranchAndCut::is_tree_useful() const {
  if (!tree_ || (is_trusted() && is_running())) return false;
  // Even a tree that has finished as it was made needs a turn, to hand over its bound.
  if (tree_work_ == 0) return true;
  return !tree_->is_finished() &&
         (!tree_->has_branched() || tree_model_->model().term_count() <= kMostTermsForRelaxedTree);
}

void BranchAndCut::advance_tree(const Solution& best, Work work, Slice& slice) {
  if (const Score known = settings_.judge(best.values); known.violation == 0)
    tree_->note_incumbent(known.energy);
  try {
    slice.work += tree_->advance(work, stop_);
  } catch (const Interrupted&) {
    // The tree has lost nothing, and its bound so far is wanted.
  }
  tree_work_ += std::max<Work>(slice.work, 1);
  const std::optional<Values> found = tree_->take_solution();
  // The best solution may have gained on its way through presolve, and then the bound is for that one.
  slice.found = found ? tree_model_->back(*found) : best.values;
  slice.bound = as_given({tree_->bound()}, kTreeSearch);
}

BackgroundMethod::Slice BranchAndCut::advance(const std::vector<Solution>& elite, Work work) {
  const Solution& best = elite.front();
  Slice slice;
  const bool was_running = is_running();
  if (!has_begun_) {
    slice = begin(best);
  } else {
    take_news(best, slice);
    // Each of the safe methods gets as much work as the solver has had.
    const Work fair_share = is_running() ? run_work_ : is_tree_useful() ? tree_work_ : kInfinity;
    if (is_tightening_useful() && tightening_work_ <= fair_share) {
      slice.work += tightening_->advance(*incumbent_, work, stop_);
      tightening_work_ += slice.work;
      if (tightening_->is_finished()) restart_if_trusted(best, slice);
    } else if (is_tree_useful() && tree_work_ <= fair_share) {
      advance_tree(best, work, slice);
    } else if (is_running()) {
      advance_run(work, slice);
    }
  }
  // A run that has ended may have failed, or have shown too little once its tolerances are charged.
  const bool may_finish_run =
      !is_running() && !model_.has_soft_rows() && model_.term_count() <= kMostTermsForRelaxedTree;
  if (!has_tried_tree_ && (!is_trusted() || may_finish_run)) start_tree(slice);
  // The solver's last solution comes back as news, and may be what it takes to narrow the domains.
  awaits_last_news_ = was_running && !is_running() && has_wide_ranges();
  slice.has_ended = !is_running() && !is_tree_useful() && !is_tightening_useful() && !awaits_last_news_;
  return slice;
}

BackgroundMethod::Slice BranchAndCut::solve_again(const Solution& best) {
  Slice slice;
  if (!is_trusted() || run_work_ > kMostWorkToConfirm) return slice;
  MipRun second(solver_, mip_->program(),
                mip_settings(MipSettings::Aim::confirmation, Random::derive(settings_.seed, 1), best), stop_);
  const MipState state =
      second.advance(std::max(kConfirmationWorkFactor * run_work_, kLeastConfirmationWork));
  slice.work = state.work;
  take_state(state, slice);
  return slice;
}

std::string BranchAndCut::obstacle() const {
  if (!has_begun_) return {};
  if (!mip_solver_name()) return "this Kiln has no HiGHS, without which it proves only small problems";
  // While the solver runs, it may yet find the solution with which the tightening succeeds.
  const bool has_hope = is_tree_useful() || is_tightening_useful() || awaits_last_news_ ||
                        (tightening_ && !tightening_->is_finished() && has_wide_ranges() && is_running());
  if (has_hope && (stop_.has_time_limit() || run_work_ + tree_work_ + tightening_work_ < kMostAwaitedWork))
    return {};
  if (!mip_) return "the problem has too many products, or too large numbers, for linear programming";
  if (!run_error_.empty()) return "HiGHS has failed: " + run_error_;
  if (!can_mip_solver_prove()) return *mip_solver_name() + " is too old for its proofs to be trusted";
  if (mip_->trust() == Trust::awkward_coefficients)
    return "the coefficients are too large, or too far apart, for a proof in floating point";
  if (mip_->trust() == Trust::wide_ranges)
    return "some bounds are missing, or too wide for a proof in floating point";
  if (!can_bound_qubo_) return "the recovered model is too large to be checked against the QUBO";
  if (is_running() || stop_.requested()) return {};
  return "branch and cut has ended, and what it shows falls short by rounding or by a relaxed soft row";
}

}  // namespace kiln
