#include "engine/transform/presolve/presolved_model.hpp"

#include "engine/model/propagation.hpp"

namespace kiln {
namespace {

// Each round copies the model, which counts as large from this many terms on.
constexpr std::size_t kTermsOfLargeModel = 20'000;
constexpr std::size_t kMostPresolveRounds = 8;
// On a large model, another round follows only if the last has taken this share of the variables and rows
// away, or has aggregated some, which leaves their bounds as rows.
constexpr double kLeastRoundGain = 0.02;

double variables_and_rows(const IntegerModel& model) {
  return static_cast<double>(model.size()) + model.row_count();
}

}  // namespace

PresolvedModel::PresolvedModel(const IntegerModel& original, const Stop& stop) : PresolvedModel(original) {
  is_infeasible_ = !reduce(stop);
  if (is_infeasible_) rounds_.clear();
}

// Returns false if the model is infeasible.
bool PresolvedModel::reduce(const Stop& stop) {
  for (std::size_t round = 0; round < kMostPresolveRounds; ++round) {
    const IntegerModel model = reduced();
    Reductions reductions(model);
    if (!Propagator(model).propagate(reductions.domains)) return false;
    if (round == 0 && !probe(model, reductions, stop)) return false;
    stop.check();
    drop_rows_that_always_hold(model, reductions);
    drop_dominated_rows(model, reductions, stop);
    fix_dominated_columns(model, reductions);
    aggregate_variables(model, reductions);
    const bool has_aggregated = !reductions.aggregations.empty();
    if (!apply(std::move(reductions), stop)) break;
    const bool has_shrunk =
        variables_and_rows(reduced()) <= (1 - kLeastRoundGain) * variables_and_rows(model);
    if (model.term_count() >= kTermsOfLargeModel && !has_aggregated && !has_shrunk) break;
  }
  std::optional<std::vector<EquationBlock>> blocks =
      solve_wide_equations(reduced(), reduced().domains(), stop);
  if (!blocks) return false;
  Reductions last(reduced());
  last.blocks = std::move(*blocks);
  if (!last.blocks.empty()) apply(std::move(last), stop);
  return true;
}

// Returns whether that has changed the model.
bool PresolvedModel::apply(Reductions reductions, const Stop& stop) {
  std::optional<Substitution> round = Substitution::of(reduced(), std::move(reductions), stop);
  if (round) rounds_.push_back(std::move(*round));
  return round.has_value();
}

Values PresolvedModel::back(Values reduced_values) const {
  for (auto round = rounds_.rbegin(); round != rounds_.rend(); ++round)
    reduced_values = round->back(reduced_values);
  return reduced_values;
}

Values PresolvedModel::forward(Values original_values) const {
  for (const Substitution& round : rounds_) original_values = round.forward(original_values);
  return original_values;
}

}  // namespace kiln
