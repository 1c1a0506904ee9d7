#pragma once

#include "tests/engine/model_compiler.hpp"

// Random models in the forms that published builders and papers use.
namespace kiln {

struct PlantedModel {
  ModelCompiler compiler;
  Bits solution;  // Of its own variables. It satisfies every constraint.
};

inline int activity_of(const ModelCompiler::Linear& sum, const Bits& bits) {
  int activity = 0;
  for (const auto& [v, coefficient] : sum) activity += coefficient * bits[v];
  return activity;
}

inline PlantedModel sudoku_model(Random& random) {
  PlantedModel model{ModelCompiler(729), Bits(729)};
  const std::vector<Variable> digits = random.permutation(9);
  for (Variable a = 0; a < 9; ++a) {
    for (Variable b = 0; b < 9; ++b) {
      model.solution[81 * a + 9 * b + digits[(3 * a + a / 3 + b) % 9]] = 1;
      ModelCompiler::Linear box;
      for (Variable k = 0; k < 9; ++k)
        box.emplace_back(81 * (a / 3 * 3 + k / 3) + 9 * (a % 3 * 3 + k % 3) + b, 1);
      for (const auto& sum : {ones(81 * a + 9 * b, 9), ones(81 * a + b, 9, 9), ones(9 * a + b, 9, 81), box})
        model.compiler.require(sum, 1, 1, 1);
    }
  }
  return model;
}

// Twelve nurses and 18 days, with a penalty for each family of rows, and no two days in a row.
inline PlantedModel roster_model(Random& random) {
  PlantedModel model{ModelCompiler(216), Bits(216)};
  const double of_days = 11.0 + random.below(5);
  for (Variable day = 0; day < 18; ++day) model.compiler.require(ones(day, 12, 18), 4, 4, of_days);
  for (Variable nurse = 0; nurse < 12; ++nurse) {
    model.compiler.require(ones(18 * nurse, 18), 6, 6, 4);
    for (Variable day = 0; day < 18; ++day) {
      model.solution[18 * nurse + day] = day % 3 == nurse % 3 ? 1 : 0;
      if (day > 0) model.compiler.forbid_both(18 * nurse + day - 1, 18 * nurse + day, 35);
    }
  }
  return model;
}

// A Latin square of order 6, under 150 overlapping inequalities with one or two slack bits.
inline PlantedModel timetable_model(Random& random) {
  PlantedModel model{ModelCompiler(216), Bits(216)};
  for (Variable a = 0; a < 6; ++a) {
    for (Variable b = 0; b < 6; ++b) {
      model.solution[36 * a + 6 * b + (a + b) % 6] = 1;
      for (const auto& sum : {ones(36 * a + 6 * b, 6), ones(36 * a + b, 6, 6), ones(6 * a + b, 6, 36)})
        model.compiler.require(sum, 1, 1, 7);
    }
  }
  for (int row = 0; row < 150; ++row) {
    ModelCompiler::Linear sum;
    for (const Variable v : random.permutation(216)) sum.emplace_back(v, 1);
    sum.resize(8 + random.below(12));
    model.compiler.require(sum, 0, std::max(activity_of(sum, model.solution), 1), 7);
  }
  return model;
}

inline PlantedModel dominating_set_model(Random& random) {
  PlantedModel model{ModelCompiler(40), Bits(40, 1)};
  for (Variable v = 0; v < 40; ++v) {
    ModelCompiler::Linear neighbourhood{{v, 1}};
    for (Variable other = 0; other < 40; ++other) {
      if (other != v && (other == (v + 1) % 40 || other == (v + 7) % 40 || random.uniform() < 0.15))
        neighbourhood.emplace_back(other, 1);
    }
    model.compiler.add_objective(v, v, 1);
    model.compiler.require(neighbourhood, 1, static_cast<int>(neighbourhood.size()), 2);
  }
  return model;
}

// Five layers of eight vertices. A vertex is the sum of the three or four arcs into it, and an arc implies
// its tail.
inline PlantedModel flow_model(Random& random) {
  std::vector<std::pair<Variable, Variable>> arcs;
  for (Variable head = 8; head < 40; ++head) {
    const Variable count = 3 + random.below(2);
    for (Variable k = 0; k < count; ++k) arcs.emplace_back(head / 8 * 8 - 8 + (head + k * k) % 8, head);
  }
  const auto size = static_cast<Variable>(40 + arcs.size());
  PlantedModel model{ModelCompiler(size), Bits(size)};
  std::vector<ModelCompiler::Linear> sums(40);
  for (Variable arc = 40; arc < size; ++arc) {
    const auto [tail, head] = arcs[arc - 40];
    sums[head].emplace_back(arc, 1);
    model.compiler.add_objective(arc, arc, 1 + random.below(15));
    model.compiler.imply(arc, tail, 100);
  }
  for (Variable vertex = 8; vertex < 40; ++vertex) {
    sums[vertex].emplace_back(vertex, -1);
    model.compiler.add_objective(vertex, vertex, 1 + random.below(5));
    model.compiler.require(sums[vertex], 0, 0, 100);
  }
  return model;
}

enum class IntegerCode { binary, twos_complement, unary, one_hot, domain_wall };
inline constexpr Variable kCodedIntegers = 4;
inline constexpr Variable kBitsOfCodedInteger = 4;

inline ModelCompiler::Linear coded_integer(IntegerCode code, Variable number) {
  ModelCompiler::Linear bits;
  for (int k = 0; k < static_cast<int>(kBitsOfCodedInteger); ++k) {
    const int places[] = {1 << k, k == 3 ? -8 : 1 << k, 1, k, 1};
    bits.emplace_back(number * kBitsOfCodedInteger + k, places[static_cast<int>(code)]);
  }
  return bits;
}

// Least squares over four integers, and perhaps a capacity.
inline ModelCompiler integer_model(IntegerCode code, bool has_row, Random& random) {
  ModelCompiler model(kCodedIntegers * kBitsOfCodedInteger);
  for (int observation = 0; observation < 7; ++observation) {
    ModelCompiler::Linear residual{{kNoVariable, static_cast<int>(random.below(25)) - 12}};
    for (Variable number = 0; number < kCodedIntegers; ++number) {
      const int factor = static_cast<int>(random.below(19)) - 9;
      for (const auto& [bit, place] : coded_integer(code, number)) residual.emplace_back(bit, factor * place);
    }
    model.add_objective(residual, residual, 1);
  }
  ModelCompiler::Linear load;
  for (Variable number = 0; number < kCodedIntegers; ++number) {
    const Variable first = number * kBitsOfCodedInteger;
    for (const auto& [bit, place] : coded_integer(code, number)) {
      if (place != 0) load.emplace_back(bit, static_cast<int>(2 + number) * place);
      if (code == IntegerCode::domain_wall && bit > first) model.imply(bit, bit - 1, 40'000);
    }
    if (code == IntegerCode::one_hot) model.require(ones(first, kBitsOfCodedInteger), 1, 1, 400'000);
  }
  if (has_row) model.require(load, 0, 22, 20'000);
  return model;
}

// The ways in which a QUBO may have been saved.
enum class Saving { exact, spins_to_six_decimals, spins_as_float32, six_digits, opposite_spins };
inline constexpr Saving kSavings[] = {Saving::exact, Saving::spins_to_six_decimals, Saving::spins_as_float32,
                                      Saving::six_digits, Saving::opposite_spins};

inline double rounded_as(Saving saving, double weight) {
  if (saving == Saving::spins_to_six_decimals) return std::round(weight * 1e6) / 1e6;
  if (saving == Saving::spins_as_float32) return static_cast<float>(weight);
  if (saving != Saving::six_digits || weight == 0) return weight;
  const double unit = std::pow(10, 5 - std::floor(std::log10(std::abs(weight))));
  return std::round(weight * unit) / unit;
}

inline Qubo saved(const Qubo& qubo, Saving saving) {
  std::vector<Term> terms;
  std::vector<double> fields(qubo.size());
  for (const auto& [i, j, weight] : qubo.terms()) {
    if (saving == Saving::exact || saving == Saving::six_digits) {
      terms.push_back({i, j, rounded_as(saving, weight.value())});
      continue;
    }
    for (const Variable v : {i, j}) fields[v] += weight.value() / 4;
    const double coupler = rounded_as(saving, weight.value() / 4);
    if (i != j) terms.insert(terms.end(), {{i, j, 4 * coupler}, {i, i, -2 * coupler}, {j, j, -2 * coupler}});
  }
  for (Variable v = 0; v < qubo.size(); ++v)
    terms.push_back({v, v, (saving == Saving::opposite_spins ? -2 : 2) * rounded_as(saving, fields[v])});
  return {qubo.size(), terms};
}

}  // namespace kiln
