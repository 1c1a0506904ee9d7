#include "engine/transform/recover/squares/targets.hpp"

#include <algorithm>
#include <map>
#include <numeric>

// Targets are handled as centres c = 2 * target + width, which are whole numbers.
namespace kiln {
namespace {

constexpr int kLeastSquaresRounds = 60;
constexpr double kLeastSquaresPrecision = 1e-22;
constexpr int kRoundingSweeps = 4;
// "Exactly one" with costs and "at most one" with rewards can be the same QUBO. The second is believed only
// if it leaves costs this many times smaller.
constexpr double kOddCentreAdvantage = 3;
// How far from whole a centre may be for rounding to be the cause.
constexpr double kWholeCentre = 1e-6;

// The centre on which most of the square's variables would cost nothing, among those in no other square.
std::optional<std::int64_t> centre_by_slack(const Square& square, const Residual& residual,
                                            const std::vector<Variable>& memberships) {
  struct Votes {
    int count = 0;
    bool has_unit_bit = false;
  };
  std::map<std::int64_t, Votes> votes;
  for (const auto [v, coefficient] : square.terms) {
    if (memberships[v] > 1 || residual.links(v).size() > 0) continue;
    const double step = square.penalty * static_cast<double>(coefficient);
    const double centre = -residual.linear(v) / step;
    const double error =
        residual.unit() != 0 ? 0 : std::max(kWholeCentre, residual.linear_noise(v) / std::abs(step));
    const bool can_be_met = centre > 2.0 * static_cast<double>(lowest_value(square.terms)) + error &&
                            centre < 2.0 * static_cast<double>(highest_value(square.terms)) - error;
    if (!can_be_met || std::abs(centre - std::round(centre)) > error) continue;
    Votes& tally = votes[std::llround(centre)];
    ++tally.count;
    tally.has_unit_bit |= std::abs(coefficient) == 1;
  }
  const auto standing = [](const auto& entry) {
    return std::tuple(entry.second.has_unit_bit, entry.second.count, entry.first % 2 == 0);
  };
  const auto best = std::max_element(votes.begin(), votes.end(),
                                     [&](const auto& a, const auto& b) { return standing(a) < standing(b); });
  if (best == votes.end() || (!best->second.has_unit_bit && best->second.count < 2)) return std::nullopt;
  return best->first;
}

// Chooses the centres of squares without slack, so that what is left of some linear weights is small.
class CentreFit {
 public:
  CentreFit(const std::vector<const Square*>& squares, std::vector<double> weights)
      : squares_(squares), costs_(std::move(weights)), centres_(squares.size()) {
    const std::vector<double> real = least_squares();
    for (std::size_t k = 0; k < squares.size(); ++k) move(k, clamped(k, real[k]));
    for (int sweep = 0; sweep < kRoundingSweeps; ++sweep) {
      for (std::size_t k = 0; k < squares.size(); ++k) improve(k);
    }
  }

  [[nodiscard]] const std::vector<std::int64_t>& centres() const { return centres_; }
  [[nodiscard]] double total_cost() const {
    double total = 0;
    for (std::size_t k = 0; k < squares_.size(); ++k) total += cost_at(k, centres_[k]);
    return total;
  }

 private:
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
    for (std::size_t k = 0; k < solution.size(); ++k) solution[k] /= std::sqrt(squares_[k]->penalty);
    return solution;
  }

  [[nodiscard]] std::vector<double> slopes(const std::vector<double>& costs) const {
    std::vector<double> downhill;
    for (const Square* square : squares_) {
      double total = 0;
      for (const auto [v, coefficient] : square->terms) total -= costs[v] * static_cast<double>(coefficient);
      downhill.push_back(total * std::sqrt(square->penalty));
    }
    return downhill;
  }

