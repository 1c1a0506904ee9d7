#include "tools/library/converted_model.hpp"

#include "engine/model/objective_bound.hpp"
#include "engine/model/propagation.hpp"
#include "engine/transform/penalize/qubo_of_model.hpp"
#include "formats/models/names.hpp"
#include "tools/library/handles.hpp"
#include "tools/reports/summary.hpp"

namespace kiln {
namespace {

// The search counts its passes and has one worker, so that the same model gives the same file.
constexpr std::uint64_t kConversionRepeats = 20;
constexpr double kConversionRoundingSteps = 1 << 20;
// The share by which a solution may be worse than the known one, and still keep its values in the domains.
constexpr double kRoomAboveKnown = 1e-6;

std::optional<Energy> feasible_objective_of(const ModelFile& model, bool must_be_feasible) {
  SolverSettings settings;
  settings.repeats = kConversionRepeats;
  const Outcome handle = solve_or_throw(problem_of(model), options_of(settings, TabuSampler()));
  const RunResult& outcome = handle.data().result;
  if (outcome.claim.status == Status::infeasible && must_be_feasible)
    throw InputError("the model is proved infeasible, so no penalty is safe; --penalty converts it anyway");
  const Solution& best = outcome.solutions.front();
  return best.is_feasible() ? std::optional(best.energy) : std::nullopt;
}

std::vector<Variable> unbounded_among(const std::vector<Domain>& domains) {
  std::vector<Variable> unbounded;
  for (Variable v = 0; v < domains.size(); ++v) {
    if (!domains[v].is_bounded()) unbounded.push_back(v);
  }
  return unbounded;
}

// Narrow domains take fewer bits. These keep every feasible solution, unless the rows leave a bound missing.
// Then they keep all that are as good as the known one.
std::vector<Domain> finite_domains_of(const IntegerModel& model, std::optional<Energy> known) {
  std::vector<Domain> domains = model.domains();
  Propagator propagator(model);
  if (!propagator.propagate(domains)) domains = model.domains();
  if (known && !unbounded_among(domains).empty()) {
    ObjectiveBound objective(model);
    std::vector<Variable> changed;
    const Energy cutoff = *known + 1 + kRoomAboveKnown * std::abs(known->value());
    if (objective.within(domains) && objective.narrow(domains, cutoff, changed))
      propagator.propagate(domains, changed);
  }
  const std::vector<Variable> unbounded = unbounded_among(domains);
  if (unbounded.empty()) return domains;
  throw InputError("a QUBO needs both bounds of each variable, and one is neither given nor implied for " +
                   list_of_names(unbounded.size(), [&](std::size_t k) { return model.name(unbounded[k]); }));
}

void remark_on_rounding(const ModelFile& file, const std::vector<std::uint32_t>& rounded,
                        Warnings& warnings) {
  for (const std::uint32_t k : rounded) {
    const std::string row = "the row " + quote(file.row_name(k));
    if (file.model.row(k).has_lower() && file.model.row(k).has_upper())
      throw InputError(
          row + " has two bounds, and coefficients without a common step of a millionth or more; round them");
    warnings.add(
        "a row's coefficients have no common step, and are rounded to the safe side, in millionths of the "
        "largest; a solution that meets it barely may be lost",
        row);
  }
}

std::string description_of(const QuboOfModel& converted) {
  Spread penalties;
  for (const double penalty : converted.penalties()) penalties.add(penalty);
  const std::size_t bits = converted.qubo().size();
  return fmt::format("{} bits: {} for the variables, {} for products and {} for slack; penalties: {}", bits,
                     bits - converted.product_bits() - converted.slack_bits(), converted.product_bits(),
                     converted.slack_bits(), penalties.is_zero() ? "none" : penalties.text());
}

ConvertedModel convert_integer_model(const ModelFile& file, std::optional<double> penalty,
                                     Warnings& warnings) {
  const IntegerModel& model = file.model;
  const bool needs_solution =
      (!penalty && model.has_hard_rows()) || !unbounded_among(model.domains()).empty();
  const std::optional<Energy> known = needs_solution ? feasible_objective_of(file, !penalty) : std::nullopt;
  const std::vector<Domain> domains = finite_domains_of(model, known);
  const QuboOfModel qubo(model, domains, {known, penalty, kConversionRoundingSteps}, {});
  remark_on_rounding(file, qubo.rounded_rows(), warnings);

  ConvertedModel converted{make_problem(qubo.qubo().size(), qubo.qubo().terms()), {}, description_of(qubo)};
  converted.problem.offset = qubo.constant();
  converted.problem.scale = file.objective().factor;
  for (Variable v = 0; v < model.size(); ++v) {
    VariableInBits& variable =
        converted.variables.emplace_back(VariableInBits{model.name(v), domains[v].lower});
    for (const auto [bit, place] : qubo.places_of(v)) variable.places.emplace_back(bit, place);
  }
  return converted;
}

// The variables and the rows of logical constraints come after the user's, and have no names.
ConvertedModel convert_mixed_model(const ModelFile& file, const Conversion& conversion, Warnings& warnings) {
  if (file.has_reals() && !conversion.step)
    throw InputError("a QUBO has no real variables; 'qubo convert --step X' makes them multiples of X");
  if (file.has_reals()) {
    warnings.add(
        "real variables take only multiples of the step, so the QUBO may lack the optimum, or every feasible "
        "solution",
        "output");
  }
  const GridModel grid(IndicatorForm(*file.mixed).model(), conversion.step.value_or(1));
  ModelFile on_grid{IntegerForm(grid.model()).model(), file.was_maximised};
  // An indicator's row may become two, or none.
  if (grid.model().indicators.empty()) {
    for (std::uint32_t k = 0; k < file.model.row_count(); ++k) on_grid.row_names.push_back(file.row_name(k));
  }
  ConvertedModel converted;
  in_part(file.has_reals() ? "with its reals on the grid" : "with its logical constraints as rows",
          [&] { converted = convert_integer_model(on_grid, conversion.penalty, warnings); });
  converted.variables.resize(file.model.size());
  for (Variable v = 0; v < file.model.size(); ++v) {
    if (file.is_real(v)) converted.variables[v].grid = {grid.origin_of(v), grid.step_of(v)};
  }
  return converted;
}

}  // namespace

ConvertedModel convert_model(const ModelFile& file, const Conversion& conversion, Warnings& warnings) {
  return file.mixed ? convert_mixed_model(file, conversion, warnings)
                    : convert_integer_model(file, conversion.penalty, warnings);
}

}  // namespace kiln
