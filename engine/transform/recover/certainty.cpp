#include "engine/transform/recover/certainty.hpp"

#include <map>
#include <set>

#include "engine/qubo/components.hpp"
#include "engine/transform/recover/residual.hpp"

namespace kiln {
namespace {

// Slack gives a row's target exactly. Chance can make a single slack bit, or a row of fewer bits than this,
// but not several such rows with one penalty.
constexpr std::size_t kFewestBitsOfSureRow = 5;
constexpr std::size_t kFewestAlikeRows = 3;
// A weighted equation of up to this many bits may be a gate, such as an exclusive or with its ancilla.
constexpr std::size_t kMostBitsOfGate = 8;
// The next target changes the cost of each variable by 2 P a. So for a target to stand out, the costs must
// stay below this share of P a on average.
constexpr double kLargestMeanCost = 0.6;
// The share in its place where there is another reason for doubt.
constexpr double kTinyCost = 0.1;
// A penalty below this share of a crossing one may be a mere wish, such as an even load.
constexpr double kLeastShareOfCrossingPenalty = 0.2;
// Heavy couplers look like penalties that recovery has missed, unless they have more different weights than
// this.
constexpr std::size_t kMostWeightsOfPenalties = 3;
// A coupler counts among those weights from this share of the row's penalty upwards.
constexpr double kShareOfNotableCoupler = 0.25;
// Crossing rows share the linear weights, so wrong targets spread. If this share of them is doubtful, all
// are.
constexpr double kContagiousShare = 0.002;
// A conflict that costs less than this share of its repair may be meant as a cost.
constexpr double kLeastShareOfRepair = 0.9;

// Whether it asks for none of its bits or for all.
bool is_at_an_end(const RowPenalty& row) {
  return row.upper() == lowest_value(row.terms) || row.lower() == highest_value(row.terms);
}

// Whether it asks for one of its bits, or for all but one.
bool is_next_to_an_end(const RowPenalty& row) {
  return has_unit_coefficients(row.terms) &&
         (row.upper() == lowest_value(row.terms) + 1 || row.lower() == highest_value(row.terms) - 1);
}

double step_of(const RowPenalty& row, Summand summand) {
  return row.penalty * static_cast<double>(std::abs(summand.coefficient));
}

class Judge {
 public:
  explicit Judge(Penalties& penalties)
      : penalties_(penalties),
        objective_(penalties.objective),
        heaviest_(objective_.size()),
        price_of_clearing_(objective_.size()),
        heaviest_doubtful_(objective_.size()) {
    for (const RowPenalty& row : penalties.rows) {
      if (row.has_slack()) ++slack_rows_with_penalty_[static_cast<float>(row.penalty)];
      for (const auto [v, coefficient] : row.terms) {
        if (!row.serves_slack) heaviest_[v] = std::max(heaviest_[v], row.penalty);
        if (row.lower() > lowest_value(row.terms) || coefficient < 0)
          price_of_clearing_[v] += row.penalty * std::pow(coefficient, 2);
      }
    }
    for (Variable v = 0; v < objective_.size(); ++v) {
      price_of_clearing_[v] -= objective_.linear(v);
      for (const double weight : objective_.weights(v)) price_of_clearing_[v] -= std::min(weight, 0.0);
    }
  }

  void run() {
    for (RowPenalty& row : penalties_.rows)
      row.is_doubtful = !has_sure_slack(row) && !is_sure_without_slack(row);
    spread_doubt();
    for (const RowPenalty& row : penalties_.rows) {
      if (!row.is_doubtful) continue;
      for (const Summand summand : row.terms)
        heaviest_doubtful_[summand.variable] = std::max(heaviest_doubtful_[summand.variable], row.penalty);
    }
    for (PairPenalty& pair : penalties_.pairs) pair.is_doubtful = !is_sure(pair);
    mark_products();
  }

 private:
  [[nodiscard]] bool is_light(double penalty, Variable v) const {
    return penalty < kLeastShareOfCrossingPenalty * heaviest_[v];
  }
  [[nodiscard]] bool is_light(const RowPenalty& row) const {
    return std::ranges::any_of(row.terms,
                               [&](Summand summand) { return is_light(row.penalty, summand.variable); });
  }

  [[nodiscard]] bool has_sure_slack(const RowPenalty& row) const {
    if (!row.has_slack() || (row.slack.bits.size() == 1 && is_light(row))) return false;
    return (row.slack.bits.size() > 1 && row.terms.size() + row.slack.bits.size() >= kFewestBitsOfSureRow) ||
           slack_rows_with_penalty_.at(static_cast<float>(row.penalty)) >= kFewestAlikeRows;
  }

  [[nodiscard]] bool is_sure_without_slack(const RowPenalty& row) const {
    // A weighted square without any objective beside it is the objective, as in number partitioning.
    if (objective_.total_magnitude() == 0 && !has_unit_coefficients(row.terms) &&
        row.terms.size() > kMostBitsOfGate)
      return false;
    // A sum of squared loads has its targets at an end, and is no constraint.
    const auto has_heavier_row = [&](Summand summand) { return row.penalty < heaviest_[summand.variable]; };
    if (is_light(row) || (is_at_an_end(row) && std::ranges::any_of(row.terms, has_heavier_row))) return false;
    const auto is_beside = [&](Summand summand) { return is_beside_penalties(row, summand); };
    return 2 * std::ranges::count_if(row.terms, is_beside) < std::ssize(row.terms) && target_stands_out(row);
  }

