#include <set>

#include "engine/decompose/moves/candidates.hpp"
#include "engine/decompose/moves/move_subproblem.hpp"
#include "engine/decompose/moves/row_prices.hpp"
#include "engine/decompose/samplers/anneal_sampler.hpp"
#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/qubo/low_rank.hpp"
#include "engine/solver.hpp"
#include "tests/engine/combinatorial_models.hpp"
#include "tests/engine/model_compiler.hpp"

namespace kiln::moves {
namespace {

constexpr std::size_t kMostTestedMoves = 7;

// A subproblem of the moves that the engine draws at some values.
struct Drawn {
  Drawn(const IntegerModel& model, const Values& values, const Routes& routes, Random& random)
      : columns(model), state(columns, values) {
    RowPrices(columns).set_prices(state, 1);
    Candidates candidates(state, routes, KindShares(!routes.empty()), kMostTestedMoves, random, {});
    random.shuffle(candidates.all);
    subproblem.emplace(state, candidates.largest_weight);
    for (const auto& each : candidates.all) {
      if (subproblem->moves().size() < kMostTestedMoves) subproblem->try_add(each.move);
    }
    subproblem->finish();
    is_last_resort = candidates.all.size() == 1;
  }

  // Calls visit(values, energy) for each state of the QUBO.
  void for_each_state(const std::function<void(const Values&, double)>& visit) const {
    const std::vector<Term> terms = subproblem->qubo({}).terms();
    const std::vector<Move>& moves = subproblem->moves();
    for (std::size_t made = 0; made < std::size_t{1} << moves.size(); ++made) {
      Values values = state.values();
      for (std::size_t bit = 0; bit < moves.size(); ++bit) {
        for (const auto [v, change] : moves[bit]) values[v] += (made >> bit & 1) != 0 ? change : 0;
      }
      visit(values, plain_energy(terms, bits_of(made, moves.size())));
    }
  }

  Columns columns;
  MoveState state;
  std::optional<MoveSubproblem> subproblem;
  bool is_last_resort = false;  // The only move may then be one that breaks a row.
};

Routes no_routes() { return Routes(Views(Qubo(), {}, {})); }

std::optional<Values> feasible_point(const PlainModel& plain, Random& random) {
  std::vector<Values> points;
  plain.for_each_point([&](const Values& values) {
    if (plain.worth_of(values).is_feasible) points.push_back(values);
  });
  return points.empty() ? std::nullopt : std::optional(points[random.below(points.size())]);
}

// Each of `size` stops takes one of as many cities. Consecutive stops, or else all pairs, pay for their
// cities.
PlainModel permutation_model(Variable size, bool is_tour, Random& random) {
  PlainModel plain{std::vector(size * size, Domain::binary())};
  std::vector<double> distances(size * size);
  for (Variable a = 0; a < size; ++a) {
    for (Variable b = 0; b < a; ++b) distances[a * size + b] = distances[b * size + a] = 1 + random.below(50);
  }
  for (Variable stop = 0; stop < size; ++stop) {
    plain.rows.insert(plain.rows.end(), 2, {{}, 1, 1});
    for (Variable city = 0; city < size; ++city) {
      plain.rows[2 * stop].terms.push_back({1, {stop * size + city}});
      plain.rows[2 * stop + 1].terms.push_back({1, {city * size + stop}});
    }
    for (Variable later = stop + 1; later < (is_tour ? stop + 2 : size); ++later) {
      const double flow = is_tour ? 1 : random.below(5);
      for (Variable pair = 0; pair < size * size; ++pair)
        plain.objective.push_back(
            {flow * distances[pair], {stop * size + pair / size, later % size * size + pair % size}});
    }
  }
  return plain;
}

SolverSettings only_subproblems(std::size_t count) {
  SolverSettings settings;
  settings.repeats = count;
  settings.decomposition = {.partition_only = true, .most_subproblems = count};
  return settings;
}

// Replies that it would make no move.
class RefusingSampler final : public Sampler {
 public:
  [[nodiscard]] std::string name() const override { return "refusing"; }
  [[nodiscard]] std::size_t size_limit() const override { return 20; }
  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& /*stop*/) const override {
    return {{subproblem.qubo.evaluated(subproblem.start)}, {}};
  }
};

// The least of a linear objective under three squared equations, which hold at a hidden point.
Qubo squared_equations(Variable size, Random& random) {
  const Bits hidden = random.bits(size);
  ModelCompiler model = with_costs(size, random, 1);
  for (int equation = 0; equation < 3; ++equation) {
    ModelCompiler::Linear sum;
    int target = 0;
    for (Variable v = 0; v < size; ++v) {
      sum.emplace_back(v, static_cast<int>(random.below(5)) - 2);
      target += sum.back().second * hidden[v];
    }
    model.require(sum, target, target, 5000);
  }
  return model.compile(random);
}

}  // namespace

