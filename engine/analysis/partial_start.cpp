#include "engine/analysis/partial_start.hpp"

#include "engine/analysis/derived_run.hpp"
#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "engine/model/mixed/model_copier.hpp"
#include "engine/qubo/restrict.hpp"

namespace kiln {
namespace {

// A value is moved by up to this without a warning. Other solvers leave their integers nearer than that.
constexpr double kLargestSilentChangeOfStart = 1e-3;
// The completion gets at most this share of a time limit.
constexpr double kShareOfTimeToComplete = 0.25;

bool is_missing(double value) { return std::isnan(value); }

void round_or_drop(const MixedModel& model, Point& values, Ledger& ledger) {
  std::string first_dropped;
  std::size_t dropped = 0;
  for (Variable v = 0; v < model.size(); ++v) {
    if (is_missing(values[v])) continue;
    const double nearest = model.nearest(v, values[v]);
    const bool is_near = std::abs(nearest - values[v]) <= kLargestSilentChangeOfStart;
    if (!is_near && dropped++ == 0)
      first_dropped = model.polynomials.name(v) + " cannot have the value " + text_of_value(values[v]);
    values[v] = is_near ? nearest : NAN;
  }
  if (dropped == 0) return;
  ledger.warn(first_dropped + ", so that is dropped from the start" +
              (dropped > 1 ? ", with " + std::to_string(dropped - 1) + " more" : ""));
}

Solution completed_bits(const Qubo& qubo, const Point& values, const SolverSettings& settings,
                        const Stop& stop) {
  Bits bits(qubo.size());
  std::vector<Variable> missing;
  for (Variable v = 0; v < qubo.size(); ++v) {
    if (is_missing(values[v])) missing.push_back(v);
    bits[v] = values[v] == 1 ? 1 : 0;
  }
  if (!missing.empty()) {
    const Qubo rest = clamp(qubo, bits, missing);
    const Bits found = minimise(rest, *built_in_sampler(rest), settings, {}, stop).solutions.front().bits;
    for (std::size_t k = 0; k < missing.size(); ++k) bits[missing[k]] = found[k];
  }
  return qubo.evaluated(std::move(bits));
}

Point completed_values(const MixedModel& model, const Point& values, const SolverSettings& settings,
                       const Stop& stop) {
  ModelCopier copier(model);
  for (Variable v = 0; v < model.size(); ++v) {
    if (!is_missing(values[v])) copier.replace_variable(v, {{values[v], values[v]}, !model.is_real(v)});
    copier.copy_variable(v);
  }
  copier.copy_everything();
  return minimise_derived(std::move(copier.builder()).build(), settings, {}, {}, stop)
      .solutions.front()
      .point;
}

}  // namespace

Solution completed_start(GivenProblem problem, Point values, const SolverSettings& settings, const Stop& stop,
                         Ledger& ledger) {
  const Stop shorter = share_of_time(stop, kShareOfTimeToComplete);
  if (problem.qubo() != nullptr)
    return completed_bits(*problem.qubo(), values, settings_for_preparing_run(settings), shorter);
  const MixedModel model = problem.as_mixed();
  round_or_drop(model, values, ledger);
  if (std::ranges::any_of(values, is_missing))
    values = completed_values(model, values, settings_for_preparing_run(settings), shorter);
  return problem.checked_at(std::move(values));
}

}  // namespace kiln
