#include "engine/transform/recover/forms/squares/target_fit.hpp"

#include <numeric>

namespace kiln {
namespace {

constexpr int kLeastSquaresRounds = 100;
constexpr double kLeastSquaresPrecision = 1e-22;
constexpr int kRoundingSweeps = 4;
// A square of ones whose centre comes out between these may be "at most one", which has the centre 1.
constexpr double kLowestCentreOfAtMostOne = 0.1;
constexpr double kHighestCentreOfAtMostOne = 1.9;

// Where two fits leave the same costs, the one with the usual centres wins. An unusual one counts as if each
// of its variables cost this share of the penalty.
constexpr double kCostOfUnusualCentre = 0.1;
// Squares whose penalties are this many times lighter than those of others are fitted after them, to what
// those leave.
constexpr double kGapBetweenPenalties = 30;

class CentreFit {
 public:
  CentreFit(const std::vector<Square>& squares, std::vector<double> linear_weights)
      : squares_(squares),
        costs_(std::move(linear_weights)),
        centres_(squares.size()),
        is_held_(squares.size()) {}

  // Keeps a centre out of the least squares.
  void hold(std::size_t k, std::int64_t centre) {
    move(k, centre);
    is_held_[k] = 1;
  }

  // Where rows cross, raising the targets of one family and lowering those of the other changes no weight.
  // Conjugate gradients from zero, in the unknowns sqrt(P) c, end at the solution of least norm, and that is
  // the one whose rows can all be met.
  [[nodiscard]] std::vector<double> least_squares() const {
    const auto dot = [](const std::vector<double>& a) {
      return std::inner_product(a.begin(), a.end(), a.begin(), 0.0);
    };
    std::vector<double> solution(squares_.size());
    std::vector<double> left = costs_;
    std::vector<double> direction = slopes(left);
    const double first_slope = dot(direction);
    double slope = first_slope;
    for (int round = 0; round < kLeastSquaresRounds && slope > kLeastSquaresPrecision * first_slope;
         ++round) {
      const std::vector<double> change = effect(direction);
      const double step = slope / dot(change);
      for (std::size_t k = 0; k < solution.size(); ++k) solution[k] += step * direction[k];
      for (std::size_t v = 0; v < left.size(); ++v) left[v] += step * change[v];
      const std::vector<double> gradient = slopes(left);
      const double ratio = dot(gradient) / std::exchange(slope, dot(gradient));
      for (std::size_t k = 0; k < solution.size(); ++k) direction[k] = gradient[k] + ratio * direction[k];
    }
    for (std::size_t k = 0; k < solution.size(); ++k) solution[k] /= std::sqrt(squares_[k].penalty);
    return solution;
  }

  TargetFit rounded(const std::vector<double>& real_centres) && {
    for (std::size_t k = 0; k < squares_.size(); ++k) {
      if (is_held_[k] == 0) move(k, clamped(k, real_centres[k]));
    }
    for (int sweep = 0; sweep < kRoundingSweeps; ++sweep) {
      for (std::size_t k = 0; k < squares_.size(); ++k) improve(k);
    }
    double total = 0;
    for (std::size_t k = 0; k < squares_.size(); ++k) {
      total += cost_at(k, centres_[k]);
      if (!is_usual(k, centres_[k]))
        total += kCostOfUnusualCentre * squares_[k].penalty * static_cast<double>(squares_[k].terms.size());
    }
    return {std::move(centres_), std::move(costs_), total};
  }

 private:
  [[nodiscard]] std::vector<double> slopes(const std::vector<double>& costs) const {
    std::vector<double> downhill;
    for (const Square& square : squares_) {
      double total = 0;
      for (const auto [v, coefficient] : square.terms) total -= costs[v] * static_cast<double>(coefficient);
      downhill.push_back(is_held_[downhill.size()] != 0 ? 0 : total * std::sqrt(square.penalty));
    }
    return downhill;
  }

  [[nodiscard]] std::vector<double> effect(const std::vector<double>& direction) const {
    std::vector<double> change(costs_.size());
    for (std::size_t k = 0; k < squares_.size(); ++k) {
      const double factor = direction[k] * std::sqrt(squares_[k].penalty);
      for (const auto [v, coefficient] : squares_[k].terms)
        change[v] += factor * static_cast<double>(coefficient);
    }
    return change;
  }

  // A target may lie at either end of the row's range: "none of these" is what is left of "exactly one" when
  // one of its variables has been fixed.
  [[nodiscard]] std::int64_t clamped(std::size_t k, double centre) const {
    const Sum& terms = squares_[k].terms;
    if (!std::isfinite(centre)) return 0;
    return std::llround(std::clamp(centre, 2.0 * static_cast<double>(lowest_value(terms)),
                                   2.0 * static_cast<double>(highest_value(terms))));
  }

  [[nodiscard]] double cost_at(std::size_t k, std::int64_t centre) const {
    const double shift = squares_[k].penalty * static_cast<double>(centre - centres_[k]);
    double total = 0;
    for (const auto [v, coefficient] : squares_[k].terms)
      total += std::abs(costs_[v] + shift * static_cast<double>(coefficient));
    return total;
  }

  void move(std::size_t k, std::int64_t centre) {
    const double shift =
        squares_[k].penalty * static_cast<double>(centre - std::exchange(centres_[k], centre));
    for (const auto [v, coefficient] : squares_[k].terms)
      costs_[v] += shift * static_cast<double>(coefficient);
  }

