#include "engine/exact/sat/clause_learning.hpp"

#include "engine/exact/sat/clause_optimiser.hpp"
#include "engine/exact/sat/suitability.hpp"
#include "engine/runtime/random.hpp"
#include "engine/transform/recover/comparison.hpp"

namespace kiln {
namespace {

// The most clauses of a formula. The solver takes about 200 bytes for each.
constexpr std::size_t kMostClausesOfModel = 8'000'000;
// The most that it may have for each second of a time limit. The solver needs about a fifth of that time to
// load them and to pass over them once.
constexpr double kClausesPerSecondAllowed = 2e5;
// About what it takes to make the clauses and to load them.
constexpr Work kWorkToEncodeTerm = 600;

// That is so for the penalties of a QUBO, and for the clauses of a CNF file.
bool are_soft_rows_meant_to_hold(const Views& views) {
  return views.is_qubo() || (!views.model().has_hard_rows() && views.structure().is_puzzle);
}

class ClauseLearning final : public Method {
 public:
  ClauseLearning(const Views& views, std::uint64_t seed)
      : views_(views),
        model_(views.model()),
        random_(seed),
        soft_rows_(are_soft_rows_meant_to_hold(views) ? ClausesOfModel::SoftRows::made_hard
                                                      : ClausesOfModel::SoftRows::priced) {}

  Delivery advance(const Budget& budget) override;
  [[nodiscard]] Outlook outlook() const override;

 private:
  bool begin(const Stop& stop);
  [[nodiscard]] Outlook::Prospect prospect() const;

  const Views& views_;
  const IntegerModel& model_;
  Random random_;
  ClausesOfModel::SoftRows soft_rows_;
  bool is_logical_ = views_.structure().is_mostly_logical;
  SatSolver solver_;
  std::optional<ClauseOptimiser> optimiser_;
  Work charged_ = 0;  // Of the optimiser's work.
  bool is_anything_feasible_ = false;
  Bound delivered_bound_;
};

// Returns false if the formula would be too large.
bool ClauseLearning::begin(const Stop& stop) {
  const double most_clauses =
      std::min<double>(kMostClausesOfModel, kClausesPerSecondAllowed * std::max(stop.seconds_allowed(), 1.0));
  std::optional<ClausesOfModel> clauses =
      ClausesOfModel::of(model_, soft_rows_, static_cast<std::size_t>(most_clauses), stop);
  if (clauses)
    optimiser_.emplace(model_, std::move(*clauses), solver_,
                       SatSettings{random_.next(), views_.settings().proves}, stop);
  charged_ = 0;
  return clauses.has_value();
}

Delivery ClauseLearning::advance(const Budget& budget) {
  const bool is_new = !optimiser_;
  if (is_new && !begin(budget.stop))
    return {.work = kWorkToEncodeTerm * static_cast<double>(model_.term_count()), .has_ended = true};
  const Solution best = views_.forward(View::model, budget.snapshot.pool->best());
  is_anything_feasible_ = best.is_feasible();
  optimiser_->note_solution(best);
  // The clues of a puzzle are meant to hold as much as its rows are.
  if (is_new && best.is_feasible() && optimiser_->clauses().is_restriction() && views_.is_qubo() &&
      views_.structure().is_puzzle)
    optimiser_->forbid_any_cost();
  Delivery slice;
  try {
    optimiser_->advance(budget.work - (is_new ? optimiser_->work() : 0));
  } catch (const Interrupted&) {
    // What it has found and proved is still wanted.
    slice.has_ended = true;
  } catch (const HelperError& error) {
    solver_.note_error(error.what());
    slice.warning = solver_.warning();
    slice.has_ended = true;
  }
  slice.work = optimiser_->work() - std::exchange(charged_, optimiser_->work());
  if (std::optional<Solution> found = optimiser_->take_solution()) slice.finds.push_back({std::move(*found)});
  const bool is_finished = optimiser_->is_finished();
  // It is dear to bring a bound back from a recovered model, so that waits until it may be a proof.
  const bool is_bound_wanted = !views_.is_qubo() || is_finished || views_.settings().proves;
  if (const ProvedBound bound = optimiser_->bound();
      is_bound_wanted && views_.may_end_with_proof() && bound.value > delivered_bound_) {
    slice.bound = bound;
    delivered_bound_ = bound.value;
  }
  if (!is_finished) return slice;
  // The best solution may have gained on its way through presolve, and then the bound is for that one.
  if (slice.finds.empty()) slice.finds.push_back({best});
  slice.has_ended |= soft_rows_ == ClausesOfModel::SoftRows::priced || !model_.has_soft_rows();
  soft_rows_ = ClausesOfModel::SoftRows::priced;
  optimiser_.reset();
  return slice;
}

Outlook::Prospect ClauseLearning::prospect() const {
  using enum Outlook::Prospect;
  if (!is_anything_feasible_) return is_logical_ ? good : unknown;
  if (!is_logical_) return poor;
  if (level_count(optimiser_->clauses().cost()) <= kMostTermsOfShortObjective) return good;
  return model_.has_soft_rows() && !views_.is_qubo() ? unknown : poor;
}

Outlook ClauseLearning::outlook() const {
  if (!optimiser_) return {.next_step = kWorkToEncodeTerm * static_cast<double>(model_.term_count())};
  const bool may_prove = is_logical_ && prospect() != Outlook::Prospect::poor &&
                         optimiser_->clauses().can_prove() && views_.may_end_with_proof() &&
                         views_.has(View::exact_model) && &views_.exact_model() == &model_;
  return {.proof = may_prove ? Outlook::Proof::possible : Outlook::Proof::none,
          .prospect = prospect(),
          .next_step = optimiser_->least_step()};
}

}  // namespace

Role clause_learning_role(const Views& views) {
  if (!may_suit_clauses(views.model())) return Role::absent;
  // Beside reals, the model is only a grid, whose integers are mostly wide.
  if (!views.structure().is_mostly_logical) return views.has(View::mixed) ? Role::absent : Role::long_shot;
  if (views.has(View::mixed)) return Role::long_shot;
  const bool suits = views.is_qubo()
                         ? views.structure().is_puzzle || leaves_almost_nothing(*views.known_penalties())
                         : views.suits_linear_programming();
  return suits ? Role::favourite : Role::long_shot;
}

MethodFactory clause_learning(const Views& views) {
  return [&views](std::uint64_t seed) { return std::make_unique<ClauseLearning>(views, seed); };
}

}  // namespace kiln
