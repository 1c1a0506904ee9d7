#include "engine/decompose/lns/large_neighbourhood_search.hpp"

#include "engine/decompose/lns/neighbourhood_records.hpp"
#include "engine/decompose/lns/subproblem_solver.hpp"
#include "engine/exact/mip/mip_run.hpp"
#include "engine/exact/sat/suitability.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/model/model_builder.hpp"
#include "engine/transform/clamp/clamped_model.hpp"
#include "engine/transform/linearize/mip_of_model.hpp"

namespace kiln {
namespace {

constexpr std::size_t kEliteForCrossover = 5;
// A smaller model is no harder than its subproblems.
constexpr Variable kFewestVariablesToDecompose = 20;

// The least work that a subproblem gets.
constexpr Work kFirstSubproblemWork = 6e7;
// On a large model it gets this much for each term, which is more than it takes to clamp one.
constexpr Work kSubproblemWorkPerTerm = 500;
// A subproblem with more rows than this is not tried. It would not be solved, and takes gigabytes.
constexpr std::size_t kMostSubproblemRows = 50'000;
// After a slice of this much work that has gained nothing, the outside solver's memory is given back.
constexpr Work kWorkToReleaseSolver = 5e8;
// The work of choosing a neighbourhood, and of clamping the rest.
constexpr Work kNeighbourhoodWorkPerTerm = 80;

// The first try at the relaxation gets the work of this many subproblems, and each further one twice as much.
constexpr double kSubproblemsOfRelaxation = 5;
// By itself, a linear program mostly takes no more than this share of expected_relaxation_work.
constexpr double kUsualShareOfRelaxationGuess = 0.4;
// One that is expected to take no more than this is solved before any subproblem.
constexpr Work kWorkOfQuickRelaxation = 2e9;
// Its first subproblem sets this many times as many variables free as differ from it.
constexpr double kFirstFreeOverUnlike = 2.5;
constexpr std::size_t kMostRelaxedProducts = 5000;
constexpr std::size_t kMostRelaxedRows = 200'000;
// The weight of a violated row is multiplied by this after a subproblem that has not helped.
constexpr double kViolatedRowGrowth = 1.5;
constexpr double kLargestRepairWeight = 1e6;

double largest_coefficient(const Row& row) {
  double largest = 0;
  for (const ModelTerm& term : row.terms) largest = std::max(largest, std::abs(term.coefficient));
  return largest > 0 ? largest : 1;
}

// Rows with fewer than two free variables hardly count, since presolve takes them out.
bool has_too_many_rows(const IntegerModel& model, const std::vector<Domain>& domains) {
  const auto is_free = [&](const ModelTerm& term) {
    return !domains[model.factors(term).front()].is_fixed();
  };
  std::size_t rows = 0;
  for (std::uint32_t k = 0; k < model.row_count() && model.row_count() > kMostSubproblemRows; ++k)
    rows += std::ranges::count_if(model.row(k).terms, is_free) > 1 ? 1 : 0;
  return rows > kMostSubproblemRows;
}

class LargeNeighbourhoodSearch final : public Method {
 public:
  LargeNeighbourhoodSearch(const Views& views, SubproblemSolver solver, std::uint64_t seed)
      : views_(views),
        model_(views.model()),
        solver_(std::move(solver)),
        random_(seed),
        records_(std::max(kFirstSubproblemWork,
                          kSubproblemWorkPerTerm * static_cast<double>(model_.term_count()))) {}

  Delivery advance(const Budget& budget) override;
  [[nodiscard]] Outlook outlook() const override {
    return {.next_step = records_.usual_work(),
            .copies = std::max<std::size_t>(views_.run_settings().workers - 1, 1)};
  }

 private:
  void reset_kinds();
  void consider_as_centre(const Solution& best);
  void move_centre_to(Solution centre);
  Work try_a_neighbourhood(const std::vector<Solution>& elite);
  Work solve_relaxation();
  SubproblemResult repair(const ClampedModel& part, Work work);
  [[nodiscard]] double weighted_violation(const Values& values) const;
  void raise_weights_of_violated_rows();

  const Views& views_;
  const IntegerModel& model_;
  SubproblemSolver solver_;
  Random random_;
  Stop stop_;
  std::shared_ptr<const ConstraintGraph> graph_;
  bool uses_relaxation_ = false;
  NeighbourhoodRecords records_;
  RelaxedOptimum relaxed_;  // Empty until it has been solved.
  Solution rounded_relaxation_;
  Work relaxation_work_ = 0;

