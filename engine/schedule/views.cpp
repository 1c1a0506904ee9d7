#include "engine/schedule/views.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/objective_bound.hpp"
#include "engine/transform/recover/recovery.hpp"

namespace kiln {
namespace {

// The least mean degree of a dense problem.
constexpr double kLeastDenseDegree = 60;
// A dense problem also has at most this many variables for each neighbour of one of them.
constexpr double kMostVariablesPerNeighbour = 40;
// This many forbidden pairs hinder single flips about as much as one variable in a longer row does.
constexpr std::size_t kPairsLikeOneTerm = 16;
// A model suits linear programming if it has at most this many products for each variable.
constexpr double kMostProductsPerLinearVariable = 1.5;

// The most couplers that the penalty QUBO of a model may have.
constexpr double kMostPenaltyCouplers = 1e6;
// The most that it may have for each second of a time limit.
constexpr double kPenaltyCouplersPerSecond = 1e6;
// Flips of single bits get nowhere among integers with more values than this.
constexpr std::int64_t kMostPenalizedSteps = 1 << 12;

// The work of bringing a solution back, for each variable, each neighbour of one, and each term of a row.
constexpr Work kDeliveryVariableWork = 20;
constexpr Work kDeliveryNeighbourWork = 3;
constexpr Work kDeliveryTermWork = 8;

bool is_qubo_in_disguise(const IntegerModel& model) {
  return model.row_count() == 0 && model.higher_terms().empty() && model.size() > 0 &&
         std::ranges::all_of(model.domains(), &Domain::has_two_values);
}

// Only the methods for mixed programs can branch on an indicator, or tell that a mixed model is unbounded.
// But they take no product of integers without bounds.
bool is_better_as_integers(const IntegerForm& form) {
  const IntegerModel& model = form.model();
  if (form.has_multiplied_rows()) return false;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (!model.row(k).is_linear()) return true;
  }
  return least_of_polynomial(model) || ObjectiveBound(model).within(implied_domains(model, std::nullopt));
}

}  // namespace

Views::Views(GivenProblem problem, RunSettings settings, const Stop& stop)
    : given_(problem), settings_(std::move(settings)), stop_(stop), is_qubo_(problem.qubo() != nullptr) {
  add(View::given, {});
  if (is_qubo_) add(View::whole_qubo, {});
}

// The presolve of a QUBO does more than that of a model, and comes after recovery has seen the penalties
// whole.
void Views::unmask() {
  if (given_.model() != nullptr && !presolved_model_ && is_qubo_in_disguise(*given_.model()))
    presolve_model(*given_.model(), {}, false);
}

bool Views::wants_all_solutions() const {
  return given_.qubo() != nullptr &&
         (settings_.solutions > 1 || (settings_.report_ties && whole_qubo().size() <= kLargestExactSize));
}

const std::shared_ptr<const Penalties>& Views::recover() {
  if (!penalties_ && is_qubo_ && settings().uses(kStructure))
    penalties_ = std::make_shared<const Penalties>(recover_penalties(whole_qubo(), stop_));
  return penalties_;
}

void Views::presolve(std::shared_ptr<const Penalties> penalties) {
  if (std::exchange(has_presolved_, true)) return;
  unmask();
  if (given_.mixed() != nullptr) presolve_mixed_model();
  if (has(View::mixed)) return;
  if (!is_qubo_ && !presolved_model_) presolve_model(*given_.model(), {}, presolves());
  if (is_qubo_) {
    if (penalties) penalties_ = std::move(penalties);
    const bool is_plain = !recover() || penalties_->empty();
    presolve_qubo(is_plain);
    const bool is_solved = prepared_->shortcut() && prepared_->shortcut()->proved_optimal;
    if (!is_plain && !is_solved && !stop_.requested()) recover_model();
    if (exact_model_ != nullptr || !settings().proves) return;
    exact_model_ = &without_rows_.emplace(whole_qubo()).model;
    return add(View::exact_model, path(View::whole_qubo).then(*without_rows_));
  }
  add_searched_model(exact_model(), path(View::exact_model));
}

