#pragma once

#include "engine/runtime/stop.hpp"
#include "engine/transform/recover/prepare/rounding.hpp"
#include "engine/transform/recover/residual.hpp"

namespace kiln {

// The couplers of a penalty P (a.x - b)^2, which are 2 P a_i a_j. The target b shows only in the linear
// weights, and is found later. A square with its target is a row.
struct Square {
  enum class Evidence {
    near_fit,  // It is close to the couplers.
    pivot,     // It explains every coupler of some variable exactly, which chance does only for tiny ones.
    clique_cover,  // It is one of the cliques that make up the couplers of one weight.
  };

  Sum terms;  // By rising variable, and without a common divisor.
  double penalty = 0;
  Evidence evidence = Evidence::near_fit;
};

// What the steps of recovery hand on, each to the next. A step moves the terms that it can explain out of the
// residual, so that the residual and all that has been found always add up to the QUBO.
struct Findings {
  Residual residual;
  Rounding rounding;  // Of the QUBO's couplers.
  const Stop& stop;

  std::vector<Square> squares{};  // Those that have no target yet.
  // These are still in the residual. They are judged together.
  std::vector<PairPenalty> proposed_pairs{};
  Penalties penalties{};

  // For each variable: the largest penalty among its squares and rows, or 0 if it is in none.
  [[nodiscard]] std::vector<double> row_penalties() const {
    std::vector<double> largest(residual.size());
    const auto note = [&](const auto& row) {
      for (const Summand summand : row.terms)
        largest[summand.variable] = std::max(largest[summand.variable], row.penalty);
    };
    std::ranges::for_each(squares, note);
    std::ranges::for_each(penalties.rows, note);
    return largest;
  }

  void take_pairs(const std::vector<PairPenalty>& pairs) {
    residual.remove(pairs);
    penalties.pairs.insert(penalties.pairs.end(), pairs.begin(), pairs.end());
  }
};

}  // namespace kiln
