#include "engine/transform/recover/recovery.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/schedule/scheduler.hpp"
#include "engine/solver.hpp"
#include "tests/engine/model_compiler.hpp"

namespace kiln {
namespace {

// With assertions and sanitizers, a search is over ten times slower.
#ifdef NDEBUG
constexpr int kTrials = 3;
#else
constexpr int kTrials = 1;
#endif
constexpr double kWeak = 1.0 / 128;

class EveryModel : public testing::TestWithParam<std::pair<const std::string, ModelMaker>> {
 protected:
  // In every encoding, with whole and with fractional weights.
  static void on_random_models(
      double strength, const std::function<void(const ModelCompiler&, const Qubo&, double scale)>& check) {
    Random random(60);
    for (int trial = 0; trial < kTrials; ++trial) {
      for (const SlackCode code : kSlackCodes) {
        const double scale = std::array{1.0, 0.0137, 3e7}[(trial + static_cast<int>(code)) % 3];
        SCOPED_TRACE(testing::Message() << "trial " << trial << ", code " << static_cast<int>(code)
                                        << ", strength " << strength);
        ModelCompiler compiler = GetParam().second(random, strength, code);
        check(compiler, compiler.compile(random, scale), scale);
      }
    }
  }
};

void expect_parts_add_up(const Qubo& qubo, const Penalties& model) {
  Random random(61);
  for (int trial = 0; trial < 20 && !model.empty(); ++trial) {
    const Bits bits = random.bits(qubo.size());
    const Energy remainder = model.remainder.size() > 0 ? model.remainder.energy(bits) : 0;
    const Energy parts = model.objective.energy(bits) + remainder + model.cost(bits) + model.constant;
    ASSERT_NEAR(parts.value(), plain_energy(qubo.terms(), bits),
                qubo.unit() != 0 ? 0 : 1e-13 * qubo.total_magnitude());
  }
}

// With little risk, some assets have fewer couplers than the slack bits, from which recovery must start.
TEST(Recovery, FindsThePortfoliosRowsHoweverSmallItsRisk) {
  constexpr Variable kAssets = 120;
  constexpr Variable kPeriods = 3;
  Random random(65);
  for (const double share_with_risk : {0.0, 0.005, 0.02, 0.05, 0.1, 0.2, 0.5}) {
    ModelCompiler model(kAssets * kPeriods);
    for (Variable first = 0; first < model.own_size(); first += kAssets) {
      ModelCompiler::Linear held;
      ModelCompiler::Linear balance;
      for (Variable v = first; v < first + kAssets; ++v) {
        held.emplace_back(v, 1);
        balance.emplace_back(v, v % 2 == 0 ? 1 : -1);
        for (Variable other = first; other < v; ++other) {
          if (random.uniform() < share_with_risk) model.add_objective(v, other, 1.0 + random.below(50));
        }
      }
      model.require(held, 0, 20, 1e7);
      model.require(balance, -5, 10, 1e7);
    }
    EXPECT_EQ(recover_penalties(model.compile(random)).rows.size(), 2 * kPeriods) << share_with_risk;
  }
}

// A chain of beads on a grid, as Irbäck and others state a lattice protein. Its conflicts may be lighter or
// heavier than the couplers of its rows.
TEST(Recovery, FindsTheOneHotRowsOfAChainWhateverItsConflictsWeigh) {
  constexpr int kSide = 4;
  constexpr Variable kSites = kSide * kSide;
  constexpr Variable kBeads = 7;
  const auto distance = [](int a, int b) {
    return std::abs(a % kSide - b % kSide) + std::abs(a / kSide - b / kSide);
  };
  Random random(66);
  for (const double collision : {2.5, 3.0, 3.5, 4.5, 5.0, 8.0}) {
    for (const double tear : {2.5, 3.0, 3.75, 6.0}) {
      ModelCompiler model(kBeads * kSites);
      for (Variable bead = 0; bead < kBeads; ++bead) model.require(ones(bead * kSites, kSites), 1, 1, 2);
      for (Variable a = 0; a < model.own_size(); ++a) {
        for (Variable b = (a / kSites + 1) * kSites; b < model.own_size(); ++b) {
          const int apart = distance(static_cast<int>(a % kSites), static_cast<int>(b % kSites));
          const Variable along = b / kSites - a / kSites;
          if (apart == 0) model.forbid_both(a, b, collision);
          if (apart > 1 && along == 1) model.forbid_both(a, b, tear);
          if (apart == 1 && along == 3) model.add_objective(a, b, -1);
        }
      }
      const Penalties found = recover_penalties(model.compile(random));
      const auto is_bead = [](const RowPenalty& row) { return row.terms.size() == kSites && row.width == 0; };
      // The collisions at a site are "at most one bead", and may be read so.
      const auto is_site = [](const RowPenalty& row) { return row.terms.size() == kBeads && row.width == 1; };
      EXPECT_EQ(std::ranges::count_if(found.rows, is_bead), kBeads) << collision << " " << tear;
      EXPECT_EQ(kBeads + std::ranges::count_if(found.rows, is_site), found.rows.size())
          << collision << " " << tear;
    }
  }
}

TEST_P(EveryModel, PartsAddUpToTheEnergy) {
  for (const double strength : {1.0, kWeak})
    on_random_models(strength, [](const ModelCompiler&, const Qubo& qubo, double) {
      expect_parts_add_up(qubo, recover_penalties(qubo));
    });
}

TEST_P(EveryModel, IsRecoveredWithItsConstraints) {
  on_random_models(1, [](const ModelCompiler& compiler, const Qubo& qubo, double scale) {
    const Penalties model = recover_penalties(qubo);
    ASSERT_EQ(model.constraint_count(), compiler.constraint_count());
    // Under an objective, a penalty is known only as well as the objective is small.
    EXPECT_NEAR(-model.constant.value() / scale, compiler.offset(), 0.01 * compiler.offset());
    Random random(62);
    for (int trial = 0; trial < 50; ++trial) {
      const Bits own = random.bits(compiler.own_size());
      Bits bits(qubo.size());
      for (Variable v = 0; v < own.size(); ++v) bits[compiler.name_of(v)] = own[v];
      for (const ProductPenalty& product : model.products)
        bits[product.result] = bits[product.left] & bits[product.right];
      model.complete_slack(bits);
      ASSERT_NEAR(model.cost(bits).value() / scale, compiler.charge(own), 0.01 * compiler.charge(own));
    }
  });
}

TEST_P(EveryModel, HasTheEnergyOfItsQuboWithTheBestSlack) {
  for (const double strength : {1.0, kWeak}) {
    on_random_models(strength, [](const ModelCompiler&, const Qubo& qubo, double) {
      const auto penalties = std::make_shared<const Penalties>(recover_penalties(qubo));
      if (penalties->empty()) return;
      const auto [model, encoding, can_bound] = model_behind(penalties, Purpose::search);
      Random random(63);
      for (int trial = 0; trial < 20; ++trial) {
        const Solution solution = evaluated(model, encoding.decode(random.bits(qubo.size())));
        ASSERT_TRUE(solution.is_feasible());
        ASSERT_NEAR(solution.energy.value(), plain_energy(qubo.terms(), encoding.encode(solution.values)),
                    qubo.unit() != 0 ? 0 : 1e-13 * qubo.total_magnitude());
      }
    });
  }
}

TEST_P(EveryModel, IsSolvedByTheConstrainedMethodsAlone) {
  on_random_models(1, [](const ModelCompiler& compiler, const Qubo& qubo, double scale) {
    SolverSettings settings;
    settings.search.disabled = {kPresolve, kTabu, kAnnealing, kDecomposition, "mip"};
    settings.repeats = 100;
    const RunResult result = minimise(qubo, TabuSampler(), settings);
    ASSERT_FALSE(result.penalties->empty());
    EXPECT_NEAR(result.solutions.front().energy.value() / scale, compiler.least_energy(), 1e-3);
  });
}

TEST_P(EveryModel, IsSolvedThoughItsPenaltiesAreTooWeak) {
  on_random_models(kWeak, [](const ModelCompiler& compiler, const Qubo& qubo, double scale) {
    SolverSettings settings;
    settings.search.disabled = {kPresolve};
    settings.target = (compiler.least_energy() + 1e-3) * scale;
    const RunResult outcome = minimise(qubo, TabuSampler(), settings, {}, Stop(nullptr, 20));
    EXPECT_NEAR(outcome.solutions.front().energy.value() / scale, compiler.least_energy(), 1e-3);
  });
}

INSTANTIATE_TEST_SUITE_P(Recovery, EveryModel, testing::ValuesIn(model_makers()),
                         [](const auto& row) { return row.param.first; });

TEST(Recovery, FindsIntegersAndTheirPlaces) {
  Random random(63);
  const Penalties model = recover_penalties(integers_model(random, 1, SlackCode::binary).compile(random));
  ASSERT_EQ(model.integers.size(), 4);
  for (const EncodedInteger& integer : model.integers) {
    Bits bits(model.objective.size());
    ASSERT_EQ(integer.highest(), 6);
    for (std::int64_t value = 0; value <= 6; ++value) {
      integer.encode(value, bits);
      EXPECT_EQ(value_of(integer.bits, bits), value);
    }
  }
}

TEST(Recovery, FindsAWeightedEqualityUnderADenseObjective) {
  Random random(64);
  ModelCompiler compiler(30);
  for (const auto& [i, j, weight] : random_terms(30, 1, random, 0.37))
    compiler.add_objective(i, j, weight.value());
  ModelCompiler::Linear sum{{0, 1}};
  for (Variable v = 1; v < 30; ++v) sum.emplace_back(v, 2 + random.below(30));
  compiler.require(sum, 150, 150, 500);
  const Penalties model = recover_penalties(compiler.compile(random));
  ASSERT_EQ(model.rows.size(), 1);
  EXPECT_EQ(model.rows.front().target, 150);
  for (const auto& [v, coefficient] : sum)
    EXPECT_EQ(model.rows.front().terms.at(compiler.name_of(v)).coefficient, coefficient);
}

TEST(Recovery, FindsAncillasOfAnyMeaning) {
  Random random(65);
  std::vector<Term> terms;
  for (Variable ancilla = 12; ancilla < 72; ++ancilla) {
    terms.push_back({ancilla, ancilla, -11.0 - random.below(9)});
    const std::vector<Variable> inputs = random.permutation(12);
    for (int k = 0; k < 3; ++k) terms.push_back({ancilla, inputs[k], 7.5 + random.below(9)});
  }
  for (Variable v = 0; v < 12; ++v) terms.push_back({v, v, -60.0 - random.below(30)});
  const Qubo qubo(72, terms);
  const Penalties model = recover_penalties(qubo);
  EXPECT_EQ(model.ancillas.size(), 60);
  expect_parts_add_up(qubo, model);
}

TEST(Recovery, SeesNoConstraintsInPlainProblems) {
  Random random(66);
  for (int trial = 0; trial < 20; ++trial) {
    std::vector<Term> cut;
    for (const Term& edge : random_terms(200, 0.005 * (1 + trial), random, 1, 1)) {
      if (edge.i != edge.j) add_cut_edge(cut, edge.i, edge.j, trial % 2 == 0 ? 1 : edge.weight.value());
    }
    EXPECT_EQ(recover_penalties(Qubo(200, cut)).constraint_count(), 0) << trial;
    EXPECT_EQ(recover_penalties(random_qubo(50 + 5 * trial, 0.1, random, 1, 100)).constraint_count(), 0)
        << trial;
    EXPECT_EQ(recover_penalties(random_qubo(30, 1, random)).constraint_count(), 0) << trial;
  }
}

TEST(Recovery, PartsAddUpWhateverItMakesOfSmallWeights) {
  Random random(67);
  int with_model = 0;
  for (int trial = 0; trial < 100 * kTrials; ++trial) {
    std::vector<Term> terms = random_terms(3 + random.below(12), random.uniform(), random, 1, 2);
    for (Term& term : terms) term.weight += term.i == term.j ? -trial % 3 : trial % 3;
    const Qubo qubo(15, terms);
    const Penalties model = recover_penalties(qubo);
    with_model += model.empty() ? 0 : 1;
    expect_parts_add_up(qubo, model);
    SolverSettings settings;
    settings.search.disabled = {kPresolve};
    settings.repeats = 3;
    const Solution found = minimise(qubo, TabuSampler(), settings).solutions.front();
    ASSERT_EQ(found.energy, plain_energy(terms, found.bits));
  }
  EXPECT_GT(with_model, 3 * kTrials);
}

}  // namespace
}  // namespace kiln
