#include "engine/decompose/moves/candidates.hpp"

#include <numeric>

#include "engine/decompose/moves/ejection_chains.hpp"
#include "engine/qubo/temperature.hpp"

namespace kiln::moves {
namespace {

// The count of a kind's gains keeps this share of itself from one subproblem to the next.
constexpr double kGainMemory = 0.9;
// Each kind counts as having this many gains more, so that none dies out.
constexpr double kGainsGranted = 1;

// The moves that are drawn for each bit of a subproblem.
constexpr double kDrawsPerBit = 12;
// At most this many are drawn for each variable of the model.
constexpr double kMostDrawsPerVariable = 2;
// On a tiny model, this many are drawn in any case.
constexpr double kFewestDraws = 32;
// Drawing ends after this much work.
constexpr Work kMostDrawingWork = 3e7;
// A chain takes about this much work for each entry of one column.
constexpr Work kChainWorkPerEntry = 100;
// Weights are of one scale if none is more than this many times the typical one.
constexpr double kWidthOfScale = 4;
// A move that costs more than this is near an overflow.
constexpr double kLargestMoveCost = 1e150;
// Costs below this share of the scale are ties, but for rounding.
constexpr double kTieShareOfScale = 1e-9;
// Noise makes at most this share of the uphill moves look like gains.
constexpr double kMostUphillShare = 0.3;

// Of the numbers that are not 0.
class MeanMagnitude {
 public:
  void add(double number) {
    total_ += std::abs(number);
    count_ += number != 0 ? 1 : 0;
  }
  [[nodiscard]] double value() const { return total_ / std::max(count_, 1.0); }

 private:
  double total_ = 0;
  double count_ = 0;
};

std::size_t draws_for(const Columns& columns, std::size_t bits) {
  const double variables = columns.model.size();
  const Work of_chain = kChainWorkPerEntry * (1 + static_cast<double>(columns.entries.size()) / variables);
  return static_cast<std::size_t>(
      std::max(std::min({kDrawsPerBit * static_cast<double>(bits), kMostDrawsPerVariable * variables,
                         kMostDrawingWork / of_chain}),
               kFewestDraws));
}

bool breaks_hard_row(const MoveState& state) {
  return std::ranges::any_of(state.touched_rows(), [&](std::uint32_t k) {
    const Columns::RowFacts& row = state.columns().rows[k];
    return row.is_hard && !row.is_priced && row.violation_at(state.activity(k) + state.change_of_row(k)) > 0;
  });
}

}  // namespace

MoveKind KindShares::draw(Random& random) const {
  const double total =
      std::accumulate(gains_.begin(), gains_.end(), kGainsGranted * static_cast<double>(kinds_));
  std::size_t kind = 0;
  for (double left = total * random.uniform(); kind + 1 < kinds_; ++kind) {
    left -= gains_[kind] + kGainsGranted;
    if (left < 0) break;
  }
  return static_cast<MoveKind>(kind);
}

void KindShares::age() {
  for (double& gains : gains_) gains *= kGainMemory;
}

Candidates::Candidates(MoveState& state, const Routes& routes, const KindShares& shares, std::size_t bits,
                       Random& random, const Stop& stop) {
  const std::size_t draws = draws_for(state.columns(), bits);
  EjectionChains chains(state, draws, random);
  const bool keeps_hard_rows = std::ranges::none_of(
      chains.violated_rows(), [&](std::uint32_t row) { return state.columns().rows[row].is_hard; });
  std::optional<Candidate> cheapest;
  double least_rise = kInfinity;
  MeanMagnitude of_objective;
  MeanMagnitude of_prices;
  for (std::size_t drawn = 0; drawn < draws && work < kMostDrawingWork; ++drawn) {
    stop.poll(drawn);
    const MoveKind kind = shares.draw(random);
    Move move = kind == MoveKind::ejection_chain ? chains.next()
                : kind == MoveKind::reversal     ? routes.reversal(state.values(), random)
                                                 : routes.relocation(state.values(), random);
    state.add(move);
    const double cost = state.cost();
    if (!move.empty() && std::abs(cost) < kLargestMoveCost) {
      of_objective.add(state.change_of_objective());
      of_prices.add(state.change_of_prices());
      if (cost > 0) least_rise = std::min(least_rise, cost);
      if (!cheapest || cost < cheapest->cost) cheapest = {move, kind, cost};
      if (!keeps_hard_rows || !breaks_hard_row(state)) all.push_back({std::move(move), kind, cost});
    }
    state.undo();
    work += state.take_work();
  }
  if (!cheapest) return;

  // Without an objective, the prices set the scale, or else the cheapest row. While rows are being mended,
  // what that gains does.
  typical_change = of_objective.value();
  const double usual = typical_change > 0      ? typical_change
                       : of_prices.value() > 0 ? of_prices.value()
                                               : least_rise;
  largest_weight = kWidthOfScale * std::max(usual, -cheapest->cost);
  std::erase_if(all, [&](const Candidate& each) { return each.cost > largest_weight; });
  if (all.empty()) all.push_back(std::move(*cheapest));
}

double Candidates::share_of_ties() const {
  const auto is_tie = [&](const Candidate& each) {
    return std::abs(each.cost) <= kTieShareOfScale * largest_weight;
  };
  return static_cast<double>(std::ranges::count_if(all, is_tie)) / static_cast<double>(all.size());
}

void Candidates::rank(double uphill_moves, Random& random) {
  std::vector<double> rises;
  for (const Candidate& each : all) {
    if (each.cost > kTieShareOfScale * largest_weight && each.cost <= largest_weight)
      rises.push_back(each.cost);
  }
  if (!rises.empty() && uphill_moves > 0) {
    const double share = std::min(uphill_moves / static_cast<double>(rises.size()), kMostUphillShare);
    const double temperature = Thermometer(std::move(rises)).temperature_at(share);
    for (Candidate& each : all) each.noise = temperature * random.logistic();
  }
  std::ranges::stable_sort(all, {}, [](const Candidate& each) { return each.cost + each.noise; });
}

}  // namespace kiln::moves
