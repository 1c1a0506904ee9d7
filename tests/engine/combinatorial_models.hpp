#pragma once

#include "tests/engine/random_models.hpp"

// Models with the rows that presolve, propagation and linear programming feed on.
namespace kiln {

// About ten bits and an integer or two, in clauses, counts, implications, short equations and knapsacks. Most
// rows hold at one hidden point, so most models are feasible.
inline PlainModel combinatorial_model(Random& random) {
  const auto small = [&](int most) { return static_cast<double>(random.below(2 * most + 1)) - most; };
  const Variable bits = 6 + random.below(4);
  PlainModel model{std::vector<Domain>(bits)};
  for (std::size_t integers = random.below(3); integers > 0; --integers) {
    const auto lower = static_cast<std::int64_t>(small(2));
    model.domains.push_back({lower, lower + 2 + random.below(2)});
  }
  const auto size = static_cast<Variable>(model.domains.size());
  Values hidden;
  for (Variable v = 0; v < size; ++v) {
    hidden.push_back(model.domains[v].lower + random.below(model.domains[v].steps() + 1));
    model.objective.push_back({small(9), {v}});
    if (random.below(8) == 0) model.objective.push_back({small(5), {v, random.below(size)}});
  }
  for (std::size_t rows = 2 + random.below(8); rows > 0; --rows) {
    PlainModel::PlainRow row;
    const std::uint32_t kind = random.below(6);
    if (kind == 0 && !model.rows.empty()) {
      // An earlier row again, or a part of it.
      row.terms = model.rows[random.below(model.rows.size())].terms;
      if (row.terms.size() > 2 && random.coin()) row.terms.pop_back();
    } else {
      const std::vector<Variable> some = random.permutation(kind < 3 ? bits : size);
      for (const Variable v : std::span(some).first(kind == 3 ? 2 : 2 + random.below(4)))
        row.terms.push_back({kind == 5 ? small(9) : random.below(4) == 0 ? -1 : 1, {v}});
    }
    const double activity =
        static_cast<double>(PlainModel::from_fixed(PlainModel::sum_of(row.terms, hidden))) +
        (random.below(15) == 0 ? small(1) : 0);
    const std::uint32_t sense = kind == 3 ? 2 : random.below(3);
    if (sense != 0) row.lower = activity;
    if (sense != 1) row.upper = activity;
    if (random.below(8) == 0) (random.coin() ? row.linear_cost : row.quadratic_cost) = 1 + random.below(9);
    model.rows.push_back(row);
  }
  return model;
}

// Complete a Latin square of which some cells are given. Bit (row * side + column) * side + symbol is set if
// the cell has that symbol.
inline PlainModel latin_square_model(Variable side, double given_share, Random& random) {
  PlainModel model{std::vector<Domain>(side * side * side),
                   {},
                   std::vector<PlainModel::PlainRow>(3 * side * side, {{}, 1, 1})};
  const std::vector<Variable> rows = random.permutation(side);
  const std::vector<Variable> columns = random.permutation(side);
  for (Variable v = 0; v < side * side * side; ++v) {
    const Variable row = v / side / side;
    const Variable column = v / side % side;
    const Variable symbol = v % side;
    for (const Variable k :
         {row * side + column, (side + row) * side + symbol, (2 * side + column) * side + symbol})
      model.rows[k].terms.push_back({1, {v}});
    if ((rows[row] + columns[column]) % side == symbol && random.uniform() < given_share)
      model.rows.push_back({{{1, {v}}}, 1, 1});
  }
  return model;
}

// Cover each element by one of four sets, at the least cost.
inline PlainModel set_cover_model(Variable sets, std::size_t elements, Random& random) {
  PlainModel model{std::vector<Domain>(sets)};
  for (Variable v = 0; v < sets; ++v) model.objective.push_back({5.0 + random.below(16), {v}});
  model.rows.resize(elements, {{}, 1});
  for (PlainModel::PlainRow& row : model.rows) {
    const std::vector<Variable> some = random.permutation(sets);
    for (const Variable v : std::span(some).first(4)) row.terms.push_back({1, {v}});
  }
  return model;
}

}  // namespace kiln