  [[nodiscard]] std::vector<double> effect(const std::vector<double>& direction) const {
    std::vector<double> change(costs_.size());
    for (std::size_t k = 0; k < squares_.size(); ++k) {
      const double factor = direction[k] * std::sqrt(squares_[k]->penalty);
      for (const auto [v, coefficient] : squares_[k]->terms)
        change[v] += factor * static_cast<double>(coefficient);
    }
    return change;
  }

  [[nodiscard]] std::int64_t clamped(std::size_t k, double centre) const {
    const Sum& terms = squares_[k]->terms;
    if (!std::isfinite(centre)) return 0;
    return std::llround(std::clamp(centre, 2.0 * static_cast<double>(lowest_value(terms)) + 1,
                                   2.0 * static_cast<double>(highest_value(terms)) - 1));
  }

  [[nodiscard]] double cost_at(std::size_t k, std::int64_t centre) const {
    const double shift = squares_[k]->penalty * static_cast<double>(centre - centres_[k]);
    double total = 0;
    for (const auto [v, coefficient] : squares_[k]->terms)
      total += std::abs(costs_[v] + shift * static_cast<double>(coefficient));
    return total;
  }

  void move(std::size_t k, std::int64_t centre) {
    const double shift =
        squares_[k]->penalty * static_cast<double>(centre - std::exchange(centres_[k], centre));
    for (const auto [v, coefficient] : squares_[k]->terms)
      costs_[v] += shift * static_cast<double>(coefficient);
  }

  void improve(std::size_t k) {
    const auto doubt = [&](std::int64_t centre) {
      return cost_at(k, centre) * (centre % 2 != 0 ? kOddCentreAdvantage : 1);
    };
    std::int64_t best = centres_[k];
    for (const std::int64_t step : {1, -1, 2, -2}) {
      const std::int64_t centre = clamped(k, static_cast<double>(centres_[k] + step));
      if (doubt(centre) < doubt(best)) best = centre;
    }
    move(k, best);
  }

  const std::vector<const Square*>& squares_;
  std::vector<double> costs_;
  std::vector<std::int64_t> centres_;
};

// An objective may be without bias over bits, as costs are, or over spins, as a cut is.
std::vector<std::int64_t> centres_by_costs(const std::vector<const Square*>& squares,
                                           const Residual& residual) {
  std::vector<double> over_bits(residual.size());
  std::vector<double> over_spins(residual.size());
  for (Variable v = 0; v < residual.size(); ++v) {
    const auto weights = residual.links(v).weights;
    over_bits[v] = residual.linear(v);
    over_spins[v] = residual.linear(v) + std::accumulate(weights.begin(), weights.end(), 0.0) / 2;
  }
  const CentreFit bits(squares, std::move(over_bits));
  const CentreFit spins(squares, std::move(over_spins));
  return kOddCentreAdvantage * spins.total_cost() < bits.total_cost() ? spins.centres() : bits.centres();
}

}  // namespace

std::vector<RowPenalty> rows_of(const std::vector<Square>& squares, Residual& residual) {
  if (squares.empty()) return {};
  std::vector<Variable> memberships(residual.size());
  for (const Square& square : squares) {
    for (const Summand summand : square.terms) ++memberships[summand.variable];
  }
  std::vector<RowPenalty> rows;
  const auto settle = [&](const Square& square, std::int64_t centre) {
    residual.add_linear(square.terms, square.penalty * static_cast<double>(centre));
    const std::int64_t width = centre & 1;
    rows.push_back({square.terms, {}, (centre - width) / 2, width, square.penalty});
  };
  std::vector<const Square*> without_slack;
  for (const Square& square : squares) {
    if (const auto centre = centre_by_slack(square, residual, memberships)) {
      settle(square, *centre);
    } else {
      without_slack.push_back(&square);
    }
  }
  if (without_slack.empty()) return rows;
  const std::vector<std::int64_t> centres = centres_by_costs(without_slack, residual);
  for (std::size_t k = 0; k < centres.size(); ++k) settle(*without_slack[k], centres[k]);
  return rows;
}

}  // namespace kiln
