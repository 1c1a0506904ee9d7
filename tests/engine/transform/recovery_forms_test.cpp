#include <set>

#include "engine/model/evaluation.hpp"
#include "engine/solver.hpp"
#include "engine/transform/recover/prepare/forced_values.hpp"
#include "engine/transform/recover/prepare/propagation.hpp"
#include "engine/transform/recover/recovery.hpp"
#include "engine/transform/recover/recovery_error.hpp"
#include "tests/engine/search/sample_problems.hpp"

namespace kiln {
namespace {

#ifdef NDEBUG
constexpr int kFormTrials = 2;
#else
constexpr int kFormTrials = 1;
#endif

// A row with its first coefficient positive, and with no bound beyond what its terms can reach.
using PlainRow = std::tuple<std::map<Variable, std::int64_t>, std::int64_t, std::int64_t>;

PlainRow plain_row(std::map<Variable, std::int64_t> terms, std::int64_t lower, std::int64_t upper) {
  const std::int64_t sign = terms.begin()->second > 0 ? 1 : -1;
  std::int64_t lowest = 0;
  std::int64_t highest = 0;
  for (auto& [v, coefficient] : terms) ((coefficient *= sign) < 0 ? lowest : highest) += coefficient;
  return {terms, std::max(std::min(sign * lower, sign * upper), lowest),
          std::min(std::max(sign * lower, sign * upper), highest)};
}

std::set<PlainRow> plain_rows_of(const Penalties& penalties) {
  std::set<PlainRow> rows;
  for (const RowPenalty& row : penalties.rows) {
    std::map<Variable, std::int64_t> terms;
    for (const auto [v, coefficient] : row.terms) terms[v] = coefficient;
    rows.insert(plain_row(terms, row.lower(), row.upper()));
  }
  return rows;
}

double brute_force(const Qubo& qubo) { return std::ranges::min(all_energies(qubo)); }

// A fixed variable stays in the QUBO, without any terms.
Qubo with_fixed(const Qubo& qubo, const std::map<Variable, int>& fixed) {
  std::vector<Term> terms;
  for (const auto& [i, j, weight] : qubo.terms()) {
    const double times = (fixed.contains(i) ? fixed.at(i) : 1) * (fixed.contains(j) ? fixed.at(j) : 1);
    if (!fixed.contains(i) || !fixed.contains(j))
      terms.push_back({fixed.contains(i) ? j : i, fixed.contains(j) ? i : j, weight.value() * times});
  }
  return {qubo.size(), terms};
}

void expect_identity(const Qubo& qubo, const Penalties& penalties, Random& random) {
  for (int trial = 0; trial < 3; ++trial) {
    const Bits bits = random.bits(qubo.size());
    const Energy remainder = penalties.remainder.size() > 0 ? penalties.remainder.energy(bits) : 0;
    const Energy parts =
        penalties.objective.energy(bits) + remainder + penalties.cost(bits) + penalties.constant;
    ASSERT_NEAR(parts.value(), plain_energy(qubo.terms(), bits), 1e-12 * qubo.total_magnitude());
  }
}

using PlantedMaker = PlantedModel (*)(Random&);
class EveryForm : public testing::TestWithParam<std::pair<std::string, PlantedMaker>> {};

TEST_P(EveryForm, ComesBackFixedScaledRoundedAndShuffled) {
  Random random(70);
  for (int trial = 0; trial < kFormTrials; ++trial) {
    for (const Saving saving : kSavings) {
      SCOPED_TRACE(testing::Message() << "trial " << trial << ", saving " << static_cast<int>(saving));
      auto [compiler, solution] = GetParam().second(random);
      const Qubo compiled =
          compiler.compile(random, saving == Saving::exact ? 1 : 0.01 + 0.1 * random.uniform());
      std::map<Variable, int> fixed;
      Bits bits(compiled.size());
      const bool is_opposite = saving == Saving::opposite_spins;
      for (Variable v = 0; v < solution.size(); ++v) {
        if (random.uniform() < (solution[v] != 0 ? 0.08 : 0.02)) fixed[compiler.name_of(v)] = solution[v];
        bits[compiler.name_of(v)] = is_opposite ? 1 - solution[v] : solution[v];
      }
      const Qubo qubo = saved(with_fixed(compiled, fixed), saving);
      const Penalties penalties = recover_penalties(qubo);
      ASSERT_FALSE(penalties.empty());
      expect_identity(qubo, penalties, random);
      EXPECT_EQ(penalties.broken_count(bits), 0);

      for (const auto [v, value] : penalties.forced) fixed.emplace(v, is_opposite ? 1 - value : value);
      const std::set<PlainRow> recovered = plain_rows_of(penalties);
      double missing = 0;
      for (const auto& [sum, lower, upper] : compiler.rows()) {
        std::map<Variable, std::int64_t> terms;
        int shift = 0;
        for (const auto& [own, coefficient] : sum) {
          const Variable v = compiler.name_of(own);
          if (!fixed.contains(v)) terms[v] = is_opposite ? -coefficient : coefficient;
          shift += coefficient * (fixed.contains(v) ? fixed[v] : is_opposite ? 1 : 0);
        }
        // A row that has become this short is a pair, or a mere cost.
        if (terms.size() > 2)
          missing += recovered.contains(plain_row(terms, lower - shift, upper - shift)) ? 0 : 1;
      }
      // A fixed variable can leave a whole penalty as the cost of most of a short row. Two targets then fit
      // alike.
      EXPECT_LE(missing, compiler.rows().front().sum.size() < 6 ? 1 : 0);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Recovery, EveryForm,
                         testing::Values(std::pair<std::string, PlantedMaker>("sudoku", sudoku_model),
                                         std::pair<std::string, PlantedMaker>("roster", roster_model),
                                         std::pair<std::string, PlantedMaker>("timetable", timetable_model),
                                         std::pair<std::string, PlantedMaker>("dominating_set",
                                                                              dominating_set_model),
                                         std::pair<std::string, PlantedMaker>("flow", flow_model)),
                         [](const auto& row) { return row.param.first; });

// The model must have the QUBO's energy wherever no constraint is broken.
void expect_same_energies(const Qubo& qubo, const RecoveredModel& recovered, double tolerance,
                          Random& random) {
  for (int trial = 0; trial < 20; ++trial) {
    Values values;
    for (const Domain& domain : recovered.model.domains())
      values.push_back(domain.lower + random.below(domain.steps() + 1));
    const Bits bits = recovered.encoding.encode(values);
    ASSERT_EQ(recovered.encoding.decode(bits), values);
    ASSERT_NEAR(evaluated(recovered.model, values).energy.value(), plain_energy(qubo.terms(), bits),
                tolerance * qubo.total_magnitude());
  }
}

TEST(Recovery, MakesIntegersOfEveryCodeWithAndWithoutRows) {
  Random random(71);
  const std::pair<IntegerCode, std::int64_t> codes[] = {{IntegerCode::binary, 15},
                                                        {IntegerCode::twos_complement, 15},
                                                        {IntegerCode::unary, 4},
                                                        {IntegerCode::one_hot, 3},
                                                        {IntegerCode::domain_wall, 4}};
  for (const auto& [code, steps] : codes) {
    for (const bool has_row : {false, true}) {
      for (const Saving saving : {Saving::exact, Saving::spins_to_six_decimals}) {
        SCOPED_TRACE(testing::Message() << "code " << static_cast<int>(code) << ", row " << has_row
                                        << ", saving " << static_cast<int>(saving));
        const Qubo qubo =
            saved(integer_model(code, has_row, random)
                      .compile(random, saving == Saving::exact ? 1 : 1e-3 * (1 + random.uniform())),
                  saving);
        const auto penalties = std::make_shared<const Penalties>(recover_penalties(qubo));
        EXPECT_EQ(penalties->integers.size(), kCodedIntegers);
        if (penalties->empty()) continue;
        expect_identity(qubo, *penalties, random);
        const RecoveredModel recovered = model_behind(penalties, Purpose::search);
        EXPECT_EQ(recovered.model.size(), kCodedIntegers);
        // The objective's largest square may come out as a row too.
        const std::size_t doubtful = std::ranges::count_if(
            penalties->rows, [](const RowPenalty& row) { return row.is_doubtful && !row.serves_integer; });
        EXPECT_EQ(recovered.model.row_count() - doubtful, has_row ? 1 : 0);
        for (const Domain& domain : recovered.model.domains()) EXPECT_EQ(domain.steps(), steps);
        expect_same_energies(qubo, recovered, saving == Saving::exact ? 0 : 1e-5, random);
      }
    }
  }
}

TEST(Recovery, KeepsAPowerAndItsIndicatorTogether) {
  Random random(72);
  ModelCompiler compiler(20);
  ModelCompiler::Linear supply;
  for (Variable plant = 0; plant < 4; ++plant) {
    ModelCompiler::Linear power{{5 * plant, 9 + plant}};
    for (Variable bit = 1; bit < 5; ++bit) {
      power.emplace_back(5 * plant + bit, 1 << (bit - 1));
      compiler.imply(5 * plant + bit, 5 * plant, 8192);
    }
    compiler.add_objective(power, {{kNoVariable, 1}}, 10.0 + random.below(9));
    compiler.add_objective(power, power, 0.125);
    supply.insert(supply.end(), power.begin(), power.end());
  }
  compiler.require(supply, 55, 55, 8192);
  const Qubo qubo = compiler.compile(random);
  const auto penalties = std::make_shared<const Penalties>(recover_penalties(qubo));
  const auto [model, encoding, can_bound_qubo] = model_behind(penalties, Purpose::search);
  ASSERT_EQ(model.size(), 8);
  EXPECT_EQ(model.row_count(), 5);
  EXPECT_FALSE(can_bound_qubo);
  Values all_on;
  for (const Domain& domain : model.domains()) all_on.push_back(1 + random.below(domain.upper));
  EXPECT_NEAR(evaluated(model, all_on).energy.value(), plain_energy(qubo.terms(), encoding.encode(all_on)),
              1e-3);
}

// A ring of gadgets, each with three inputs and two coupled ancillas.
TEST(Recovery, EliminatesTheAncillasOfGadgets) {
  Random random(73);
  for (int trial = 0; trial < kFormTrials; ++trial) {
    std::vector<Term> terms;
    for (Variable gadget = 0; gadget < 4; ++gadget) {
      const Variable members[] = {gadget, (gadget + 1) % 4, 4 + gadget % 2, 6 + 2 * gadget, 7 + 2 * gadget};
      for (const auto& [i, j, weight] : random_terms(5, 1, random, 1, 40))
        terms.push_back({members[i], members[j], weight + 0.5});
    }
    // These keep the inputs from looking like one clique.
    for (Variable v = 0; v < 6; ++v) terms.insert(terms.end(), {{v, 14 + v % 2, 3}, {v, 16 + v / 3, -2}});
    const Qubo qubo(18, terms);
    const auto penalties = std::make_shared<const Penalties>(recover_penalties(qubo));
    ASSERT_GE(penalties->gadgets.size(), 4);
    const RecoveredModel recovered = model_behind(penalties, Purpose::search);
    const Variable inputs = recovered.model.size();
    ASSERT_LE(inputs, 10);
    expect_same_energies(qubo, recovered, 0, random);
    double least = 0;
    for (std::size_t state = 0; state < std::size_t{1} << inputs; ++state) {
      const Bits bits = bits_of(state, inputs);
      least = std::min(least, evaluated(recovered.model, {bits.begin(), bits.end()}).energy.value());
    }
    EXPECT_EQ(least, brute_force(qubo));
  }
}

// Fixing a vertex leaves each of its neighbours with a cost as large as the penalty.
TEST(Recovery, FindsConflictsBehindForcedVariablesAndStillBoundsTheQubo) {
  Random random(74);
  for (int trial = 0; trial < 5 * kFormTrials; ++trial) {
    ModelCompiler compiler = graph_model<&ModelCompiler::forbid_both, -1>(random, 1, SlackCode::binary);
    const Qubo compiled = compiler.compile(random);
    const Qubo qubo = with_fixed(compiled, {{compiler.name_of(0), 1}});
    const auto penalties = std::make_shared<const Penalties>(recover_penalties(qubo));
    if (penalties->forced.empty()) continue;
    expect_identity(qubo, *penalties, random);
    const RecoveredModel recovered = model_behind(penalties, Purpose::proof);
    expect_same_energies(qubo, recovered, 0, random);
    const ProvedBound optimum{brute_force(qubo)};
    EXPECT_EQ(RecoveryError(qubo, *penalties, recovered, {}).bound_on_qubo(optimum).value, optimum.value);

    // In this QUBO the first of those variables is not forced at all.
    std::vector<Term> terms = qubo.terms();
    const auto [v, value] = penalties->forced.front();
    terms.push_back({v, v, value != 0 ? 1000 : -1000});
    const Qubo other(qubo.size(), terms);
    EXPECT_LE(*RecoveryError(other, *penalties, recovered, {}).bound_on_qubo(optimum).value,
              brute_force(other));
    return;
  }
  ADD_FAILURE() << "no variable was ever forced";
}

// The last item is too heavy for the knapsack. Under the weak penalties it may still be worth taking.
TEST(Recovery, RowsForceWhatWeightsDoNotAndKeepTheOptimum) {
  Random random(76);
  for (const double penalty : {1, 2, 4, 8, 64, 256}) {
    ModelCompiler compiler = with_costs(7, random, -1);
    compiler.require({{0, 2}, {1, 3}, {2, 4}, {3, 5}, {4, 7}, {5, 9}, {6, 17}}, 0, 15, penalty);
    const Qubo qubo = compiler.compile(random);
    const std::vector<ForcedValue> forced = values_forced_by_rows(recover_penalties(qubo));
    const Energy constant = qubo.energy(bits_with(forced, qubo.size()));
    EXPECT_EQ(brute_force(with_values_put_in(qubo, forced)) + constant.value(), brute_force(qubo));
    if (penalty < 64) continue;
    EXPECT_TRUE(forced_values(qubo).empty());
    ASSERT_EQ(forced.size(), 1);
    EXPECT_EQ(forced.front().variable, compiler.name_of(6));
  }
}

// Each objective holds squares that the optimum does not bring to 0.
TEST(Recovery, DoesNotCallAnObjectiveBroken) {
  Random random(75);
  for (int trial = 0; trial < 2 * kFormTrials; ++trial) {
    ModelCompiler unbalanced = with_costs(16, random, -1);
    ModelCompiler partition(16);
    ModelCompiler loads(15);
    ModelCompiler::Linear room{{kNoVariable, 200}};
    ModelCompiler::Linear difference{{kNoVariable, 0}};
    for (Variable v = 0; v < 16; ++v) {
      room.emplace_back(v, -10 - static_cast<int>(random.below(40)));
      difference.emplace_back(v, 2 * (1 + random.below(100'000)));
      difference.front().second -= difference.back().second / 2;
    }
    unbalanced.add_objective(room, room, 0.0371);
    unbalanced.add_objective(room, {{kNoVariable, 1}}, -0.96);
    partition.add_objective(difference, difference, 1);
    for (Variable machine = 0; machine < 3; ++machine) {
      ModelCompiler::Linear load = ones(machine, 5, 3);
      for (auto& [v, size] : load) size = static_cast<int>(2 + v / 3);
      loads.add_objective(load, load, 1);
    }
    for (Variable job = 0; job < 5; ++job) loads.require(ones(3 * job, 3), 1, 1, 1000);

    for (ModelCompiler compiler : {unbalanced, partition, loads}) {
      const Qubo qubo = compiler.compile(random);
      const RunResult outcome = minimise(qubo, TabuSampler(), {});
      EXPECT_GT(outcome.penalties->rows.size(), compiler.constraint_count());
      EXPECT_EQ(outcome.penalties->broken_count(outcome.solutions.front().bits), 0);
    }
  }
}

TEST(Circuit, ComesBackGateByGate) {
  constexpr Variable kWidth = 12;
  constexpr Variable kDepth = 5;
  Random random(71);
  // In each layer, an adder takes three wires, and an "and" one of those and one of the next adder.
  ModelCompiler compiler(kWidth * (kDepth + 1));
  for (Variable layer = 0; layer < kDepth; ++layer) {
    const auto input = [&](Variable k) { return layer * kWidth + (k * 5) % kWidth; };
    const auto output = [&](Variable k) { return (layer + 1) * kWidth + k; };
    for (Variable k = 0; k < kWidth; k += 3) {
      compiler.require(
          {{input(k), 1}, {input(k + 1), 1}, {input(k + 2), 1}, {output(k), -1}, {output(k + 1), -2}}, 0, 0,
          2);
      const ModelCompiler::Linear gate{{input(k), 1}, {input(k + 3), 1}, {output(k + 2), -2}};
      compiler.add_objective(gate, gate, 1);
      compiler.add_objective(gate, {{kNoVariable, 1}}, -1);
    }
  }
  const Qubo qubo = compiler.compile(random);
  const Penalties penalties = recover_penalties(qubo);
  expect_identity(qubo, penalties, random);
  EXPECT_EQ(penalties.objective.total_magnitude(), 0);
  EXPECT_EQ(penalties.rows.size() + penalties.products.size(), 2 * kDepth * kWidth / 3);
}

}  // namespace
}  // namespace kiln
