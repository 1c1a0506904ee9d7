#include "engine/transform/clauses/clauses_of_model.hpp"
#include "engine/transform/clauses/sum_limits.hpp"
#include "engine/transform/clauses/totalizer.hpp"
#include "tests/engine/combinatorial_models.hpp"

// Each encoding is checked on every setting of its inputs, by a plain backtracking search and no SAT solver.
namespace kiln {
namespace {

class PlainClauses {
 public:
  // Takes the formula's new clauses.
  void load(Formula& formula) {
    variables_ = formula.variable_count();
    std::vector<Literal> clause;
    for (const Literal literal : formula.take_new_clauses()) {
      if (literal != 0) clause.push_back(literal);
      if (literal == 0) clauses_.push_back(std::exchange(clause, {}));
    }
  }

  // Whether unit propagation alone finds that the literals cannot all be true.
  [[nodiscard]] bool refutes_by_propagation(const std::vector<Literal>& literals) const {
    Signs signs(variables_ + 1);
    return !propagate(signs, literals);
  }

  [[nodiscard]] std::optional<TruthValues> assignment_with(const std::vector<Literal>& literals) const {
    return search(Signs(variables_ + 1), literals);
  }

 private:
  using Signs = std::vector<int>;  // 0 for a variable without a value.

  static int sign_of(const Signs& signs, Literal literal) {
    return literal > 0 ? signs[literal] : -signs[-literal];
  }

  bool propagate(Signs& signs, const std::vector<Literal>& units) const {
    const auto set = [&](Literal literal) { signs[std::abs(literal)] = literal > 0 ? 1 : -1; };
    const auto is_open = [&](Literal literal) { return sign_of(signs, literal) >= 0; };
    for (const Literal unit : units) {
      if (!is_open(unit)) return false;
      set(unit);
    }
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      for (const std::vector<Literal>& clause : clauses_) {
        const auto open = std::ranges::find_if(clause, is_open);
        if (open == clause.end()) return false;
        if (sign_of(signs, *open) != 0 || std::any_of(open + 1, clause.end(), is_open)) continue;
        set(*open);
        has_changed = true;
      }
    }
    return true;
  }

  [[nodiscard]] std::optional<TruthValues> search(Signs signs, const std::vector<Literal>& units) const {
    if (!propagate(signs, units)) return std::nullopt;
    const auto free = static_cast<Literal>(std::find(signs.begin() + 1, signs.end(), 0) - signs.begin());
    if (free <= variables_) {
      const std::optional<TruthValues> without = search(signs, {-free});
      return without ? without : search(signs, {free});
    }
    TruthValues assignment(signs.size());
    for (Literal v = 1; v <= variables_; ++v) assignment[v] = signs[v] > 0 ? 1 : 0;
    return assignment;
  }

