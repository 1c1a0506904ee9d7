#include "engine/transform/recover/recovered_views.hpp"

#include <functional>

#include "engine/model/model_builder.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/transform/recover/recovery.hpp"

namespace kiln {
namespace {

IntegerModel as_model(const Qubo& qubo) {
  ModelBuilder builder;
  while (builder.size() < qubo.size()) builder.add_variable(Domain::binary());
  builder.share_quadratic_part({std::shared_ptr<void>(), &qubo});
  return std::move(builder).build();
}

// A row's penalty gives each of its bits a reward of about half their couplers, or more. Most objectives have
// none, and need not be read.
bool may_have_rows(const Qubo& objective) {
  constexpr double kLeastShareOfCoupler = 0.4;
  for (Variable v = 0; v < objective.size(); ++v) {
    const auto weights = objective.weights(v);
    if (!weights.empty() && std::ranges::max(weights) > 0 &&
        -objective.linear(v) >= kLeastShareOfCoupler * std::ranges::max(weights))
      return true;
  }
  return false;
}

// Returns false if a row has a variable without an image.
bool copy_rows(const IntegerModel& model, const std::function<Variable(Variable)>& image_of,
               ModelBuilder& builder) {
  Polynomial sum;
  std::vector<Variable> factors;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    for (const ModelTerm& term : model.row(k).terms) {
      factors.clear();
      for (const Variable v : model.factors(term)) factors.push_back(image_of(v));
      if (std::ranges::count(factors, kNoVariable) > 0) return false;
      sum.add(model.exact_coefficient(term), factors);
    }
    builder.add_row(sum, model.row(k));
  }
  return true;
}

}  // namespace

RecoveredQubo::RecoveredQubo(const Qubo& qubo, const Qubo& whole, std::shared_ptr<const Penalties> penalties,
                             Purpose purpose, const Stop& stop)
    : qubo_(qubo),
      whole_(whole),
      penalties_(std::move(penalties)),
      recovered_(model_behind(penalties_, purpose)),
      stop_(stop) {}

Bits RecoveredQubo::back(const Values& values) const {
  return descend(whole_, recovered_.encoding.encode(values), stop_);
}

ProvedBound RecoveredQubo::bound_back(ProvedBound bound, const Stop& stop) const {
  const std::lock_guard lock(mutex_);
  if (!error_) error_.emplace(qubo_, *penalties_, recovered_, stop);
  return error_->bound_on_qubo(std::move(bound));
}

std::optional<RecoveredObjective> RecoveredObjective::of(const IntegerModel& original, const Stop& stop) {
  if (!may_have_rows(original.quadratic_part()) || !original.higher_terms().empty() ||
      !std::ranges::all_of(original.domains(), &Domain::is_binary))
    return std::nullopt;
  const auto penalties =
      std::make_shared<const Penalties>(recover_penalties(original.quadratic_part(), stop));
  if (std::ranges::all_of(penalties->rows, &RowPenalty::is_doubtful)) return std::nullopt;
  RecoveredModel recovered = model_behind(penalties, Purpose::search);

  ModelBuilder builder;
  std::vector<Variable> variable_of_bit(original.size(), kNoVariable);
  for (const Domain& domain : recovered.model.domains()) {
    const Variable v = builder.add_variable(domain);
    const Sum code = recovered.encoding.code_of(v);
    if (code.size() == 1 && code.front().coefficient == 1) variable_of_bit[code.front().variable] = v;
  }
  if (!copy_rows(
          original, [&](Variable bit) { return variable_of_bit[bit]; }, builder))
    return std::nullopt;
  copy_rows(recovered.model, std::identity(), builder);
  builder.add_to_objective(original.constant() + recovered.model.constant(), {});
  recovered.model.for_each_objective_term(
      [&](Energy cost, std::span<const Variable> factors) { builder.add_to_objective(cost, factors); });
  recovered.model = std::move(builder).build();
  return RecoveredObjective(std::move(recovered));
}

Values RecoveredObjective::forward(const Values& values) const {
  return recovered_.encoding.decode(ModelWithoutRows::back(values));
}

Values RecoveredObjective::back(const Values& values) const {
  return ModelWithoutRows::forward(recovered_.encoding.encode(values));
}

ModelWithoutRows::ModelWithoutRows(const Qubo& qubo) : model(as_model(qubo)) {}

}  // namespace kiln
