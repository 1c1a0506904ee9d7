#include "engine/transform/recover/prepare/propagation.hpp"

namespace kiln {
namespace {

// What setting a variable can add to the energy, over all values of the others.
struct Change {
  double least = 0;
  double most = 0;
};

// With the slack at its best.
double cost_of_sum(const RowPenalty& row, std::int64_t sum) {
  const auto violation =
      static_cast<double>(std::max<std::int64_t>({0, row.lower() - sum, sum - row.upper()}));
  return row.penalty * violation * (violation + static_cast<double>(row.width));
}

// A row's cost is convex in its sum, so the extremes come where the other terms are at theirs.
void add_changes(const RowPenalty& row, std::vector<Change>& changes) {
  const std::int64_t lowest = lowest_value(row.terms);
  const std::int64_t highest = highest_value(row.terms);
  for (const Summand summand : row.terms) {
    const auto change_at = [&](std::int64_t others) {
      return cost_of_sum(row, others + summand.coefficient) - cost_of_sum(row, others);
    };
    const auto [least, most] =
        std::minmax({change_at(lowest - std::min<std::int64_t>(summand.coefficient, 0)),
                     change_at(highest - std::max<std::int64_t>(summand.coefficient, 0))});
    changes[summand.variable].least += least;
    changes[summand.variable].most += most;
  }
}

}  // namespace

std::vector<ForcedValue> values_forced_by_rows(const Penalties& penalties) {
  const Qubo& objective = penalties.objective;
  std::vector<Change> changes(objective.size());
  Bits is_candidate(objective.size());
  for (const RowPenalty& row : penalties.rows) {
    // Slack in a code that can be ill formed may make up for more than its range.
    if (row.slack.code != EncodedInteger::Code::weighted) return {};
    add_changes(row, changes);
    for (const Summand summand : row.terms) is_candidate[summand.variable] |= row.has_slack() ? 1 : 0;
  }
  for (const PairPenalty& pair : penalties.pairs) add_changes(pair.as_row(), changes);
  for (const ProductPenalty& product : penalties.products) add_changes(product.as_row(), changes);

  std::vector<ForcedValue> forced;
  for (Variable v = 0; v < objective.size(); ++v) {
    if (is_candidate[v] == 0) continue;
    Change change{changes[v].least + objective.linear(v), changes[v].most + objective.linear(v)};
    for (const double weight : objective.weights(v)) (weight < 0 ? change.least : change.most) += weight;
    if (change.least > 0 || change.most < 0)
      forced.push_back({v, static_cast<std::uint8_t>(change.most < 0 ? 1 : 0)});
  }
  return forced;
}

}  // namespace kiln