void Views::add_searched_model(const IntegerModel& model, const TransformationPath& path) {
  if (settings().uses(kStructure)) recovered_objective_ = RecoveredObjective::of(model, stop_);
  model_ = recovered_objective_ ? &recovered_objective_->model() : &model;
  has_penalties_ = model_->row_count() > 0;
  needs_general_search_ = !structure_.emplace(*model_, stop_).covers_variables;
  add(View::model, recovered_objective_ ? path.then(*recovered_objective_) : path);
}

void Views::presolve_mixed_model() {
  const MixedModel& with_indicators = indicator_form_.emplace(*given_.mixed()).model();
  real_elimination_ =
      presolves() ? RealElimination(with_indicators, stop_) : RealElimination(with_indicators);
  const MixedModel& reduced = real_elimination_->model();
  const TransformationPath to_reduced = path(View::given).then(*indicator_form_).then(*real_elimination_);
  if (!reduced.has_reals() && is_better_as_integers(integer_form_.emplace(reduced)))
    return presolve_model(integer_form_->model(), to_reduced.then(*integer_form_), presolves());
  add(View::mixed, to_reduced.then(program_.emplace(reduced, stop_)));
  add_grid(reduced, to_reduced);
}

// Where the reals are likely to be whole, the searches for integers can take them too.
void Views::add_grid(const MixedModel& reduced, const TransformationPath& path) {
  const std::optional<double> step = mixed().linear.has_integers() ? natural_step(reduced) : std::nullopt;
  if (!step) return;
  const IntegerModel& on_grid = integer_form_.emplace(grid_.emplace(reduced, *step).model()).model();
  presolved_model_ = presolves() ? PresolvedModel(on_grid, stop_) : PresolvedModel(on_grid);
  if (presolved_model_->is_infeasible() || presolved_model_->reduced().size() == 0) return;
  add_searched_model(presolved_model_->reduced(),
                     path.then(*grid_).then(*integer_form_).then(*presolved_model_));
}

void Views::presolve_model(const IntegerModel& model, const TransformationPath& path, bool reduces) {
  presolved_model_ = reduces ? PresolvedModel(model, stop_) : PresolvedModel(model);
  exact_model_ = &presolved_model_->reduced();
  add(View::exact_model, path.then(*presolved_model_));
  const Bound bound = presolved_model_->is_infeasible()
                          ? kInfinity
                          : ObjectiveBound(exact_model()).within(exact_model().domains());
  bound_ = bound_back(View::exact_model, {bound}, stop_);
  if (is_qubo_in_disguise(exact_model())) add_whole_qubo(kInfinity);
  is_qubo_ = has(View::whole_qubo);
}

void Views::add_whole_qubo(double most_couplers) {
  penalized_ = kiln::penalize(exact_model(), most_couplers, stop_);
  if (penalized_) add(View::whole_qubo, path(View::exact_model).then(*penalized_));
}

void Views::presolve_qubo(bool is_plain) {
  using enum PreparedQubo::Reductions;
  const auto& shortcut =
      prepared_.emplace(whole_qubo(),
                        !presolves() ? none
                        : is_plain   ? also_of_max_cut
                                     : usual,
                        stop_)
          .shortcut();
  if (shortcut && shortcut->proved_optimal) {
    const ProvedBound bound = bound_back(View::whole_qubo, {shortcut->solution.energy}, stop_);
    if (bound.value > bound_.value) bound_ = bound;
  }
  if (is_qubo_ || presolved().size() > 0) add(View::qubo, path(View::whole_qubo).then(*prepared_));
}

void Views::recover_model() {
  const Purpose purpose = settings().proves ? Purpose::proof : Purpose::search;
  model_ = &recovered_.emplace(whole_qubo(), prepared_->original(), penalties_, purpose, stop_).model();
  has_penalties_ = penalties_->has_constraints() || penalties_->has_ancillas();
  needs_general_search_ = !structure_.emplace(model(), Stop()).covers_rows || penalties_->has_ancillas();
  add(View::model, path(View::whole_qubo).then(*recovered_));
  // The provers of a QUBO in disguise keep the model as given, unless this one loses nothing.
  if (penalized_ && !(can_qubo_bound() && recovered_->can_bound_qubo() && whole_qubo().unit() != 0)) return;
  exact_model_ = model_;
  add(View::exact_model, path(View::model));
}