  // The distances of a tour may outweigh its penalties too, but they are of many sizes.
  [[nodiscard]] bool is_beside_penalties(const RowPenalty& row, Summand summand) const {
    const double step = step_of(row, summand);
    bool has_heavy = false;
    std::set<float> notable;
    for (const double weight : objective_.weights(summand.variable)) {
      has_heavy |= std::abs(weight) >= step;
      if (std::abs(weight) >= kShareOfNotableCoupler * step && notable.size() <= kMostWeightsOfPenalties)
        notable.insert(static_cast<float>(std::abs(weight)));
    }
    const bool may_be_distances = notable.size() > kMostWeightsOfPenalties && is_next_to_an_end(row) &&
                                  row.terms.size() >= kFewestBitsOfSureRow;
    return has_heavy && !may_be_distances;
  }

  [[nodiscard]] bool target_stands_out(const RowPenalty& row) const {
    const auto size = static_cast<double>(row.terms.size());
    double least = HUGE_VAL;
    double largest = 0;
    bool are_all_equal = true;
    for (const double others : kValuesOfOtherBits) {
      double total = 0;
      std::set<float> different;
      for (const Summand summand : row.terms) {
        const double cost = cost_of(objective_, summand.variable, others);
        total += std::abs(cost) / step_of(row, summand);
        if (different.size() < 2)
          different.insert(static_cast<float>(cost / static_cast<double>(summand.coefficient)));
      }
      if (total / size < least) are_all_equal = different.size() == 1;
      least = std::min(least, total / size);
      largest = std::max(largest, total / size);
    }
    if (is_next_to_an_end(row)) return least <= kLargestMeanCost;
    // Equal costs may be the fraction of a target that no bits can meet. And where the objective's couplers
    // add up to more than a step, they may have brought linear weights of that size with them.
    return least <= (are_all_equal || largest > 2 ? kTinyCost : kLargestMeanCost);
  }

  void spread_doubt() {
    std::vector<RowPenalty*> fitted;
    for (RowPenalty& row : penalties_.rows) {
      if (!has_sure_slack(row) && !is_light(row) && !row.terms.empty()) fitted.push_back(&row);
    }
    DisjointSets sets(objective_.size());
    for (const RowPenalty* row : fitted) {
      for (const Summand summand : row->terms) sets.join(summand.variable, row->terms.front().variable);
    }
    // Implications and covers take their part of the linear weights too.
    for (const PairPenalty& pair : penalties_.pairs) {
      if (pair.kind != PairPenalty::Kind::conflict) sets.join(pair.first, pair.second);
    }
    std::vector<double> excess(objective_.size());
    const auto excess_of = [&](const RowPenalty* row) -> double& {
      return excess[sets.find(row->terms.front().variable)];
    };
    for (const RowPenalty* row : fitted) excess_of(row) += (row->is_doubtful ? 1 : 0) - kContagiousShare;
    for (RowPenalty* row : fitted) row->is_doubtful |= excess_of(row) > 0;
  }

  [[nodiscard]] bool is_sure(const PairPenalty& pair) const {
    const auto [a, b] = std::pair(pair.first, pair.second);
    if (std::max(heaviest_doubtful_[a], heaviest_doubtful_[b]) >= kLeastShareOfCrossingPenalty * pair.penalty)
      return false;
    if (pair.kind == PairPenalty::Kind::conflict)
      return pair.penalty >= kLeastShareOfRepair * std::min(price_of_clearing_[a], price_of_clearing_[b]);
    const auto [lesser, greater] =
        std::minmax({std::abs(objective_.linear(a)), std::abs(objective_.linear(b))});
    if (is_light(pair.penalty, a) || is_light(pair.penalty, b)) return greater <= kTinyCost * pair.penalty;
    return lesser <= kLargestMeanCost * pair.penalty;
  }

  // The square (x + y - s - 1)^2 of "x or y" with a slack bit is a product too, with one more coupler of x
  // and y.
  void mark_products() {
    if (penalties_.products.empty()) return;
    std::set<std::pair<Variable, Variable>> paired;
    for (const PairPenalty& pair : penalties_.pairs) paired.insert(std::minmax(pair.first, pair.second));
    for (ProductPenalty& product : penalties_.products) {
      product.is_doubtful =
          paired.contains(std::minmax(product.left, product.right)) ||
          std::abs(objective_.coupler(product.left, product.right)) > kLargestMeanCost * product.penalty;
    }
  }

  Penalties& penalties_;
  const Qubo& objective_;
  std::map<float, std::size_t> slack_rows_with_penalty_;
  // For each variable: the largest penalty among its rows, the most that clearing it can cost, and the
  // largest penalty among its doubtful rows.
  std::vector<double> heaviest_;
  std::vector<double> price_of_clearing_;
  std::vector<double> heaviest_doubtful_;
};

}  // namespace

void mark_doubtful(Penalties& penalties) {
  if (penalties.has_constraints()) Judge(penalties).run();
}

}  // namespace kiln
