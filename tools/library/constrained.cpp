#include "engine/model/mixed/mixed_builder.hpp"
#include "engine/runtime/parallel.hpp"
#include "tools/library/handles.hpp"
#include "tools/library/support.hpp"

namespace kiln {
namespace {

Domain domain_of(const ConstrainedModel::Variable& variable) {
  if (std::isnan(variable.lower) || std::isnan(variable.upper)) throw InputError("a variable's bound is NaN");
  return variable.is_spin ? Domain::spin() : Domain::between(variable.lower, variable.upper);
}

std::vector<Variable> factors_of(const ConstrainedModel::Term& term, std::size_t size) {
  for (const std::size_t v : term.variables) {
    if (v >= size) throw InputError("variable " + std::to_string(v) + " is out of range");
  }
  return {term.variables.begin(), term.variables.end()};
}

}  // namespace

ModelFile model_file_of(const ConstrainedModel& given, const std::vector<std::size_t>& reals,
                        bool maximises) {
  const double sign = maximises ? -1 : 1;
  Bits is_real(given.variables.size());
  for (const Variable v : factors_of({0, reals}, is_real.size())) is_real[v] = 1;
  MixedBuilder builder;
  for (const ConstrainedModel::Variable& variable : given.variables) {
    if (is_real[builder.size()] == 0) {
      builder.add_variable(domain_of(variable));
    } else if (variable.is_spin) {
      throw InputError("variable " + std::to_string(builder.size()) + " cannot be both a spin and real");
    } else {
      builder.add_variable(MixedVariable{{variable.lower, variable.upper}});
    }
  }
  in_part("the objective", [&] {
    for (const ConstrainedModel::Term& term : given.objective)
      builder.add_to_objective(sign * term.coefficient, factors_of(term, builder.size()));
  });
  Polynomial sum;
  for (std::size_t k = 0; k < given.rows.size(); ++k) {
    const auto& [terms, lower, upper, soft] = given.rows[k];
    const RowLimits limits =
        soft ? RowLimits::soft(lower, upper, soft->linear, soft->quadratic) : RowLimits{lower, upper};
    in_part("row " + std::to_string(k), [&] {
      for (const ConstrainedModel::Term& term : given.rows[k].terms)
        sum.add(term.coefficient, factors_of(term, builder.size()));
      builder.add_row(sum, limits);
    });
  }
  return model_file_of(std::move(builder).build(), maximises);
}

namespace {

ConstrainedResult constrained_result(const ConstrainedModel& given, const ConstrainedOptions& options) {
  const Stop stop = stop_for(options.cancellation, options.timeout.value_or(Stop::kNoLimit));
  const double sign = options.maximise ? -1 : 1;
  const ModelFile model = model_file_of(given, {}, options.maximise);
  SolverSettings settings;
  settings.seed = options.seed.value_or(kDefaultSeed);
  settings.workers = options.threads != 0 ? options.threads : available_threads();
  settings.repeats = options.repeats;
  settings.search.proves = options.prove;
  if (options.target) settings.target = sign * *options.target;
  if (options.start) settings.start = Solution{.values = *options.start};
  const Outcome handle = solve_or_throw(problem_of(model), options_of(settings, TabuSampler(), {}, stop));
  RunResult& outcome = handle.data().result;

  Solution& best = outcome.solutions.front();
  ConstrainedResult result;
  result.values = std::move(best.values);
  // Adding 0 turns a negative zero into a plain one.
  result.objective = sign * best.energy.value() + 0;
  result.violation = best.violation;
  result.status = name_of(outcome.claim.status);
  result.bound = EnergyScale{sign, 0}.shown_bound(outcome.claim);
  result.proved_by = outcome.claim.proved_by;
  result.found_by = outcome.found_by;
  result.stop_reason = public_name_of(outcome.reason);
  return result;
}

}  // namespace

inline namespace v3 {

ConstrainedResult solve_constrained(const ConstrainedModel& model, const ConstrainedOptions& options) {
  return with_public_errors([&] { return constrained_result(model, options); });
}

}  // namespace v3
}  // namespace kiln
