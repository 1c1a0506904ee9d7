#pragma once

#include <optional>

#include "engine/runtime/stop.hpp"
#include "engine/transform/penalties.hpp"
#include "formats/problems/problem.hpp"

// What `qubo explain` has to say, apart from how it says it.
namespace kiln {

// The file's objective is this plus the model's, times the scale, wherever no penalty is paid. Without an
// offset in the file, it is 0: the offset is taken to be the one that completes the squares.
Energy objective_constant(const QuboFile& problem, const Penalties& penalties);

// The variables and coefficients, as in "3 x1 - x7", by the file's numbers.
std::string sum_text(const Sum& sum, const QuboFile& problem);

std::string_view name_of_code(const EncodedInteger& integer);

// A row, a pair or a product, as a row.
struct Constraint {
  std::string_view kind;
  RowPenalty row;
  double penalty = 0;  // As its compiler would state it.
};

// In the order in which they are numbered, from 1, here and in the LP file.
std::vector<Constraint> constraints_of(const Penalties& penalties);

// How a solution stands to the model.
struct Verdict {
  Solution solution;
  // The positions of the constraints that it violates: those that recovery is sure of, and the others.
  std::vector<std::size_t> broken;
  std::vector<std::size_t> doubtful;
  // What it pays for slack that is set wrongly, though the rows could hold.
  Energy wasted_on_slack;
  // If it breaks any: the best solution that breaks none, if a short search finds one.
  std::optional<Solution> feasible;
  // If that is no better: penalties this many times larger would make the two tie.
  std::optional<double> factor_to_tie;
};

Verdict judge(const Qubo& qubo, const Penalties& penalties, const std::vector<Constraint>& constraints,
              Solution solution, const Stop& stop = {});

struct Explanation {
  const QuboFile& problem;
  const Penalties& penalties;
  const std::vector<Constraint>& constraints;
  const std::optional<Verdict>& verdict;

  [[nodiscard]] const Qubo& objective() const {
    return penalties.empty() ? problem.qubo : penalties.objective;
  }
  // With the errors of rounded weights and the terms of forced variables, so that the parts add up.
  [[nodiscard]] Qubo whole_objective() const;
  [[nodiscard]] std::size_t slack_bits() const;
  // Those of gadgets too.
  [[nodiscard]] std::vector<Variable> ancillas() const;
  // All domain walls too.
  [[nodiscard]] std::vector<EncodedInteger> integers() const;
  // The file's objective for these bits, leaving out the penalties.
  [[nodiscard]] Energy objective_value(const Bits& bits) const;
};

std::string explanation_text(const Explanation& explanation);
std::string explanation_json(const Explanation& explanation);

}  // namespace kiln