TEST(Moves, TheEnergyOfEveryStateIsTheTrueChangeButForThePrices) {
  RandomModels models(90);
  Random random(91);
  std::size_t coupled = 0;
  std::size_t priced = 0;
  for (int round = 0; round < 600; ++round) {
    PlainModel plain = round % 2 == 0 ? models.next() : combinatorial_model(random);
    const std::optional<Values> start = feasible_point(plain, random);
    const auto is_product = [](const PlainModel::PlainTerm& term) { return term.factors.size() > 1; };
    if (!start || std::ranges::any_of(plain.rows, [&](const auto& row) {
          return std::ranges::any_of(row.terms, is_product);
        }))
      continue;
    const IntegerModel model = plain.build();
    ASSERT_EQ(model.row_count(), plain.rows.size());
    const Drawn drawn(model, *start, no_routes(), random);
    // At the very edge of a tolerance the moves take a row for violated, and are then free to trade it for
    // others.
    if (drawn.state.score().violation > 0) continue;
    const std::vector<std::uint32_t>& priced_rows = drawn.subproblem->priced_rows();
    // The reference takes no notice of the priced rows.
    PlainModel rest = plain;
    for (const std::uint32_t row : priced_rows) rest.rows[row] = {};
    const double scale =
        drawn.subproblem->qubo({}).total_magnitude() + model.quadratic_part().total_magnitude() + 1;
    // For the same reason, they may charge a soft row for a violation that is just within its tolerance.
    double tolerance = 1e-8 * scale;
    for (const PlainModel::PlainRow& row : rest.rows)
      tolerance += 2 * kFeasibilityTolerance * row.linear_cost;
    drawn.for_each_state([&](const Values& values, double energy) {
      EXPECT_NO_THROW(check_domains(model, values)) << round;
      if (drawn.is_last_resort) return;
      for (const std::uint32_t row : priced_rows) {
        const auto& terms = plain.rows[row].terms;
        const Int128 change = PlainModel::sum_of(terms, values) - PlainModel::sum_of(terms, *start);
        energy -= drawn.state.price(row).of(static_cast<double>(PlainModel::from_fixed(change)));
      }
      EXPECT_TRUE(rest.worth_of(values).is_feasible) << round;
      EXPECT_NEAR(energy, static_cast<double>(rest.worth_of(values).above(rest.worth_of(*start))), tolerance)
          << round;
    });
    coupled += drawn.subproblem->qubo({}).coupler_count() > 0 ? 1 : 0;
    priced += priced_rows.empty() ? 0 : 1;
  }
  EXPECT_GT(coupled, 50);
  EXPECT_GT(priced, 20);
}

TEST(Moves, EveryStateIsAPermutationAndHasItsTrueCost) {
  Random random(92);
  for (const bool is_tour : {false, true}) {
    constexpr Variable kSize = 12;
    const PlainModel plain = permutation_model(kSize, is_tour, random);
    const IntegerModel model = plain.build();
    Views views(model, {.search = {.disabled = {kPresolve}}}, {});
    views.presolve();
    const Routes routes(views);
    EXPECT_EQ(routes.empty(), !is_tour);
    std::size_t longest = 0;
    for (int round = 0; round < 8; ++round) {
      Values start(kSize * kSize);
      for (Variable stop = 0; const Variable city : random.permutation(kSize))
        start[stop++ * kSize + city] = 1;
      const Drawn drawn(model, start, routes, random);
      EXPECT_GE(drawn.subproblem->moves().size(), 2);
      for (const Move& move : drawn.subproblem->moves()) longest = std::max(longest, move.size());
      const PlainModel::Worth before = plain.worth_of(start);
      drawn.for_each_state([&](const Values& values, double energy) {
        const PlainModel::Worth worth = plain.worth_of(values);
        EXPECT_TRUE(worth.is_feasible);
        EXPECT_EQ(energy, worth.above(before));
      });
    }
    // A swap has four steps, and a stretch of a tour more.
    EXPECT_GE(longest, is_tour ? 8 : 4);
  }
}

TEST(Moves, RepairMeetsAKnapsackRowAndReportsTheTrueChange) {
  Random random(93);
  PlainModel plain{std::vector(7, Domain::binary()), {}, {{{}, -kInfinity, 40}}};
  for (Variable v = 0; v < 7; ++v) {
    plain.objective.push_back({-10.0 - random.below(20), {v}});
    plain.rows[0].terms.push_back({10.0 + v, {v}});
  }
  const IntegerModel model = plain.build();
  Drawn drawn(model, Values(7), no_routes(), random);
  ASSERT_EQ(drawn.subproblem->moves().size(), 7);
  Bits bits(7, 1);
  const double change = drawn.subproblem->repair(bits);
  drawn.subproblem->apply(bits);
  drawn.state.keep();
  EXPECT_TRUE(plain.worth_of(drawn.state.values()).is_feasible);
  EXPECT_GE(std::ranges::count(bits, 1), 2);
  EXPECT_EQ(change, plain.worth_of(drawn.state.values()).objective());
}

