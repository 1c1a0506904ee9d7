#include <algorithm>
#include <map>
#include <set>

#include "engine/transform/recover/forms/forms.hpp"
#include "engine/transform/recover/forms/squares/square.hpp"

// Any triangle of couplers is part of some square, so peeling finds small squares where there are none. A
// true penalty outweighs what it leaves. Those that do not are given back to the residual: first by the
// couplers that are left, and once the squares have their targets, by the linear weights too.
namespace kiln {
namespace {

// For most of a square's variables, the couplers that remain must be lighter than this share of the square's.
constexpr double kHeaviestLeftover = 0.8;
// A small row is outweighed by a cost of this many times what breaking it costs. If more than this share of
// the small rows are, they are all pieces of something else, such as a circuit.
constexpr double kHeaviestCostBesideRow = 1.5;
constexpr double kMostOutweighedRows = 0.2;

constexpr double kPenaltyOverSquareOfInteger = 5;

bool is_genuine(const Square& square, const Residual& residual) {
  if (square.evidence == Square::Evidence::clique_cover) return true;
  if (square.evidence == Square::Evidence::pivot && square.terms.size() >= kSmallestSureSquare) return true;
  std::int64_t largest = 0;
  for (const Summand summand : square.terms) largest = std::max(largest, std::abs(summand.coefficient));
  std::size_t dominated = 0;
  std::size_t still_coupled = 0;
  for (const auto [v, coefficient] : square.terms) {
    const double own = 2 * square.penalty * static_cast<double>(std::abs(coefficient) * largest);
    const double leftover = residual.largest_coupler(v);
    still_coupled += leftover > 0 ? 1 : 0;
    dominated += leftover > 0 && leftover <= kHeaviestLeftover * own ? 1 : 0;
  }
  return 2 * dominated > still_coupled || still_coupled == 0;
}

// A conflict graph has cliques, and some of them pass for squares. But they reach only a few of the variables
// that have conflicts of their weight. These are the penalties of such squares.
std::set<float> penalties_of_conflict_graphs(const std::vector<Square>& squares, const Residual& residual) {
  std::map<float, std::int64_t> lead_of_squares;
  std::vector<std::vector<float>> counted(residual.size());
  const auto count_once = [&](Variable v, float penalty, int vote) {
    if (std::ranges::count(counted[v], penalty) > 0) return;
    counted[v].push_back(penalty);
    lead_of_squares[penalty] += vote;
  };
  for (const Square& square : squares) {
    for (const Summand summand : square.terms)
      count_once(summand.variable, static_cast<float>(square.penalty), 1);
  }
  for (Variable v = 0; v < residual.size(); ++v) {
    for (const double weight : residual.links(v).weights) {
      if (lead_of_squares.contains(static_cast<float>(weight / 2)))
        count_once(v, static_cast<float>(weight / 2), -1);
    }
  }
  std::set<float> penalties;
  for (const auto& [penalty, lead] : lead_of_squares) {
    if (lead < 0) penalties.insert(penalty);
  }
  return penalties;
}

// The objective may hold the square of an integer. Its bits are then all in the same squares, and have the
// same proportions in a longer and far heavier one.
Bits squares_of_integers(const std::vector<Square>& squares, Variable size) {
  std::vector<std::vector<const Square*>> squares_at(size);
  for (const Square& square : squares) {
    for (const Summand summand : square.terms) squares_at[summand.variable].push_back(&square);
  }
  Bits is_of_integer;
  for (const Square& square : squares) {
    const Summand first = square.terms.front();
    const auto holds_it_in_proportion = [&](const Square* other) {
      if (other->penalty < kPenaltyOverSquareOfInteger * square.penalty ||
          other->terms.size() < 2 * square.terms.size())
        return false;
      const std::int64_t factor = coefficient_of(other->terms, first.variable);
      return std::ranges::all_of(square.terms, [&](Summand summand) {
        return coefficient_of(other->terms, summand.variable) * first.coefficient ==
               summand.coefficient * factor;
      });
    };

    const auto has_same_squares = [&](Summand summand) {
      return squares_at[summand.variable] == squares_at[first.variable];
    };
    is_of_integer.push_back(std::ranges::all_of(square.terms, has_same_squares) &&
                                    std::ranges::any_of(squares_at[first.variable], holds_it_in_proportion)
                                ? 1
                                : 0);
  }
  return is_of_integer;
}

bool is_small(const RowPenalty& row) { return row.terms.size() < kSmallestSureSquare; }

// The steps for pairs will judge these.
bool is_pair(const RowPenalty& row) { return row.terms.size() == 2 && row.width == 1; }

bool is_outweighed(const RowPenalty& row, const Residual& residual) {
  return std::any_of(row.terms.begin(), row.terms.end(), [&](Summand summand) {
    const auto violation = static_cast<double>(std::abs(summand.coefficient));
    const double charge = row.penalty * violation * (violation + static_cast<double>(row.width));
    const auto outweighs = [&](double others) {
      return std::abs(residual.cost(summand.variable, others)) > kHeaviestCostBesideRow * charge;
    };
    return outweighs(0) && outweighs(1);
  });
}

// "At most one" whose variables have more couplers of the same weight is a clique of a conflict graph.
bool is_among_conflicts(const RowPenalty& row, const Residual& residual) {
  const auto has_such_coupler = [&](Summand summand) {
    const auto weights = residual.links(summand.variable).weights;
    return std::any_of(weights.begin(), weights.end(), [&](double weight) {
      return std::abs(weight - 2 * row.penalty) <= residual.coupler_noise(summand.variable);
    });
  };
  return row.width == 1 && row.is_choice() &&
         std::any_of(row.terms.begin(), row.terms.end(), has_such_coupler);
}

}  // namespace

// Compilers use one penalty for many rows, so where most squares of a penalty are genuine, all are.
void restore_spurious_squares(Findings& findings) {
  std::vector<Square>& squares = findings.squares;
  Residual& residual = findings.residual;
  if (squares.empty()) return;
  const std::set<float> of_conflicts = penalties_of_conflict_graphs(squares, residual);
  const Bits is_of_integer = squares_of_integers(squares, residual.size());
  std::map<float, int> votes;
  Bits is_sure;
  for (const Square& square : squares) {
    const bool genuine = is_genuine(square, residual);
    votes[static_cast<float>(square.penalty)] += genuine ? 1 : -1;
    is_sure.push_back(genuine && square.evidence != Square::Evidence::near_fit ? 1 : 0);
  }
  std::vector<Square> kept;
  for (std::size_t k = 0; k < squares.size(); ++k) {
    const auto penalty = static_cast<float>(squares[k].penalty);
    const bool is_in_conflict_graph = of_conflicts.contains(penalty) && counts_bits(squares[k].terms);
    if ((is_sure[k] != 0 || votes[penalty] > 0) && !is_in_conflict_graph && is_of_integer[k] == 0) {
      kept.push_back(std::move(squares[k]));
    } else {
      residual.add_square(squares[k].terms, squares[k].penalty);
    }
  }
  squares = std::move(kept);
}

void restore_spurious_rows(Findings& findings) {
  std::vector<RowPenalty>& rows = findings.penalties.rows;
  Residual& residual = findings.residual;
  double excess = 0;
  for (const RowPenalty& row : rows)
    excess += is_small(row) ? (is_outweighed(row, residual) ? 1 : 0) - kMostOutweighedRows : 0;
  const auto first_restored = std::stable_partition(rows.begin(), rows.end(), [&](const RowPenalty& row) {
    return !(excess > 0 && is_small(row)) && !is_among_conflicts(row, residual) && !is_pair(row);
  });
  for (auto row = first_restored; row != rows.end(); ++row) {
    residual.add_square(row->terms, row->penalty);
    residual.add_linear(row->terms, -row->penalty * static_cast<double>(2 * row->target + row->width));
  }
  rows.erase(first_restored, rows.end());
}

}  // namespace kiln
