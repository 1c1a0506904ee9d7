#include "engine/search/qubo/null_move.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <tuple>

#include "engine/qubo/low_rank.hpp"
#include "engine/runtime/random.hpp"

// The couplers of a few squared equations, with their diagonal restored, are a matrix M of low rank. A move d
// with M d = 0 keeps every equation as it is, and its cost is linear. The equations themselves need never be
// known. Hashing the columns of M makes the search for the best such move a subset sum, which is solved by
// meeting in the middle (Horowitz and Sahni, 1974).
namespace kiln {
namespace {

constexpr std::size_t kLongestList = 1 << 19;

// A set of flips.
struct Move {
  std::uint64_t hash = 0;  // Of M d.
  double cost = 0;
  std::bitset<kMostLowRankVariables> flips;

  [[nodiscard]] Move with(const Move& other) const {
    return {hash + other.hash, cost + other.cost, flips ^ other.flips};
  }
};

// Each flip by itself. Any diagonal gives true costs, but only the right one leaves many moves.
std::vector<Move> single_flips(const Qubo& qubo, const std::vector<double>& diagonal, const Bits& bits) {
  Random random(0);
  std::vector<std::uint64_t> multipliers(qubo.size());
  for (std::uint64_t& multiplier : multipliers) multiplier = random.next();
  const auto in_units = [&](double weight) {
    return static_cast<std::uint64_t>(std::llround(weight / qubo.unit()));
  };
  std::vector<Move> flips(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    std::uint64_t hash = multipliers[v] * in_units(diagonal[v]);
    for (const auto [to, weight] : qubo.row(v)) hash += multipliers[to] * in_units(weight);
    flips[v] = {bits[v] != 0 ? -hash : hash, qubo.flip_cost(bits, v) - diagonal[v] / 2, {}};
    flips[v].flips.set(v);
  }
  return flips;
}

// Two lists whose pairs are all the moves that gain. They begin with every flip that gains, and each further
// flip costs, so that the lists stay short.
std::array<std::vector<Move>, 2> half_moves(std::vector<Move> flips, const Stop& stop) {
  Move greedy;
  for (Move& flip : flips) {
    if (flip.cost >= 0) continue;
    greedy = greedy.with(flip);
    flip = {-flip.hash, -flip.cost, flip.flips};
  }
  std::stable_sort(flips.begin(), flips.end(), [](const Move& a, const Move& b) { return a.cost < b.cost; });
  std::array<std::vector<Move>, 2> lists{{{greedy}, {Move{}}}};
  for (const Move& flip : flips) {
    stop.check();
    std::vector<Move>& list = lists[lists[0].size() > lists[1].size() ? 1 : 0];
    if (list.size() > kLongestList) break;
    const double limit = list.front().cost - greedy.cost;
    for (std::size_t k = 0, count = list.size(); k < count; ++k) {
      if (list[k].cost + flip.cost < limit) list.push_back(list[k].with(flip));
    }
  }
  return lists;
}

}  // namespace

std::optional<Bits> best_null_move(const Qubo& qubo, const Bits& bits, const Stop& stop) {
  const std::optional<std::vector<double>> diagonal = completed_diagonal(qubo);
  if (!diagonal) return std::nullopt;
  auto [left, right] = half_moves(single_flips(qubo, *diagonal, bits), stop);
  std::stable_sort(right.begin(), right.end(), [](const Move& a, const Move& b) {
    return std::tie(a.hash, a.cost) < std::tie(b.hash, b.cost);
  });
  stop.check();
  Move best;
  for (const Move& half : left) {
    const auto other = std::partition_point(right.begin(), right.end(),
                                            [&](const Move& move) { return move.hash < -half.hash; });
    if (other != right.end() && other->hash == -half.hash && half.cost + other->cost < best.cost)
      best = half.with(*other);
  }
  Bits moved = bits;
  for (Variable v = 0; v < qubo.size(); ++v) moved[v] ^= best.flips[v] ? 1 : 0;
  return qubo.energy(moved) < qubo.energy(bits) ? std::optional(moved) : std::nullopt;
}

MethodFactory null_move(const Views& views) {
  return single_call([&views](const Budget& budget, std::uint64_t /*seed*/) {
    const Solution best = views.forward(View::whole_qubo, budget.snapshot.pool->best());
    std::optional<Bits> bits = best_null_move(views.whole_qubo(), best.bits, budget.stop);
    return bits ? Delivery{{{views.whole_qubo().evaluated(std::move(*bits))}}} : Delivery();
  });
}

}  // namespace kiln
