#include "engine/analysis/feasibility.hpp"

#include "engine/analysis/derived_run.hpp"
#include "engine/exact/mip/simplex.hpp"
#include "engine/model/mixed/model_copier.hpp"
#include "engine/model/objective_bound.hpp"

// The provers need bounds on integers, and none on reals. So the integers without bounds are first made real.
// If that relaxation has a solution, they are kept in a box around it, and it remains to show that nothing is
// lost outside the box.
namespace kiln {
namespace {

// Half the width of the box. With that, its ranges are within what HiGHS is trusted with.
constexpr double kLargestRadiusOfBox = 4000;
// Half its width if there are products or logical constraints, which make a box far harder to exhaust.
constexpr double kRadiusOfNonlinearBox = 50;
// The relaxation is searched beyond each side of the box, if no more than this many integers lack bounds.
constexpr std::size_t kMostIntegersFollowedOutside = 20;

// The most that the search for a Farkas proof may take, and its most as a share of a time limit.
constexpr Work kWorkOfFarkasProof = 1e10;
constexpr double kShareOfTimeForFarkasProof = 0.25;
// A multiplier below this share of the largest is rounding.
constexpr double kLeastFarkasMultiplier = 1e-9;

// A feasible linear model has a solution within this of any point of its relaxation: the number of its
// integers times its largest subdeterminant (Paat, Weismantel and Weltge, 2020). That is at most the product
// of the rows' lengths, by Hadamard's inequality. The coefficients must be whole.
double proximity_bound(const MixedModel& model) {
  const IntegerModel& polynomials = model.polynomials;
  double bound = 0;
  for (Variable v = 0; v < model.size(); ++v) {
    if (polynomials.domain(v).step > 1) return kInfinity;
    bound += model.is_real(v) ? 0 : 1;
  }
  for (std::uint32_t k = 0; k < polynomials.row_count(); ++k) {
    double squares = 0;
    for (const ModelTerm& term : polynomials.row(k).terms) {
      if (!polynomials.exact_coefficient(term).is_integer()) return kInfinity;
      squares += term.coefficient * term.coefficient;
    }
    bound *= std::max(std::sqrt(squares), 1.0);
  }
  return bound + 1;
}

class FeasibilityTest {
 public:
  FeasibilityTest(const MixedModel& model, const SolverSettings& settings, std::uint64_t most_passes,
                  const Stop& stop)
      : model_(model), settings_(settings_for_derived_run(settings)), stop_(stop) {
    settings_.search.proves = true;
    observer_.on_pass = [most_passes](const RunProgress& progress) {
      if (progress.passes > most_passes) throw Interrupted();
    };
    const std::vector<Domain> domains = model.is_integer_model()
                                            ? implied_domains(model.polynomials, std::nullopt)
                                            : model.polynomials.domains();
    for (Variable v = 0; v < model.size(); ++v) {
      if (!model.is_real(v) && !model.variables[v].is_semi && !domains[v].is_bounded())
        unbounded_.push_back(v);
    }
  }

  FeasibilityVerdict verdict() && {
    if (unbounded_.empty()) return run(model_);
    const bool is_linear = model_.polynomials.product_count() == 0 && !model_.has_logical_constraints();
    return is_linear ? by_relaxation() : without_relaxation();
  }

 private:
  // Nothing can be concluded from an empty box here. But it shows that more passes will not find a solution.
  FeasibilityVerdict without_relaxation() {
    if (const FeasibilityVerdict given = run(model_); given.status != Status::unknown) return given;
    const FeasibilityVerdict in_box = run(boxed(model_.default_point(), kRadiusOfNonlinearBox));
    return in_box.status == Status::infeasible ? FeasibilityVerdict() : in_box;
  }

  FeasibilityVerdict by_relaxation() {
    const FeasibilityVerdict relaxed = run(with_unbounded([&](Variable v) { return as_real(v); }));
    if (relaxed.status == Status::infeasible) return relaxed;
    if (relaxed.status == Status::unknown) return as_given(relaxed.may_be_decided);

    const Point centre = latest_point_;
    const double needed_radius = proximity_bound(model_);
    const double radius = std::min(needed_radius, kLargestRadiusOfBox);
    const FeasibilityVerdict in_box = run(boxed(centre, radius));
    if (in_box.status == Status::feasible) return in_box;
    if (in_box.status == Status::unknown) return as_given(in_box.may_be_decided);
    const auto stays_in_box = [&](Variable v) { return !may_leave(v, box_of(v, centre, radius)); };
    const bool is_box_enough =
        needed_radius <= kLargestRadiusOfBox ||
        (unbounded_.size() <= kMostIntegersFollowedOutside && std::ranges::all_of(unbounded_, stays_in_box));
    return is_box_enough ? FeasibilityVerdict{Status::infeasible, false, true} : as_given(false);
  }

