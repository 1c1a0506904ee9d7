#include "engine/exact/mip/branch_and_cut.hpp"

#include "engine/exact/maxcut/relaxations.hpp"
#include "engine/exact/mip/bound_tightening.hpp"
#include "engine/exact/mip/mip_run.hpp"
#include "engine/exact/tree_search.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/model/objective_bound.hpp"
#include "engine/model/unbounded.hpp"
#include "engine/transform/linearize/mip_of_model.hpp"

namespace kiln {
namespace {

constexpr Work kLinearizingWorkPerTerm = 200;
// The solver cannot pause more often than this.
constexpr Work kLeastSolverStep = 3e7;

// The most products that it takes, for each variable.
constexpr std::size_t kMostProductsPerVariable = 6;
// If a proof is wanted, it takes this many in any case.
constexpr std::size_t kMostProductsForProof = 200'000;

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

class BranchAndCut final : public Method {
 public:
  BranchAndCut(const Views& views, std::uint64_t seed)
      : views_(views),
        model_(views.exact_model()),
        seed_(seed),
        most_products_(std::max(kMostProductsPerVariable * model_.size(),
                                views.settings().proves ? kMostProductsForProof : 0)) {
    // It cannot be paused in its first linear program.
    if (model_.product_count() <= most_products_) first_step_ = expected_relaxation_work(model_);
  }

  Delivery advance(const Budget& budget) override;
  // Solves the model a second time, without the solver's presolve and with another seed, if that is cheap.
  Delivery confirm(const Budget& budget) override;
  [[nodiscard]] Outlook outlook() const override {
    std::string why_not = obstacle();
    return {.proof = why_not.empty() ? Outlook::Proof::possible : Outlook::Proof::none,
            .obstacle = std::move(why_not),
            .next_step = has_begun_ ? kLeastSolverStep : first_step_};
  }

 private:
  Delivery begin(const Solution& best);
  void restart_if_trusted(const Solution& best, Delivery& slice);
  void take_news(const Solution& best, Delivery& slice);
  [[nodiscard]] bool is_trusted() const { return mip_ && can_mip_solver_prove() && mip_->is_trusted(); }
  [[nodiscard]] bool is_running() const { return run_ && !run_->has_ended(); }
  [[nodiscard]] IntegerModel narrowed_model() const;
  [[nodiscard]] std::optional<MipOfModel> narrowed_mip() const;
  void start_run(const Solution& best);
  [[nodiscard]] MipSettings mip_settings(MipSettings::Aim aim, std::uint64_t seed,
                                         const Solution& best) const;
  void take_state(const MipState& state, Delivery& slice) const;
  void advance_run(Work work, Delivery& slice);
  [[nodiscard]] bool has_wide_ranges() const;
  [[nodiscard]] bool is_tightening_useful() const;
  void start_tree(Delivery& slice);
  [[nodiscard]] bool is_tree_useful() const;
  void advance_tree(const Solution& best, Work work, Delivery& slice);
  void follow_ray(const Solution& best);
  [[nodiscard]] std::string obstacle() const;

  const Views& views_;
  const IntegerModel& model_;
  std::uint64_t seed_;
  std::size_t most_products_;
  MipSolver solver_;
  Stop stop_;
  Work first_step_ = 0;
  bool has_begun_ = false;
  std::optional<Energy> incumbent_;      // The objective of the best solution that it was told of.
  double least_given_cost_ = kInfinity;  // See MipOfModel::Settings.
  std::optional<Values> ray_;            // Until there is a feasible solution to follow it from.
  bool can_bound_qubo_ = true;

  std::optional<MipOfModel> mip_;
  std::optional<MipRun> run_;
  Work run_work_ = 0;
  std::string run_error_;

  std::optional<BoundTightening> tightening_;
  Work tightening_work_ = 0;
  bool awaits_last_news_ = false;