  Literal variables_ = 0;
  std::vector<std::vector<Literal>> clauses_;
};

// Calls the function with the literals of each setting of the sum, and with its value there.
void for_each_setting(const WeightedSum& sum,
                      const std::function<void(std::vector<Literal>, LiteralWeight)>& visit) {
  PlainModel levels;
  for (const OrderedSummand& summand : sum) levels.domains.push_back({0, std::ssize(summand)});
  levels.for_each_point([&](const Values& reached) {
    std::vector<Literal> literals;
    LiteralWeight value = 0;
    for (std::size_t k = 0; k < sum.size(); ++k) {
      for (std::int64_t level = 0; level < std::ssize(sum[k]); ++level)
        literals.push_back(level < reached[k] ? sum[k][level].literal : -sum[k][level].literal);
      value += reached[k] > 0 ? sum[k][reached[k] - 1].weight : 0;
    }
    visit(literals, value);
  });
}

WeightedSum random_weighted_sum(Formula& formula, Random& random) {
  const LiteralWeight scale = random.below(8) == 0 ? LiteralWeight{1} << 40 : 1;
  const std::uint32_t heaviest = random.coin() ? 2 : 40;
  const std::uint32_t most_levels = random.coin() ? 1 : 3;
  WeightedSum sum(1 + random.below(scale > 1 ? 2 : 6 - most_levels / 2));
  for (OrderedSummand& summand : sum) {
    for (std::size_t levels = 1 + random.below(most_levels); levels > 0; --levels) {
      const Literal literal = (random.coin() ? 1 : -1) * formula.add_variable();
      if (!summand.empty()) formula.add({-literal, summand.back().literal});
      const LiteralWeight below = summand.empty() ? 0 : summand.back().weight;
      summand.push_back({literal, below + scale * random.below(heaviest) + 1});
    }
  }
  return sum;
}

// From -1 to the largest value.
LiteralWeight random_limit_of(const WeightedSum& sum, Random& random) {
  return static_cast<LiteralWeight>(random.next() % static_cast<std::uint64_t>(largest_value(sum) + 2)) - 1;
}

// With no room for a diagram there are adders at once, and with a little they take over from it.
TEST(SumLimits, AllowExactlyTheSumsWithinThem) {
  Random random(401);
  for (int trial = 0; trial < model_trials(300); ++trial) {
    Formula formula;
    const WeightedSum sum = random_weighted_sum(formula, random);
    const std::size_t most_diagram_clauses = std::array{0, 12, 100'000}[trial % 3];
    SumLimits limits(sum, most_diagram_clauses);
    PlainClauses clauses;
    for (int round = 0; round < 3; ++round) {
      const LiteralWeight limit = random_limit_of(sum, random);
      const Literal holds = limits.at_most(limit, formula);
      clauses.load(formula);
      for_each_setting(sum, [&](std::vector<Literal> literals, LiteralWeight value) {
        // Without its literal, a limit forbids nothing.
        ASSERT_TRUE(clauses.assignment_with(literals));
        literals.push_back(holds);
        ASSERT_EQ(clauses.assignment_with(literals).has_value(), value <= limit) << "trial " << trial;
      });
    }
  }
}

TEST(DecisionDiagram, RefutesAPartialSettingThatIsTooHeavyByPropagationAlone) {
  Random random(402);
  for (int trial = 0; trial < model_trials(200); ++trial) {
    Formula formula;
    const WeightedSum sum = random_weighted_sum(formula, random);
    const LiteralWeight limit = random_limit_of(sum, random);
    formula.add({*DecisionDiagram(sum).at_most(limit, formula, SIZE_MAX)});
    PlainClauses clauses;
    clauses.load(formula);
    for_each_setting(sum, [&](std::vector<Literal> literals, LiteralWeight value) {
      const std::vector<WeightedLiteral> levels = increments_of(sum);
      std::erase_if(literals, [&](Literal each) {
        return std::ranges::count(levels, each, &WeightedLiteral::literal) == 0;
      });
      ASSERT_EQ(clauses.refutes_by_propagation(literals), value > limit);
    });
  }
}

TEST(DecisionDiagram, TakesMoreSummandsThanAStackCould) {
  Formula formula;
  WeightedSum sum(300'000);
  for (OrderedSummand& summand : sum) summand = {{formula.add_variable(), 1}};
  EXPECT_TRUE(DecisionDiagram(sum).at_most(1, formula, 5 * sum.size()));
}

TEST(SimpleConstraints, AreExactlyTheirSums) {
  Random random(403);
  int simple = 0;
  for (int trial = 0; trial < 60; ++trial) {
    Formula formula;
    WeightedSum sum(1 + trial % 12);
    const std::uint32_t spread = 1 + random.below(4);
    for (OrderedSummand& summand : sum) summand = {{formula.add_variable(), 3 + random.below(spread)}};
    const LiteralWeight limit = (random.coin() ? 3 : largest_value(sum) - 4) + random.below(4);
    if (!require_if_simple(sum, limit, formula)) continue;
    ++simple;
    PlainClauses clauses;
    clauses.load(formula);
    for_each_setting(sum, [&](const std::vector<Literal>& literals, LiteralWeight value) {
      ASSERT_EQ(clauses.assignment_with(literals).has_value(), value <= limit) << "trial " << trial;
    });
  }
  EXPECT_GT(simple, 30);
}

TEST(Totalizer, CountsAsFarAsItIsAsked) {
  for (std::size_t size = 1; size <= 7; ++size) {
    Formula formula;
    WeightedSum sum(size);
    std::vector<Literal> inputs(size);
    for (std::size_t k = 0; k < size; ++k) sum[k] = {{inputs[k] = -formula.add_variable(), 1}};
    Totalizer totalizer(inputs);
    PlainClauses clauses;
    for (const LiteralWeight count : {2, 1, 5, 3, 4, 8, 7, 6}) {
      const Literal reached = totalizer.at_least(count, formula);
      clauses.load(formula);
      for_each_setting(sum, [&](std::vector<Literal> literals, LiteralWeight value) {
        literals.push_back(-reached);
        ASSERT_EQ(clauses.assignment_with(literals).has_value(), value < count);
      });
    }
  }
}

// What the literals of the cost add up to, as far as these literals force them.
LiteralWeight least_cost_with(const PlainClauses& clauses, std::vector<Literal> literals,
                              const WeightedSum& cost) {
  LiteralWeight least = 0;
  for (const auto [literal, weight] : increments_of(cost)) {
    literals.push_back(-literal);
    if (!clauses.refutes_by_propagation(literals)) continue;
    literals.back() = literal;
    least += weight;
  }
  return least;
}

bool has_whole_numbers(const PlainModel& plain) {
  const auto is_whole = [](const PlainModel::PlainTerm& term) {
    return Energy(term.coefficient).is_integer();
  };
  return std::ranges::all_of(plain.objective, is_whole) &&
         std::ranges::all_of(plain.rows,
                             [&](const auto& row) { return std::ranges::all_of(row.terms, is_whole); });
}

// Returns the number of points at which the clauses were shown to be exact, and not only a relaxation.
int expect_clauses_agree_at_every_point(const PlainModel& plain, ClausesOfModel encoded) {
  PlainClauses clauses;
  clauses.load(encoded.formula());
  const bool is_exact =
      has_whole_numbers(plain) && std::ranges::all_of(plain.rows, &PlainModel::PlainRow::is_hard);
  int exact_points = 0;
  plain.for_each_point([&](const Values& values) {
    const PlainModel::Worth worth = plain.worth_of(values);
    if (!worth.is_feasible && !is_exact) return;
    const std::optional<TruthValues> assignment = clauses.assignment_with(encoded.forward(values));
    // A point beyond the bounds that the rows imply has no literals of its own.
    ASSERT_EQ(assignment && encoded.back(*assignment) == values, worth.is_feasible);
    exact_points += is_exact ? 1 : 0;
    if (!worth.is_feasible || !std::ranges::all_of(plain.rows, &PlainModel::PlainRow::is_hard)) return;
    const Energy least =
        *encoded.bound_back(least_cost_with(clauses, encoded.forward(values), encoded.cost())).value;
    const long double below = worth.objective() - least.value() - least.remainder();
    ASSERT_GE(below, -1e-18L * std::abs(worth.objective()));
    ASSERT_LE(below, is_exact ? 0 : 1e-3L);
  });
  return exact_points;
}

// These models have integers, spins, products, big Ms and limits at the edge of their tolerance. With little
// room, their integers are binary and their rows get adders.
TEST(ClausesOfModel, KeepEverySolutionAtItsObjective) {
  RandomModels models(404);
  int exact_points = 0;
  for (int trial = 0; trial < model_trials(400) && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const PlainModel plain = models.next();
    const IntegerModel model = plain.build(trial % 5 == 0 ? 1 : 0);
    for (const std::size_t most_clauses : {20, 300, 100'000}) {
      std::optional<ClausesOfModel> encoded =
          ClausesOfModel::of(model, ClausesOfModel::SoftRows::priced, most_clauses, {});
      // The square of a big M's violation is too large.
      ASSERT_TRUE(encoded || most_clauses < 100'000 || model.has_soft_rows());
      if (!encoded) continue;
      ASSERT_LE(encoded->clause_count(), most_clauses);
      exact_points += expect_clauses_agree_at_every_point(plain, std::move(*encoded));
    }
  }
  EXPECT_GT(exact_points, model_trials(5000));
}

// Overlapping choices, whose members have weights of both signs in the other rows and in the objective.
TEST(ClausesOfModel, GatherChoicesWithoutChangingTheModel) {
  Random random(405);
  for (int trial = 0; trial < model_trials(300) && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    PlainModel plain{std::vector<Domain>(8)};
    const auto terms = [&](std::size_t count, std::uint32_t spread) {
      PlainModel::PlainSum sum;
      for (const Variable v : random.permutation(8))
        sum.push_back({1.0 + random.below(2 * spread + 1) - spread, {v}});
      sum.resize(count);
      return sum;
    };
    for (int choices = 0; choices < 2; ++choices)
      plain.rows.push_back({terms(2 + random.below(4), 0), random.coin() ? 0.0 : 1.0, 1});
    const double limit = random.below(9) - 2.0;
    plain.rows.push_back({terms(5 + random.below(4), 4), limit - random.below(8), limit});
    plain.objective = terms(8, 3);
    expect_clauses_agree_at_every_point(
        plain, *ClausesOfModel::of(plain.build(), ClausesOfModel::SoftRows::priced, 100'000, {}));
  }
}

TEST(ClausesOfModel, GiveNoBoundIfTheyRestrictTheModel) {
  const auto bound_of = [](const PlainModel& plain, ClausesOfModel::SoftRows soft_rows) {
    return ClausesOfModel::of(plain.build(), soft_rows, 100'000, {})->bound_back(std::nullopt).value;
  };
  const PlainModel soft{{Domain::binary()}, {}, {{{{1, {0}}}, 2, 2, 1}}};
  EXPECT_EQ(bound_of(soft, ClausesOfModel::SoftRows::priced), Bound(kInfinity));
  EXPECT_FALSE(bound_of(soft, ClausesOfModel::SoftRows::made_hard));
  EXPECT_FALSE(bound_of({{Domain::between(0, kInfinity)}, {{1, {0}}}}, ClausesOfModel::SoftRows::priced));
}

}  // namespace
}  // namespace kiln
