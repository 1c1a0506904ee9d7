#include "engine/search/qubo/null_move.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <tuple>

#include "engine/runtime/random.hpp"

// The couplers of r squared equations are a matrix M of rank r, but for its diagonal, which is lost among the
// linear weights. Once that is restored, a move d with M d = 0 keeps every equation as it is, and its cost is
// linear. The equations themselves need never be known. Hashing the columns of M makes the search for the
// best such move a subset sum, which is solved by meeting in the middle (Horowitz and Sahni, 1974).
namespace kiln {
namespace {

constexpr Variable kMostNullMoveVariables = 128;
constexpr std::size_t kHighestRank = 8;
constexpr std::size_t kLongestList = 1 << 19;
// What elimination leaves of a dependent row, relative to the first pivot.
constexpr double kRankTolerance = 1e-10;
// A split of the variables may miss an equation that has few of them.
constexpr int kSplitsTried = 4;

struct Completion {
  std::size_t rank = 0;
  double diagonal = 0;
};

// Eliminates in the couplers between two halves of the other variables, with v added to both. Its own entry
// starts at 0 and would end there if it had started right.
Completion complete_diagonal(const Qubo& qubo, Variable v, Random& random) {
  std::array<std::vector<Variable>, 2> halves{{{v}, {v}}};
  for (const Variable other : random.permutation(qubo.size())) {
    if (other != v) halves[halves[0].size() > halves[1].size() ? 1 : 0].push_back(other);
  }
  std::vector<std::vector<double>> rows;
  for (const Variable a : halves[0]) {
    rows.emplace_back();
    for (const Variable b : halves[1]) rows.back().push_back(a == b ? 0 : qubo.coupler(a, b));
  }
  Completion completion;
  for (double first_pivot = 0; completion.rank <= kHighestRank; ++completion.rank) {
    double pivot = 0;
    std::pair<std::size_t, std::size_t> place;
    for (std::size_t i = 1; i < rows.size(); ++i) {
      for (std::size_t k = 1; k < rows[i].size(); ++k) {
        if (std::abs(rows[i][k]) > std::abs(pivot))
          std::tie(pivot, place) = std::pair(rows[i][k], std::pair(i, k));
      }
    }
    first_pivot = std::max(first_pivot, std::abs(pivot));
    if (std::abs(pivot) <= kRankTolerance * first_pivot) break;
    const std::vector<double> pivot_row = rows[place.first];
    for (auto& row : rows) {
      const double factor = row[place.second] / pivot;
      for (std::size_t k = 0; k < row.size(); ++k) row[k] -= factor * pivot_row[k];
    }
  }
  completion.diagonal = -rows[0][0];
  return completion;
}

// A set of flips.
struct Move {
  std::uint64_t hash = 0;  // Of M d.
  double cost = 0;
  std::bitset<kMostNullMoveVariables> flips;

  [[nodiscard]] Move with(const Move& other) const {
    return {hash + other.hash, cost + other.cost, flips ^ other.flips};
  }
};

// Each flip by itself; none at all if the rank is too high. Any diagonal gives true costs, but only the right
// one leaves many moves.
std::vector<Move> single_flips(const Qubo& qubo, const Bits& bits) {
  Random random(0);
  std::vector<std::uint64_t> multipliers(qubo.size());
  for (std::uint64_t& multiplier : multipliers) multiplier = random.next();
  const auto in_units = [&](double weight) {
    return static_cast<std::uint64_t>(std::llround(weight / qubo.unit()));
  };
  std::vector<Move> flips(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    Completion best;
    for (int split = 0; split < kSplitsTried; ++split) {
      const Completion completion = complete_diagonal(qubo, v, random);
      if (completion.rank > kHighestRank) return {};
      if (completion.rank >= best.rank) best = completion;
    }
    const double diagonal = qubo.unit() * std::round(best.diagonal / qubo.unit());
    std::uint64_t hash = multipliers[v] * in_units(diagonal);
    for (const auto [to, weight] : qubo.row(v)) hash += multipliers[to] * in_units(weight);
    flips[v] = {bits[v] != 0 ? -hash : hash, qubo.flip_cost(bits, v) - diagonal / 2, {}};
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
  if (qubo.size() > kMostNullMoveVariables || qubo.unit() == 0) return std::nullopt;
  auto [left, right] = half_moves(single_flips(qubo, bits), stop);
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
