#include "engine/qubo/low_rank.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "engine/runtime/random.hpp"

namespace kiln {
namespace {

constexpr std::size_t kHighestRank = 12;
// What elimination leaves of a dependent row, relative to the first pivot.
constexpr double kRankTolerance = 1e-10;
// A split of the variables may miss an equation that has few of them.
constexpr int kSplitsTried = 4;
// The squares are few if there are at least this many variables for each.
constexpr std::size_t kVariablesPerSquare = 4;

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

// By Cholesky's method with pivoting. Nothing if the matrix is no sum of squares.
std::optional<std::size_t> count_squares(const Qubo& qubo, const std::vector<double>& diagonal) {
  const Variable size = qubo.size();
  std::vector<std::vector<double>> rows(size, std::vector<double>(size));
  for (Variable v = 0; v < size; ++v) {
    for (const auto [to, weight] : qubo.row(v)) rows[v][to] = weight;
    rows[v][v] = diagonal[v];
  }
  const double noise = kRankTolerance * std::ranges::max(diagonal);
  for (std::size_t squares = 0;; ++squares) {
    Variable pivot = 0;
    for (Variable v = 0; v < size; ++v) pivot = rows[v][v] > rows[pivot][pivot] ? v : pivot;
    if (rows[pivot][pivot] <= std::max(noise, 0.0)) {
      const auto is_zero = [&](const std::vector<double>& row) {
        return std::ranges::all_of(row, [&](double entry) { return std::abs(entry) <= noise; });
      };
      return std::ranges::all_of(rows, is_zero) ? std::optional(squares) : std::nullopt;
    }
    const std::vector<double> pivot_row = rows[pivot];
    for (Variable v = 0; v < size; ++v) {
      for (Variable k = 0; k < size; ++k) rows[v][k] -= pivot_row[v] / pivot_row[pivot] * pivot_row[k];
    }
  }
}

}  // namespace

std::optional<std::vector<double>> completed_diagonal(const Qubo& qubo) {
  if (qubo.size() > kMostLowRankVariables || qubo.unit() == 0) return std::nullopt;
  Random random(0);
  std::vector<double> diagonal;
  for (Variable v = 0; v < qubo.size(); ++v) {
    Completion best;
    for (int split = 0; split < kSplitsTried; ++split) {
      const Completion completion = complete_diagonal(qubo, v, random);
      if (completion.rank > kHighestRank) return std::nullopt;
      if (completion.rank >= best.rank) best = completion;
    }
    diagonal.push_back(qubo.unit() * std::round(best.diagonal / qubo.unit()));
  }
  return diagonal;
}

std::optional<std::vector<double>> diagonal_of_few_squares(const Qubo& qubo) {
  std::optional<std::vector<double>> diagonal =
      qubo.coupler_count() > 0 ? completed_diagonal(qubo) : std::nullopt;
  const std::optional<std::size_t> squares = diagonal ? count_squares(qubo, *diagonal) : std::nullopt;
  return squares && kVariablesPerSquare * *squares <= qubo.size() ? std::move(diagonal) : std::nullopt;
}

}  // namespace kiln