TEST(Moves, EverySamplerAloneFindsTheOptimumBehindThePenaltiesAndNeverSeesSlack) {
  Random random(94);
  for (const auto make :
       {knapsack_model, machines_model, facilities_model, assignment_model, selection_model, cover_model}) {
    ModelCompiler compiled = make(random, 1, SlackCode::binary);
    const Qubo qubo = compiled.compile(random);
    std::set<Variable> own_bits;
    for (Variable v = 0; v < compiled.own_size(); ++v) own_bits.insert(compiled.name_of(v));
    const TabuSampler tabu(8);
    const EliminationSampler elimination;
    const AnnealSampler emulator(*chip_from_name("pegasus:3"), subproblem_emulation(), qubo, 0,
                                 EmbeddingMethod::automatic);
    for (const Sampler* sampler : std::initializer_list<const Sampler*>{&tabu, &elimination, &emulator}) {
      SolverSettings settings = only_subproblems(400);
      settings.target = compiled.least_energy();
      Observer observer;
      observer.on_subproblem = [&](const Qubo& part, const SubproblemMeaning& meaning) {
        EXPECT_LE(part.size(), sampler->size_limit());
        EXPECT_EQ(meaning.moves.size(), part.size());
        for (const auto& move : meaning.moves) {
          for (const SubproblemMeaning::Change& change : move)
            EXPECT_TRUE(own_bits.contains(change.variable));
        }
      };
      const RunResult result = minimise(qubo, *sampler, settings, observer);
      EXPECT_EQ(result.reason, StopReason::target) << sampler->name() << " " << qubo.size();
      EXPECT_EQ(result.found_by, sampler->name() + " sampler");
    }
  }
}

TEST(Moves, NothingButTheSamplerMakesAMove) {
  Random random(95);
  const IntegerModel model = permutation_model(6, false, random).build();
  SolverSettings settings = only_subproblems(50);
  settings.start = Solution{.values = Values(36)};
  for (Variable stop = 0; stop < 6; ++stop) settings.start->values[7 * stop] = 1;
  const RunResult idle = minimise(model, RefusingSampler(), settings);
  EXPECT_EQ(idle.subproblems(), 50);
  EXPECT_EQ(idle.solutions.front().values, settings.start->values);
  EXPECT_LT(minimise(model, TabuSampler(), settings).solutions.front().energy, idle.solutions.front().energy);
}

TEST(Moves, AnInfeasibleStartIsRepaired) {
  Random random(96);
  for (const PlainModel& plain : {permutation_model(7, true, random), set_cover_model(20, 40, random),
                                  latin_square_model(4, 0.2, random)}) {
    const IntegerModel model = plain.build();
    ASSERT_FALSE(plain.worth_of(model.default_values()).is_feasible);
    EXPECT_TRUE(plain.worth_of(minimise(model, TabuSampler(), only_subproblems(100)).solutions.front().values)
                    .is_feasible);
  }
}

TEST(FewSquares, ASoftenedSubproblemHasTheTrueEnergyWhereTheEquationsHold) {
  Random random(97);
  const Qubo qubo = squared_equations(16, random);
  ASSERT_TRUE(diagonal_of_few_squares(qubo));
  EXPECT_FALSE(diagonal_of_few_squares(random_qubo(16, 1, random)));
  EXPECT_FALSE(diagonal_of_few_squares(torus_glass(4, random)));
  const std::vector<Term> terms = qubo.terms();
  const double optimum = all_energies(qubo).front();
  // The objective is far below the penalty of 5000.
  std::vector<Bits> feasible;
  for (std::size_t state = 0; state < 1 << 16; ++state) {
    if (qubo.energy(bits_of(state, 16)) < optimum + 2500) feasible.push_back(bits_of(state, 16));
  }
  ASSERT_GT(feasible.size(), 5);

  SolverSettings settings = only_subproblems(30);
  settings.start =
      Solution{std::ranges::max(feasible, {}, [&](const Bits& bits) { return plain_energy(terms, bits); })};
  std::size_t softened = 0;
  Observer observer;
  observer.on_subproblem = [&](const Qubo& part, const SubproblemMeaning& meaning) {
    softened += meaning.has_prices && part.total_magnitude() < qubo.total_magnitude() ? 1 : 0;
    const auto difference = [&](const Bits& bits) {
      return plain_energy(terms, bits) - plain_energy(part.terms(), bits);
    };
    for (const Bits& bits : feasible) EXPECT_NEAR(difference(bits), difference(feasible.front()), 1e-6);
  };
  EXPECT_EQ(minimise(qubo, TabuSampler(16, 0, 8), settings, observer).solutions.front().energy, optimum);
  EXPECT_GT(softened, 10);
}

}  // namespace kiln::moves
