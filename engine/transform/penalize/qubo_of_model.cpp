#include "engine/transform/penalize/qubo_of_model.hpp"

#include "engine/runtime/errors.hpp"
#include "engine/transform/penalize/safe_penalties.hpp"

namespace kiln {
namespace {

// These take about 2 GB while they are sorted.
constexpr double kMostCouplersOfModel = 5e7;

}  // namespace

QuboOfModel::QuboOfModel(const IntegerModel& model, const std::vector<Domain>& domains,
                         const Settings& settings, const Stop& stop)
    : clamped_(model, domains), linearized_(linearize(clamped_.model(), stop)) {
  const IntegerModel& bits = linearized_.model;
  for (std::uint32_t k = 0; k < clamped_.rows().size(); ++k) {
    const Row row = bits.row(k);
    if (!row.terms.empty() && !as_forbidden_pair(bits, row) && !scaled_to_whole_numbers(bits, row))
      rounded_rows_.push_back(clamped_.rows()[k]);
  }
  // Rounding may have cut the known solution off.
  const std::vector<double> of_rows =
      settings.penalty ? std::vector(bits.row_count(), *settings.penalty)
                       : safe_penalties(rounded_rows_.empty() ? settings.feasible_objective : std::nullopt);
  for (std::uint32_t k = 0; k < bits.row_count(); ++k) {
    if (bits.row(k).is_hard) penalties_.push_back(of_rows[k]);
  }
  std::optional<PenalizedModel> penalized =
      penalize(bits, kMostCouplersOfModel, stop, {of_rows, settings.rounding_steps});
  if (!penalized)
    throw InputError("its QUBO would pass a limit: 50 million couplers, or a sum of 2^48 steps in one row");
  penalized_ = std::move(*penalized);
}

std::vector<double> QuboOfModel::safe_penalties(std::optional<Energy> feasible_objective) const {
  const SafePenalties safe(clamped_.model(), feasible_objective);
  std::vector<double> penalties = safe.of_rows;
  // A step of an integer need not be a step of its rounded row.
  if (!rounded_rows_.empty()) std::fill(penalties.begin(), penalties.end(), safe.for_any_row);
  // A wrong product can gain what depends on it in the objective, and can hide the violation of a row.
  for (const LinearizedModel::Product& product : linearized_.products)
    penalties.push_back(safe.above(product.objective_at_stake + (product.is_in_row ? safe.for_any_row : 0)));
  return penalties;
}

Bits QuboOfModel::forward(const Values& values) const {
  const Bits bits = linearized_.forward(clamped_.forward(values));
  return penalized_.encoding.encode({bits.begin(), bits.end()});
}

Values QuboOfModel::back(const Bits& bits) const { return clamped_.back(linearized_.encoding.decode(bits)); }

Sum QuboOfModel::places_of(Variable v) const {
  const std::vector<Variable>& free = clamped_.variables();
  const auto place = std::lower_bound(free.begin(), free.end(), v);
  return place != free.end() && *place == v ? linearized_.places[place - free.begin()] : Sum();
}

}  // namespace kiln