  Solution centre_;
  std::optional<Solution> best_;  // Of all that it has seen.
  bool has_news_ = false;
  std::vector<double> row_weights_;  // Of a unit of violation.
};

Delivery LargeNeighbourhoodSearch::advance(const Budget& budget) {
  stop_ = budget.stop;
  std::vector<Solution> elite;
  for (const Solution& member : budget.snapshot.pool->members()) {
    if (elite.size() < kEliteForCrossover) elite.push_back(views_.forward(View::model, member));
  }
  // For a first solution, the SAT solver does better on the whole model.
  if (solver_.kind == SubproblemSolver::Kind::sat && !elite.front().is_feasible())
    return {.work = views_.delivery_work()};
  if (!graph_) {
    graph_ = views_.shared<ConstraintGraph>(model_);
    // All copies would solve the same linear program.
    uses_relaxation_ = solver_.kind == SubproblemSolver::Kind::mip && budget.worker == 0 &&
                       model_.row_count() <= kMostRelaxedRows;
    reset_kinds();
    for (std::uint32_t k = 0; k < model_.row_count(); ++k)
      row_weights_.push_back(1 / largest_coefficient(model_.row(k)));
  }
  consider_as_centre(elite.front());
  Delivery slice;
  try {
    while (slice.work < budget.work && !stop_.requested()) slice.work += try_a_neighbourhood(elite);
  } catch (const Interrupted&) {
    // What it has found is still wanted.
  } catch (const InputError&) {
    // The centre's values have taken a coefficient beyond what a model may hold.
    slice.has_ended = true;
  }
  if (std::exchange(has_news_, false)) slice.finds.push_back({*best_});
  if (slice.finds.empty() && slice.work > kWorkToReleaseSolver) solver_.outside().end_idle_processes();
  slice.warning = solver_.outside().warning();
  slice.has_overrun = solver_.outside().has_overrun();
  return slice;
}

void LargeNeighbourhoodSearch::consider_as_centre(const Solution& best) {
  if (best_ && best_->score() <= best.score()) return;
  best_ = best;
  move_centre_to(best);
}

// Unless its linear program is quick, the relaxation pays for that in advance, so the other kinds go first.
void LargeNeighbourhoodSearch::reset_kinds() {
  const Work expected = kUsualShareOfRelaxationGuess * expected_relaxation_work(model_);
  const bool is_ready = !relaxed_.values.empty() || expected <= kWorkOfQuickRelaxation;
  records_.reset(!uses_relaxation_ ? kInfinity : is_ready ? 0 : expected);
}

// What it has learnt about repairs says nothing about improvements.
void LargeNeighbourhoodSearch::move_centre_to(Solution centre) {
  if (centre.is_feasible() && !centre_.is_feasible()) reset_kinds();
  centre_ = std::move(centre);
}

Work LargeNeighbourhoodSearch::try_a_neighbourhood(const std::vector<Solution>& elite) {
  const NeighbourhoodKind kind = records_.next_kind();
  if (kind == NeighbourhoodKind::relaxation && relaxed_.values.empty()) {
    const Work work = solve_relaxation();
    if (relaxed_.values.empty()) records_.put_off(kind, work);
    return work;
  }
  // Without a feasible centre, the rounded relaxation serves as one. That is RENS (Berthold, 2014).
  const bool rounds_relaxation = kind == NeighbourhoodKind::relaxation && !centre_.is_feasible();
  const Solution& centre = rounds_relaxation ? rounded_relaxation_ : centre_;
  if (kind == NeighbourhoodKind::relaxation)
    records_.begin_with_share(
        kind, kFirstFreeOverUnlike * share_unlike_relaxation(model_, centre.values, relaxed_));
  const double share = records_.share_of(kind, candidate_count(model_, kind, centre_.values));
  const std::vector<Domain> domains =
      neighbourhood_of(model_, *graph_, {kind, share, centre, elite, relaxed_}, random_);
  const Work allowed = records_.work_for(kind);
  const Work clamping_work = kNeighbourhoodWorkPerTerm * static_cast<double>(model_.term_count());
  if (has_too_many_rows(model_, domains)) {
    records_.note_too_large(kind);
    return clamping_work;
  }
  const ClampedModel part(model_, domains);
  const SubproblemResult result =
      centre_.is_feasible() || rounds_relaxation
          ? solver_.solve(part.model(), part.forward(centre.values), allowed, random_, stop_)
          : repair(part, allowed);
  const Work work = result.work + clamping_work;

  Solution found = evaluated(model_, part.back(result.values));
  const auto rank = [&](const Solution& solution) {
    return solution.is_feasible() ? solution.score() : Score{weighted_violation(solution.values), 0};
  };
  const bool has_gained = rank(found) < rank(centre_);
  if (found.score() <= best_->score() && found.values != best_->values) {
    best_ = found;
    has_news_ = true;
  }
  records_.note(kind, {has_gained, result.is_solved, result.work, work});
  if (rank(found) <= rank(centre_)) move_centre_to(std::move(found));
  if (!has_gained && !centre_.is_feasible()) raise_weights_of_violated_rows();
  return work;
}

Work LargeNeighbourhoodSearch::solve_relaxation() {
  relaxation_work_ = std::max({2 * relaxation_work_, kSubproblemsOfRelaxation * records_.usual_work(),
                               kUsualShareOfRelaxationGuess * expected_relaxation_work(model_)});
  const std::optional<MipOfModel> mip =
      mip_solver_name() ? MipOfModel::of(model_, {kMostRelaxedProducts}, stop_) : std::nullopt;
  MipState state;
  if (mip)
    state =
        MipRun(solver_.mip, mip->program(), {MipSettings::Aim::relaxation}, stop_).advance(relaxation_work_);
  if (!state.reduced_costs.empty()) {
    rounded_relaxation_ = evaluated(model_, mip->back(state.solution));
    relaxed_ = {std::move(state.solution), std::move(state.reduced_costs)};
  }
  // If more work would not help, this kind never has another turn.
  if (relaxed_.values.empty() && state.work < relaxation_work_)
    records_.put_off(NeighbourhoodKind::relaxation, kInfinity);
  return state.work;
}

// The violated rows become soft, and the objective is left out. Every other time all hard rows become soft,
// which lets a violation move to a row where it is easier to repair.
SubproblemResult LargeNeighbourhoodSearch::repair(const ClampedModel& part, Work work) {
  const IntegerModel& clamped = part.model();
  const Values start = part.forward(centre_.values);
  const bool softens_all = random_.coin();
  ModelBuilder builder;
  for (const Domain& domain : clamped.domains()) builder.add_variable(domain);
  Polynomial sum;
  for (std::uint32_t k = 0; k < clamped.row_count(); ++k) {
    const Row row = clamped.row(k);
    if (!row.is_hard) continue;
    RowLimits limits = row;
    if (softens_all || violation_of(clamped, row, start) != 0) {
      limits.is_hard = false;
      limits.linear_cost = std::min(row_weights_[part.rows()[k]], kLargestRepairWeight);
    }
    for (const ModelTerm& term : row.terms) sum.add(clamped.exact_coefficient(term), clamped.factors(term));
    builder.add_row(sum, limits);
  }
  return solver_.solve(std::move(builder).build(), start, work, random_, stop_);
}

double LargeNeighbourhoodSearch::weighted_violation(const Values& values) const {
  double total = 0;
  for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
    if (model_.row(k).is_hard) total += row_weights_[k] * violation_of(model_, model_.row(k), values).value();
  }
  // An overflow leaves no number.
  return total > 0 ? total : kInfinity;
}

void LargeNeighbourhoodSearch::raise_weights_of_violated_rows() {
  for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
    if (model_.row(k).is_hard && violation_of(model_, model_.row(k), centre_.values) != 0)
      row_weights_[k] = std::min(row_weights_[k] * kViolatedRowGrowth, kLargestRepairWeight);
  }
}

