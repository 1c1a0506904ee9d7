#include "engine/decompose/moves/row_prices.hpp"

namespace kiln::moves {
namespace {

// A price rises by this share of itself for each typical coefficient by which its row is overfull.
constexpr double kPriceGrowthPerStep = 0.25;
// For that, a typical coefficient counts as worth at least this share of a typical move.
constexpr double kLeastWorthOfStep = 0.25;
// A multiplier goes this share of the way to the price in each subproblem.
constexpr double kMultiplierPace = 0.3;
// A parabola stands in for the row's cost. It is fitted at this many typical coefficients to each side.
constexpr double kFittedSteps = 1.5;

// The stiffness of a row grows by this factor while repair leaves it violated.
constexpr double kStiffening = 1.15;
// Otherwise it shrinks by this factor.
constexpr double kSoftening = 1.05;
// Beyond this stiffness the objective is lost in rounding.
constexpr double kLargestStiffness = 1e6;

template <class Cost>
Price fitted_parabola(Cost cost, double activity, double width) {
  const double below = cost(activity - width) - cost(activity);
  const double above = cost(activity + width) - cost(activity);
  return {(above - below) / (2 * width), (above + below) / (2 * width * width)};
}

}  // namespace

void RowPrices::set_prices(MoveState& state, double scale) {
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const std::uint32_t number = columns_.priced_rows[k];
    const Columns::RowFacts& row = columns_.rows[number];
    Multiplier& multiplier = rows_[k];
    const double activity = state.activity(number);
    const double least_worth = kLeastWorthOfStep *
                               (scale > 0     ? scale
                                : row.is_hard ? 1
                                              : kInfinity) /
                               row.step;
    const double growth = multiplier.stiffness * kPriceGrowthPerStep *
                          std::max(std::abs(multiplier.value), least_worth) / row.step;
    // Far from its bounds, a row must still hold back the moves that would take it beyond one together.
    const double room = std::min(activity - row.lower, row.upper - activity);
    const double width = kFittedSteps * std::max(row.step, std::isfinite(room) ? room : 0);

    // A soft row never costs more than its own penalty.
    if (!row.is_hard && growth >= 2 * (row.quadratic_cost + row.linear_cost / row.step)) {
      state.set_price(number, fitted_parabola([&](double at) { return row.cost_at(at); }, activity, width));
      continue;
    }
    const double shift = multiplier.value / growth;
    const auto excess = [&](double at) { return at + shift - std::clamp(at + shift, row.lower, row.upper); };
    state.set_price(number, fitted_parabola([&](double at) { return growth / 2 * excess(at) * excess(at); },
                                            activity, width));
    multiplier.value += kMultiplierPace * growth / multiplier.stiffness *
                        std::clamp(excess(activity) - shift, -row.step, row.step);
  }
}

void RowPrices::note_reply(const MoveState& state) {
  for (std::size_t k = 0; k < rows_.size(); ++k) {
    const std::uint32_t row = columns_.priced_rows[k];
    const bool is_violated =
        columns_.rows[row].violation_at(state.activity(row) + state.change_of_row(row)) > 0;
    double& stiffness = rows_[k].stiffness;
    stiffness =
        std::clamp(is_violated ? stiffness * kStiffening : stiffness / kSoftening, 1.0, kLargestStiffness);
  }
}

}  // namespace kiln::moves