  [[nodiscard]] bool is_usual(std::size_t k, std::int64_t centre) const {
    const Sum& terms = squares_[k].terms;
    return centre % 2 == 0 && centre > 2 * lowest_value(terms) && centre < 2 * highest_value(terms);
  }

  void improve(std::size_t k) {
    const auto doubt = [&](std::int64_t centre) {
      return cost_at(k, centre) * (is_usual(k, centre) ? 1 : kAdvantageOfUsualReading);
    };
    std::int64_t best = centres_[k];
    for (const std::int64_t step : {1, -1, 2, -2}) {
      const std::int64_t centre = clamped(k, static_cast<double>(centres_[k] + step));
      if (doubt(centre) < doubt(best)) best = centre;
    }
    move(k, best);
  }

  const std::vector<Square>& squares_;
  std::vector<double> costs_;
  std::vector<std::int64_t> centres_;
  Bits is_held_;
};

// Most models set few of their bits, and then the costs are far smaller where all bits are 0 than where all
// are 1.
bool has_opposite_bits(const Qubo& qubo) {
  double lead_of_ones = 0;
  for (Variable v = 0; v < qubo.size(); ++v)
    lead_of_ones += std::abs(qubo.linear(v)) - 2 * std::abs(cost_of(qubo, v, 1));
  return lead_of_ones > 0;
}

TargetFit usual_unless_far_worse(TargetFit usual, TargetFit other) {
  return kAdvantageOfUsualReading * other.total_cost < usual.total_cost ? std::move(other) : std::move(usual);
}

// The least squares take all rows to be equations. Where "at most one" crosses "exactly one", they spread the
// difference over both. So there is a second fit, in which the squares with the lower centres are "at most
// one".
TargetFit fit_together(const std::vector<Square>& squares, const std::vector<double>& linear_weights) {
  CentreFit equations(squares, linear_weights);
  const std::vector<double> centres = equations.least_squares();
  TargetFit first = std::move(equations).rounded(centres);

  CentreFit mixed(squares, linear_weights);
  bool has_held_any = false;
  for (std::size_t k = 0; k < squares.size(); ++k) {
    const bool counts = std::ranges::all_of(squares[k].terms, [](Summand s) { return s.coefficient == 1; });
    if (!counts || centres[k] < kLowestCentreOfAtMostOne || centres[k] > kHighestCentreOfAtMostOne) continue;
    mixed.hold(k, 1);
    has_held_any = true;
  }
  if (!has_held_any) return first;
  const std::vector<double> other_centres = mixed.least_squares();
  return usual_unless_far_worse(std::move(first), std::move(mixed).rounded(other_centres));
}

}  // namespace

std::vector<Variable> memberships_in(const std::vector<Square>& squares, std::size_t variables) {
  std::vector<Variable> memberships(variables);
  for (const Square& square : squares) {
    for (const Summand summand : square.terms) ++memberships[summand.variable];
  }
  return memberships;
}

TargetFit fit_targets(const std::vector<Square>& squares, const std::vector<double>& linear_weights) {
  std::vector<std::size_t> order(squares.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater<>(), [&](std::size_t k) { return squares[k].penalty; });
  TargetFit all{std::vector<std::int64_t>(squares.size()), linear_weights};
  for (std::size_t first = 0; first < order.size();) {
    std::vector<Square> tier{squares[order[first]]};
    for (std::size_t k = first + 1;
         k < order.size() && kGapBetweenPenalties * squares[order[k]].penalty > tier.back().penalty; ++k)
      tier.push_back(squares[order[k]]);
    // A variable that must be 0 has a whole heavier penalty as its cost, which would drown these.
    std::vector<double> weights = all.costs;
    for (double& weight : weights)
      weight = first > 0 ? std::remainder(weight, squares[order[first - 1]].penalty) : weight;
    const TargetFit fit = fit_together(tier, weights);
    for (const std::int64_t centre : fit.centres) all.centres[order[first++]] = centre;
    for (std::size_t v = 0; v < weights.size(); ++v) all.costs[v] += fit.costs[v] - weights[v];
    all.total_cost += fit.total_cost;
  }
  return all;
}

// A wire that ends at one gate may have a cost that holds it at a value, so it is left out of the least
// squares.
TargetFit fit_targets_without_costs(const std::vector<Square>& squares, const Residual& residual) {
  std::vector<double> linear_weights(residual.size());
  for (Variable v = 0; v < residual.size(); ++v) linear_weights[v] = residual.linear(v);
  const std::vector<Variable> memberships = memberships_in(squares, residual.size());
  std::vector<Square> inner = squares;
  for (Square& square : inner)
    std::erase_if(square.terms, [&](Summand summand) { return memberships[summand.variable] == 1; });
  return CentreFit(squares, linear_weights).rounded(CentreFit(inner, linear_weights).least_squares());
}

TargetFit fit_targets(const std::vector<Square>& squares, const Residual& residual) {
  std::vector<double> usual_first(std::begin(kValuesOfOtherBits), std::end(kValuesOfOtherBits));
  if (has_opposite_bits(residual.original())) std::ranges::reverse(usual_first);
  std::optional<TargetFit> best;
  for (const double others : usual_first) {
    std::vector<double> costs(residual.size());
    for (Variable v = 0; v < residual.size(); ++v) costs[v] = residual.cost(v, others);
    TargetFit fit = fit_targets(squares, costs);
    best = best ? usual_unless_far_worse(std::move(*best), std::move(fit)) : std::move(fit);
  }
  return std::move(*best);
}

}  // namespace kiln
