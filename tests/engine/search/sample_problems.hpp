#pragma once

#include <numeric>

#include "tests/engine/application_models.hpp"
#include "tests/engine/random_models.hpp"

namespace kiln {

// A graph that can be coloured with `colours`, one variable for each vertex and colour.
inline ModelCompiler colouring_model(Variable vertices, Variable colours, double density, Random& random) {
  ModelCompiler model(vertices * colours);
  for (Variable a = 0; a < vertices; ++a) {
    model.require(ones(a * colours, colours), 1, 1, 1);
    for (Variable b = 0; b < a; ++b) {
      if (a % colours == b % colours || random.uniform() > density) continue;
      for (Variable colour = 0; colour < colours; ++colour)
        model.forbid_both(a * colours + colour, b * colours + colour, 1);
    }
  }
  return model;
}

// Its first `hidden` vertices are an independent set.
inline ModelCompiler hidden_set_model(Variable vertices, Variable hidden, Random& random) {
  ModelCompiler model(vertices);
  for (Variable a = 0; a < vertices; ++a) {
    model.add_objective(a, a, -1);
    for (Variable b = 0; b < a && a >= hidden; ++b) {
      if (random.coin()) model.forbid_both(a, b, 2);
    }
  }
  return model;
}

// The bisection of a torus, which cuts twice its side.
inline ModelCompiler bisection_model(Variable side) {
  ModelCompiler model(side * side);
  for (Variable v = 0; v < side * side; ++v) {
    model.add_objective(v, v, 4);
    for (const Variable other : {v / side * side + (v + 1) % side, (v + side) % (side * side)})
      model.add_objective(v, other, -2);
  }
  model.require(ones(0, side * side), static_cast<int>(side * side / 2), static_cast<int>(side * side / 2),
                4);
  return model;
}

// Rows of three that all bits set would satisfy.
inline ModelCompiler clauses_model(Random& random) {
  ModelCompiler model(30);
  for (int clause = 0; clause < 90; ++clause) {
    const std::vector<Variable> some = random.permutation(30);
    const int sign = random.coin() ? 1 : -1;
    model.require({{some[0], 1}, {some[1], sign}, {some[2], -1}}, sign > 0 ? 0 : -1, sign > 0 ? 2 : 1, 1);
  }
  return model;
}

// Integers under a quadratic row and a linear one.
inline IntegerModel sample_model() {
  Random random(54);
  PlainModel plain{std::vector<Domain>(30, {-3, 40}), {}, {{{}, -kInfinity, 3000}, {{}, 50}}};
  for (Variable v = 0; v < plain.domains.size(); ++v) {
    plain.objective.push_back({-1.0 - random.below(9), {v, random.below(30)}});
    plain.rows[0].terms.push_back({1.0 + random.below(5), {v, v}});
    plain.rows[1].terms.push_back({random.uniform(), {v}});
  }
  return plain.build();
}

// A polynomial of degree four in spins.
inline IntegerModel polynomial_model() {
  Random random(55);
  PlainModel plain{std::vector<Domain>(30, Domain::spin())};
  for (int terms = 0; terms < 200; ++terms)
    plain.objective.push_back(
        {random.below(19) - 9.0, {random.below(30), random.below(30), random.below(30), random.below(30)}});
  return plain.build();
}

// Three equations over 30 bits, which hold at a hidden point. With `has_slack`, their slack is to be
// minimised.
inline IntegerModel market_split_model(bool has_slack) {
  Random random(56);
  const Bits hidden = random.bits(30);
  PlainModel plain{std::vector<Domain>(30), {}, std::vector<PlainModel::PlainRow>(3, {{}, 0, 0})};
  for (PlainModel::PlainRow& row : plain.rows) {
    for (Variable v = 0; v < 30; ++v) {
      row.terms.push_back({1.0 + random.below(100'000), {v}});
      row.upper = row.lower += hidden[v] * row.terms.back().coefficient;
    }
    if (!has_slack) continue;
    plain.objective.push_back({1, {static_cast<Variable>(plain.domains.size())}});
    row.terms.push_back(plain.objective.back());
    plain.domains.push_back(Domain::between(0, kInfinity));
  }
  return plain.build();
}

// The sum of the squared errors of some equations, less its constant.
inline Qubo sum_of_squares(const std::vector<std::vector<double>>& rows, const Bits& solution) {
  std::vector<Term> terms;
  for (const std::vector<double>& row : rows) {
    const double target = std::inner_product(row.begin(), row.end(), solution.begin(), 0.0);
    for (Variable a = 0; a < row.size(); ++a) {
      terms.push_back({a, a, row[a] * (row[a] - 2 * target)});
      for (Variable b = 0; b < a; ++b) terms.push_back({a, b, 2 * row[a] * row[b]});
    }
  }
  return {solution.size(), std::move(terms)};
}

inline Qubo market_split_qubo(std::size_t equations, const Bits& solution, Random& random) {
  std::vector rows(equations, std::vector<double>(solution.size()));
  for (std::vector<double>& row : rows) {
    for (double& factor : row) factor = random.below(200);
  }
  return sum_of_squares(rows, solution);
}

// As in the Wishart ensemble: the solution's spins make each sum 0.
inline Qubo planted_dense_qubo(std::size_t equations, const Bits& solution, Random& random) {
  std::vector rows(equations, std::vector<double>(solution.size()));
  for (std::vector<double>& row : rows) {
    const auto spin = [&](std::size_t v) { return solution[v] != 0 ? 1 : -1; };
    int sum = 0;
    for (std::size_t v = 0; v < row.size(); ++v)
      sum += spin(v) * static_cast<int>(row[v] = random.below(41) - 20.0);
    for (; sum != 0; sum -= sum > 0 ? 1 : -1) {
      const std::size_t v = random.below(row.size());
      row[v] -= sum > 0 ? spin(v) : -spin(v);
    }
  }
  return sum_of_squares(rows, solution);
}

// Between them, these give every search method something to do.
inline std::vector<Qubo> sample_problems() {
  Random random(53);
  std::vector<Term> chains = torus_glass(8, random).terms();
  for (Variable v = 0; v < 64; v += 2) add_cut_edge(chains, v, v + 1, -30);
  std::vector<Qubo> all{torus_glass(20, random), random_qubo(90, 0.9, random), Qubo(64, chains),
                        random_qubo(400, 0.2, random, 1, 100'000)};
  for (ModelCompiler model :
       {colouring_model(20, 4, 0.4, random), hidden_set_model(60, 10, random), bisection_model(8),
        clauses_model(random), integer_model(IntegerCode::binary, false, random)})
    all.push_back(model.compile(random));
  for (const auto& [name, make] : model_makers())
    all.push_back(make(random, 1, SlackCode::binary).compile(random));
  return all;
}

}  // namespace kiln
