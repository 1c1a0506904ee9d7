#include "engine/transform/recover/certainty.hpp"

#include <map>
#include <numeric>
#include <set>

namespace kiln {
namespace {

// A slack bit gives a row's target exactly. Chance does that only for rows of fewer bits than this, and not
// for several with one penalty.
constexpr std::size_t kFewestBitsOfSureRow = 5;
constexpr std::size_t kFewestAlikeRows = 3;
// A weighted equation of up to so many bits may be a gate, such as an exclusive or with its ancilla.
constexpr std::size_t kMostBitsOfGate = 8;
// The next target changes the cost of each variable by 2 P a. So the costs must stay below this share of P a
// on average for a target to stand out.
constexpr double kLargestMeanCost = 0.6;
// A row whose penalty is below this share of that of a crossing row may be a mere wish, such as an even load.
constexpr double kLeastShareOfCrossingPenalty = 0.2;
// Heavy couplers of at most so many different weights look like penalties that recovery has missed.
constexpr std::size_t kMostWeightsOfPenalties = 3;
// A conflict that costs less than this share of its repair may be meant as a cost.
constexpr double kLeastShareOfRepair = 0.9;
// A description gains little by what may well be wrong. So a doubtful row counts for this share of its
// couplers, and a sure pair for this share of its own.
constexpr double kLengthOfDoubtfulRow = 0.95;
constexpr double kLengthOfSurePair = 0.9;

bool has_slack(const RowPenalty& row) { return !row.slack.bits.empty(); }

bool counts_its_bits(const RowPenalty& row) {
  return std::ranges::all_of(row.terms, [](Summand summand) { return std::abs(summand.coefficient) == 1; });
}

// The magnitudes of the objective's couplers at v that are as heavy as a penalty.
std::set<float> heavy_weights(const Qubo& objective, Variable v, double penalty) {
  std::set<float> heavy;
  for (const double weight : objective.weights(v)) {
    if (std::abs(weight) >= penalty && heavy.size() <= kMostWeightsOfPenalties)
      heavy.insert(static_cast<float>(std::abs(weight)));
  }
  return heavy;
}

class Judge {
 public:
  explicit Judge(Penalties& penalties)
      : penalties_(penalties),
        objective_(penalties.objective),
        heaviest_equation_(objective_.size()),
        price_of_clearing_(objective_.size()),
        heaviest_doubtful_(objective_.size()) {
    for (const RowPenalty& row : penalties.rows) {
      ++rows_with_penalty_[static_cast<float>(row.penalty)];
      for (const auto [v, coefficient] : row.terms) {
        if (!has_slack(row) && !row.serves_slack)
          heaviest_equation_[v] = std::max(heaviest_equation_[v], row.penalty);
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
    for (RowPenalty& row : penalties_.rows) {
      row.is_doubtful = !has_sure_slack(row) && !is_sure_without_slack(row);
      if (!row.is_doubtful) continue;
      for (const Summand summand : row.terms)
        heaviest_doubtful_[summand.variable] = std::max(heaviest_doubtful_[summand.variable], row.penalty);
    }
    // Crossing rows share the linear weights, so a wrong target of one shifts those of the others.
    for (RowPenalty& row : penalties_.rows) {
      const auto is_in_doubt = [&](Summand summand) {
        return is_beside_doubt(summand.variable, row.penalty);
      };
      const bool is_shifted = 2 * std::ranges::count_if(row.terms, is_in_doubt) > std::ssize(row.terms);
      row.is_doubtful |= is_shifted && !has_sure_slack(row);
    }
    for (PairPenalty& pair : penalties_.pairs) pair.is_doubtful = !is_sure(pair);
    mark_products();
  }

 private:
  [[nodiscard]] bool has_sure_slack(const RowPenalty& row) const {
    return has_slack(row) && (row.terms.size() + row.slack.bits.size() >= kFewestBitsOfSureRow ||
                              rows_with_penalty_.at(static_cast<float>(row.penalty)) >= kFewestAlikeRows);
  }

  [[nodiscard]] bool is_sure_without_slack(const RowPenalty& row) const {
    // A weighted square without any objective beside it is the objective, as in number partitioning.
    if (objective_.total_magnitude() == 0 && !counts_its_bits(row) && row.terms.size() > kMostBitsOfGate)
      return false;
    double over_bits = 0;
    double over_spins = 0;
    std::size_t beside_penalties = 0;
    const bool is_at_an_end =
        row.upper() == lowest_value(row.terms) || row.lower() == highest_value(row.terms);
    for (const auto [v, coefficient] : row.terms) {
      const double step = row.penalty * static_cast<double>(std::abs(coefficient));
      const auto weights = objective_.weights(v);
      over_bits += std::abs(objective_.linear(v)) / step;
      over_spins +=
          std::abs(objective_.linear(v) + std::accumulate(weights.begin(), weights.end(), 0.0) / 2) / step;
      if (row.penalty < kLeastShareOfCrossingPenalty * heaviest_equation_[v]) return false;
      // A sum of squared loads has such targets too, and is no constraint.
      if (is_at_an_end && row.penalty < heaviest_equation_[v]) return false;
      // The distances of a tour may outweigh its penalties, but they are of many sizes.
      const std::size_t heavy = heavy_weights(objective_, v, step).size();
      const bool may_be_distances =
          heavy > kMostWeightsOfPenalties && row.is_choice() && row.terms.size() >= kFewestBitsOfSureRow;
      beside_penalties += heavy > 0 && !may_be_distances ? 1 : 0;
    }
    const auto size = static_cast<double>(row.terms.size());
    return std::min(over_bits, over_spins) <= kLargestMeanCost * size &&
           2 * beside_penalties < row.terms.size();
  }

  // Whether v is in a doubtful row that is heavy enough to disturb such a penalty.
  [[nodiscard]] bool is_beside_doubt(Variable v, double penalty) const {
    return heaviest_doubtful_[v] >= kLeastShareOfCrossingPenalty * penalty;
  }

  [[nodiscard]] bool is_sure(const PairPenalty& pair) const {
    if (is_beside_doubt(pair.first, pair.penalty) || is_beside_doubt(pair.second, pair.penalty)) return false;
    if (pair.kind == PairPenalty::Kind::conflict)
      return pair.penalty >=
             kLeastShareOfRepair * std::min(price_of_clearing_[pair.first], price_of_clearing_[pair.second]);
    return std::min(std::abs(objective_.linear(pair.first)), std::abs(objective_.linear(pair.second))) <=
           kLargestMeanCost * pair.penalty;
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
  std::map<float, std::size_t> rows_with_penalty_;
  // For each variable: the largest penalty among its rows without slack, the most that clearing it can cost,
  // and the largest penalty among its doubtful rows.
  std::vector<double> heaviest_equation_;
  std::vector<double> price_of_clearing_;
  std::vector<double> heaviest_doubtful_;
};

}  // namespace

void mark_doubtful(Penalties& penalties) {
  if (penalties.has_constraints()) Judge(penalties).run();
}

bool is_convincing(const Penalties& penalties) {
  std::set<float> couplers_of_rows;
  for (const RowPenalty& row : penalties.rows) couplers_of_rows.insert(static_cast<float>(2 * row.penalty));
  const auto may_be_piece_of_row = [&](const PairPenalty& pair) {
    return pair.kind == PairPenalty::Kind::conflict &&
           couplers_of_rows.contains(static_cast<float>(pair.penalty));
  };
  const auto is_convincing_row = [&](const RowPenalty& row) {
    // The pairs may be pieces of rows, whose linear weights have then raised this one's target.
    const bool may_hide_others = !penalties.pairs.empty() && !has_slack(row) && !row.is_choice();
    const auto is_beside_penalties = [&](Summand summand) {
      return std::ranges::any_of(penalties.objective.weights(summand.variable), [&](double weight) {
        return std::abs(weight) >= row.penalty * static_cast<double>(std::abs(summand.coefficient));
      });
    };
    return !row.is_doubtful && !may_hide_others && std::ranges::none_of(row.terms, is_beside_penalties);
  };
  return (!penalties.rows.empty() || !penalties.products.empty()) &&
         std::ranges::all_of(penalties.rows, is_convincing_row) &&
         std::ranges::none_of(penalties.pairs, may_be_piece_of_row) &&
         std::ranges::none_of(penalties.products, &ProductPenalty::is_doubtful);
}

double description_length(const Penalties& penalties, double precision, const Bits& is_left_out) {
  const auto length_of = [&](double weight, Variable a, Variable b) {
    return is_left_out[a] != 0 || is_left_out[b] != 0 ? 0 : std::log2(1 + std::abs(weight) / precision);
  };
  double length = 0;
  const auto add_row = [&](const RowPenalty& row) {
    // A doubtful row has half as many couplers as other terms for each of its terms.
    const double copies =
        row.is_doubtful ? std::max(kLengthOfDoubtfulRow * static_cast<double>(row.terms.size() - 1) / 2, 1.0)
                        : 1;
    for (const Sum* sum : {&row.terms, &row.slack.bits}) {
      for (const auto [v, coefficient] : *sum)
        length += copies * length_of(2 * row.penalty * static_cast<double>(coefficient), v, v);
    }
  };
  std::ranges::for_each(penalties.rows, add_row);
  for (const ProductPenalty& product : penalties.products) add_row(product.as_row());
  for (const PairPenalty& pair : penalties.pairs)
    length += (pair.is_doubtful ? 1 : kLengthOfSurePair) * length_of(pair.penalty, pair.first, pair.second);
  for (Variable v = 0; v < penalties.objective.size(); ++v) {
    length += length_of(penalties.objective.linear(v), v, v);
    for (const auto [to, weight] : penalties.objective.row(v))
      length += to > v ? length_of(weight, v, to) : 0;
  }
  return length;
}

}  // namespace kiln