MethodFactory searches_with(const Views& views, const SubproblemSolver& solver) {
  return [&views, solver](std::uint64_t seed) {
    return std::make_unique<LargeNeighbourhoodSearch>(views, solver, seed);
  };
}

}  // namespace

Role neighbourhood_search_role(const Views& views) {
  // Beside reals, the model is only a grid, and the subproblems are those of the mixed program.
  if (views.has(View::mixed) || views.model().row_count() == 0 ||
      views.model().size() < kFewestVariablesToDecompose)
    return Role::absent;
  return views.suits_linear_programming() ? Role::favourite : Role::long_shot;
}

Role sat_neighbourhood_search_role(const Views& views) {
  if (neighbourhood_search_role(views) == Role::absent || !views.needs_general_search() ||
      !may_suit_clauses(views.model()) || !views.structure().is_mostly_logical)
    return Role::absent;
  return views.is_qubo() || !has_short_objective(views.model()) ? Role::long_shot
                                                                : neighbourhood_search_role(views);
}

MethodFactory neighbourhood_search(const Views& views, const std::vector<MethodRow>& own_methods) {
  return searches_with(views, {SubproblemSolver::Kind::mip, views.settings(), own_methods});
}

MethodFactory sat_neighbourhood_search(const Views& views) {
  return searches_with(views, {SubproblemSolver::Kind::sat, views.settings(), {}});
}

}  // namespace kiln