  [[nodiscard]] Interval box_of(Variable v, const Point& centre, double radius) const {
    const Interval bounds = model_.variables[v].bounds;
    return {std::max(bounds.lower, std::floor(centre[v] - radius)),
            std::min(bounds.upper, std::ceil(centre[v] + radius))};
  }

  [[nodiscard]] MixedModel boxed(const Point& centre, double radius) const {
    return with_unbounded([&](Variable v) { return MixedVariable{box_of(v, centre, radius), true}; });
  }

  [[nodiscard]] MixedVariable as_real(Variable v) const { return {model_.variables[v].bounds}; }

  [[nodiscard]] MixedModel with_unbounded(
      const std::function<MixedVariable(Variable)>& replacement_of) const {
    ModelCopier copier(model_);
    for (Variable v = 0; v < model_.size(); ++v) {
      if (std::ranges::binary_search(unbounded_, v)) copier.replace_variable(v, replacement_of(v));
      copier.copy_variable(v);
    }
    copier.copy_everything();
    return std::move(copier.builder()).build();
  }

  // Whether the relaxation may have a solution in which that integer is outside the box.
  bool may_leave(Variable v, Interval box) {
    const Interval bounds = model_.variables[v].bounds;
    const auto may_be_within = [&](Interval outside) {
      const auto replacement = [&](Variable each) {
        return each == v ? MixedVariable{outside} : as_real(each);
      };
      return outside.lower <= outside.upper && run(with_unbounded(replacement)).status != Status::infeasible;
    };
    return may_be_within({bounds.lower, box.lower - 1}) || may_be_within({box.upper + 1, bounds.upper});
  }

  // Presolve may still see through the model. But a tree search without bounds would go on for ever.
  FeasibilityVerdict as_given(bool may_be_decided) {
    FeasibilityVerdict verdict = run(model_);
    verdict.may_be_decided = verdict.status == Status::unknown && may_be_decided;
    return verdict;
  }

  FeasibilityVerdict run(const MixedModel& model) {
    RunResult result = minimise_derived(model, settings_, {}, observer_, stop_);
    latest_point_ = std::move(result.solutions.front().point);
    if (result.solutions.front().is_feasible()) return {Status::feasible};
    if (result.claim.status == Status::infeasible)
      return {Status::infeasible, false, result.claim.rests_on_floating_point};
    stop_.check();
    return {Status::unknown, result.reason == StopReason::timeout && result.obstacle_to_proof.empty()};
  }

  const MixedModel& model_;
  SolverSettings settings_;
  Observer observer_;
  const Stop& stop_;
  std::vector<Variable> unbounded_;  // The integers that lack a bound.
  Point latest_point_;
};

}  // namespace

FeasibilityVerdict test_feasibility(const MixedModel& model, const SolverSettings& settings,
                                    std::uint64_t most_passes, const Stop& stop) {
  return FeasibilityTest(model, settings, most_passes, stop).verdict();
}

std::vector<std::uint32_t> rows_of_farkas_proof(const MixedModel& model, const Stop& stop) {
  LinearProgram relaxation;
  for (const MixedVariable& variable : model.variables)
    relaxation.add_column(0, variable.range().lower, variable.range().upper, false);
  std::vector<std::uint32_t> rows;
  for (std::uint32_t k = 0; k < model.polynomials.row_count(); ++k) {
    const Row row = model.polynomials.row(k);
    if (!row.is_hard || !row.is_linear() || model.indicator(k).exists()) continue;
    for (const ModelTerm& term : row.terms)
      relaxation.add_entry(static_cast<int>(term.variable), term.coefficient);
    relaxation.end_row(row);
    rows.push_back(k);
  }
  if (!mip_solver_name() || relaxation.entry_count() == 0) return {};
  Basis basis;
  SimplexResult result;
  try {
    result = solve_by_simplex(MipSolver(), relaxation, basis, kWorkOfFarkasProof,
                              share_of_time(stop, kShareOfTimeForFarkasProof));
  } catch (const Interrupted&) {
    stop.check();
  }
  if (result.ending != SimplexResult::Ending::infeasible) return {};
  const auto [least, most] = std::ranges::minmax(result.duals);
  std::vector<std::uint32_t> used;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (std::abs(result.duals[k]) > kLeastFarkasMultiplier * std::max(-least, most)) used.push_back(rows[k]);
  }
  return used;
}

}  // namespace kiln