  bool has_tried_tree_ = false;
  std::optional<McCormickModel> tree_model_;
  std::optional<TreeSearch> tree_;
  Work tree_work_ = 0;
};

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
  return MipOfModel::of(narrowed_model(), {most_products_, incumbent_, least_given_cost_}, stop_);
}

MipSettings BranchAndCut::mip_settings(MipSettings::Aim aim, std::uint64_t seed, const Solution& best) const {
  const bool is_in_program = best.is_feasible() && incumbent_ && best.energy <= *incumbent_;
  return {aim, seed, is_in_program ? mip_->forward(best.values) : std::vector<double>()};
}

void BranchAndCut::start_run(const Solution& best) {
  run_.emplace(solver_, mip_->program(), mip_settings(MipSettings::Aim::proof, seed_, best), stop_);
  run_work_ = 0;
  run_error_.clear();
}

Delivery BranchAndCut::begin(const Solution& best) {
  has_begun_ = true;
  Delivery slice{.work = kLinearizingWorkPerTerm * static_cast<double>(model_.term_count())};
  can_bound_qubo_ = views_.bound_back(View::exact_model, {Energy()}, stop_).value.has_value();
  const MixedModel* const mixed = views_.given().mixed();
  if (const IntegerModel* const given = mixed != nullptr ? &mixed->polynomials : views_.given().model()) {
    given->for_each_objective_term([&](Energy cost, std::span<const Variable> /*factors*/) {
      if (cost != 0) least_given_cost_ = std::min(least_given_cost_, std::abs(cost.value()));
    });
  }
  if (!mip_solver_name()) return slice;
  if (best.is_feasible()) incumbent_ = best.energy;
  mip_ = narrowed_mip();
  if (mip_) start_run(best);
  if (views_.is_qubo() || model_.product_count() > 0) return slice;
  if (views_.settings().proves && has_wide_ranges()) tightening_.emplace(model_, solver_);
  if (!least_of_polynomial(model_)) ray_ = LinearRelaxation(model_, solver_).improving_ray(slice.work, stop_);
  return slice;
}

// Whether narrower domains might let the solver prove the model.
bool BranchAndCut::has_wide_ranges() const {
  return mip_solver_name() && can_mip_solver_prove() &&
         (mip_ ? mip_->trust() == Trust::wide_ranges
               : std::ranges::any_of(model_.domains(), is_too_wide_to_trust));
}

void BranchAndCut::restart_if_trusted(const Solution& best, Delivery& slice) {
  slice.work += kLinearizingWorkPerTerm * static_cast<double>(model_.term_count());
  std::optional<MipOfModel> narrower = narrowed_mip();
  if (!narrower || !narrower->is_trusted()) return;
  mip_ = std::move(narrower);
  start_run(best);
}

void BranchAndCut::take_news(const Solution& best, Delivery& slice) {
  if (!best.is_feasible() || (incumbent_ && best.energy >= *incumbent_)) return;
  incumbent_ = best.energy;
  if (is_running()) run_->suggest(mip_->forward(best.values));
  if (has_wide_ranges()) restart_if_trusted(best, slice);
}

bool BranchAndCut::is_tightening_useful() const {
  return tightening_ && incumbent_ && has_wide_ranges() && tightening_->has_work(*incumbent_);
}

void BranchAndCut::take_state(const MipState& state, Delivery& slice) const {
  if (!state.solution.empty()) slice.finds.push_back({evaluated(model_, mip_->back(state.solution))});
  if (is_trusted()) slice.bound = mip_->bound_back(state.bound, state.solution);
}

void BranchAndCut::advance_run(Work work, Delivery& slice) {
  const MipState state = run_->advance(work);
  slice.work += state.work - std::exchange(run_work_, state.work);
  take_state(state, slice);
  run_error_ = state.error;
  if (!run_error_.empty()) solver_.note_error(run_error_);
}

void BranchAndCut::start_tree(Delivery& slice) {
  has_tried_tree_ = true;
  const bool is_small = model_.term_count() <= kMostTermsForRelaxedTree;
  if (!views_.settings().uses(kTreeSearch) || views_.is_qubo() || !mip_solver_name() ||
      (!is_small && !views_.settings().proves))
    return;
  slice.work += kLinearizingWorkPerTerm * static_cast<double>(model_.term_count());
  tree_model_ = McCormickModel::of(narrowed_model(), most_products_, stop_);
  if (!tree_model_) return;
  tree_.emplace(
      tree_model_->model(), [this](const Values& values) { return views_.judge(tree_model_->back(values)); },
      seed_, LinearRelaxation(tree_model_->model(), solver_));
}

bool BranchAndCut::is_tree_useful() const {
  if (!tree_ || (is_trusted() && is_running())) return false;
  // Even a tree that has finished as it was made needs a turn, to hand over its bound.
  if (tree_work_ == 0) return true;
  return !tree_->is_finished() &&
         (!tree_->has_branched() || tree_model_->model().term_count() <= kMostTermsForRelaxedTree);
}

void BranchAndCut::advance_tree(const Solution& best, Work work, Delivery& slice) {
  if (const Score known = views_.judge(best.values); known.violation == 0)
    tree_->note_incumbent(known.energy);
  try {
    slice.work += tree_->advance(work, stop_);
  } catch (const Interrupted&) {
    // The tree has lost nothing, and its bound so far is wanted.
  }
  tree_work_ += std::max<Work>(slice.work, 1);
  const std::optional<Values> found = tree_->take_solution();
  // The best solution may have gained on its way through presolve, and then the bound is for that one.
  slice.finds.push_back({found ? evaluated(model_, tree_model_->back(*found)) : best});
  slice.bound = {tree_->bound(), std::string(kTreeSearch)};
}

// One step along the ray shows its direction in the model as given, where it is checked.
void BranchAndCut::follow_ray(const Solution& best) {
  const Values ray = *std::exchange(ray_, std::nullopt);
  // The step goes backwards if it must, since a search may have run along the ray to the largest values.
  for (const std::int64_t sign : {1, -1}) {
    Solution moved = best;
    for (Variable v = 0; v < model_.size(); ++v)
      moved.values[v] = model_.domain(v).nearest(best.values[v] + sign * ray[v]);
    const Solution from = views_.back(View::exact_model, sign > 0 ? best : moved);
    const Solution to = views_.back(View::exact_model, sign > 0 ? moved : best);
    if (to.is_feasible() && views_.given().model() != nullptr)
      refuse_if_unbounded(*views_.given().model(), from.values, to.values);
  }
}

Delivery BranchAndCut::advance(const Budget& budget) {
  const Solution best = views_.forward(View::exact_model, budget.snapshot.pool->best());
  const Work work = budget.work;
  stop_ = budget.stop;
  Delivery slice;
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
  if (ray_ && best.is_feasible()) follow_ray(best);
  slice.has_ended =
      !is_running() && !is_tree_useful() && !is_tightening_useful() && !awaits_last_news_ && !ray_;
  slice.warning = solver_.warning();
  slice.has_overrun = solver_.has_overrun();
  return slice;
}

Delivery BranchAndCut::confirm(const Budget& budget) {
  const Solution best = views_.forward(View::exact_model, budget.snapshot.pool->best());
  Delivery slice;
  const std::optional<Work> work = work_to_confirm(run_work_);
  if (!is_trusted() || !work) return slice;
  MipRun second(solver_, mip_->program(),
                mip_settings(MipSettings::Aim::confirmation, Random::derive(seed_, 1), best), stop_);
  const MipState state = second.advance(*work);
  slice.work = state.work;
  slice.has_overrun = solver_.has_overrun();
  take_state(state, slice);
  return slice;
}

// Empty if it may prove the model, or has not looked yet.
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
  if (!mip_->is_trusted()) return obstacle_of(mip_->trust());
  if (!can_bound_qubo_) return "the recovered model is too large to be checked against the QUBO";
  if (is_running() || stop_.requested()) return {};
  return "branch and cut has ended, and what it shows falls short by rounding or by a relaxed soft row";
}

}  // namespace

std::optional<Work> work_to_confirm(Work work_of_proof) {
  if (work_of_proof > kMostWorkToConfirm) return std::nullopt;
  return std::max(kConfirmationWorkFactor * work_of_proof, kLeastConfirmationWork);
}

Role branch_and_cut_role(const Views& views) {
  // The outside solver gets a plain QUBO only if the relaxations that were made for it are switched off.
  const bool is_left_to_max_cut = !views.has(View::model) && views.settings().proves &&
                                  maxcut::uses_a_relaxation(views.settings()) && views.can_qubo_bound();
  if (is_left_to_max_cut || views.exact_model().size() == 0 || !views.may_end_with_proof())
    return Role::absent;
  return views.suits_linear_programming() ? Role::favourite : Role::long_shot;
}

MethodFactory branch_and_cut(const Views& views) {
  return [&views](std::uint64_t seed) { return std::make_unique<BranchAndCut>(views, seed); };
}

}  // namespace kiln