void Views::penalize() {
  if (std::ranges::any_of(exact_model().domains(),
                          [](const Domain& domain) { return domain.steps() > kMostPenalizedSteps; }))
    return;
  add_whole_qubo(std::min(kMostPenaltyCouplers, kPenaltyCouplersPerSecond * stop_.seconds_allowed()));
  if (penalized_) presolve_qubo(!has_penalties_);
}

void Views::release() {
  std::fill(paths_.begin() + 1, paths_.end(), std::nullopt);
  const auto reset = [](auto&... each) { (each.reset(), ...); };
  tables_.clear();
  reset(structure_, without_rows_, recovered_, prepared_, penalized_, recovered_objective_, presolved_model_);
  reset(integer_form_, grid_, program_, real_elimination_, indicator_form_);
}

std::optional<Solution> Views::shortcut() const {
  if (!prepared_ || !prepared_->shortcut()) return std::nullopt;
  return back(View::whole_qubo, prepared_->shortcut()->solution);
}

bool Views::fits(View view, Accepts accepts) const {
  if (view == View::mixed || (view == View::given && given_.mixed() != nullptr))
    return accepts == Accepts::reals;
  if (accepts != Accepts::bits) return true;
  const IntegerModel* const of_view = view == View::given         ? given_.model()
                                      : view == View::model       ? model_
                                      : view == View::exact_model ? exact_model_
                                                                  : nullptr;
  return of_view == nullptr || std::ranges::all_of(of_view->domains(), &Domain::is_binary);
}

bool Views::is_dense() const {
  const double degree = presolved().mean_degree();
  return degree > kLeastDenseDegree && presolved().size() < kMostVariablesPerNeighbour * degree;
}

bool Views::is_mostly_plain() const {
  if (!has_penalties()) return true;
  const RowKinds& kinds = structure().rows;
  const std::size_t bits = whole_qubo().size();
  // Slack bits and the higher bits of integers are in rows too.
  std::size_t in_rows = bits - std::min<std::size_t>(bits, model().size()) +
                        kinds.count(RowKind::forbidden_pair) / kPairsLikeOneTerm;
  for (std::uint32_t k = 0; k < model().row_count(); ++k)
    in_rows += kinds.of[k] != RowKind::forbidden_pair ? model().row(k).terms.size() : 0;
  return 2 * in_rows < bits;
}

bool Views::suits_linear_programming() const {
  return needs_general_search() &&
         static_cast<double>(model().product_count()) <= kMostProductsPerLinearVariable * model().size();
}

Work Views::delivery_work() const {
  const auto row_terms = static_cast<double>(model().term_count() - model().quadratic_part().coupler_count());
  const Qubo& qubo = is_qubo_ ? whole_qubo() : model().quadratic_part();
  return kDeliveryTermWork * row_terms +
         qubo.size() * (kDeliveryVariableWork + kDeliveryNeighbourWork * qubo.mean_degree());
}

Score Views::judge(const Values& values) const {
  const bool is_presolved = presolved_model_ && !is_exact_model_recovered();
  return (is_presolved ? back(View::exact_model, {.values = values}) : evaluated(exact_model(), values))
      .score();
}

Solution Views::forward(View view, const Solution& given) const {
  Solution carried = path(view).forward(given);
  if (view == View::given) return carried;
  if (view == View::mixed)
    return {.energy = given.energy, .violation = given.violation, .point = std::move(carried.point)};
  if (view == View::model || view == View::exact_model)
    return evaluated(view == View::model ? model() : exact_model(), std::move(carried.values));
  return (view == View::qubo ? presolved() : whole_qubo()).evaluated(std::move(carried.bits));
}

Solution Views::back(View view, const Solution& found) const {
  // The searches of a huge QUBO should not pay twice for each of their energies.
  const bool is_same_problem =
      view == View::given ||
      (given_.qubo() != nullptr &&
       (view == View::whole_qubo || (view == View::qubo && prepared_->is_unchanged())));
  return is_same_problem ? found : given_.checked(path(view).back(found));
}

Solution Views::back_without_descent(View view, const Values& values) const {
  if (!recovered_ || view != View::model) return back(view, {.values = values});
  return back(View::whole_qubo, whole_qubo().evaluated(recovered_->encode(values)));
}

}  // namespace kiln
