#include "engine/solver.hpp"
#include "engine/transform/recover/recovery.hpp"
#include "tests/engine/method_harness.hpp"
#include "tests/engine/search/sample_problems.hpp"

// Each of these has a planted optimum, which one method must reach on its own.
namespace kiln {
namespace {

void expect_reached(std::string_view name, ModelCompiler compiler, double objective) {
  Random random(71);
  const Qubo qubo = compiler.compile(random);
  PresolvedViews views(qubo, SearchSettings{{kPresolve}});
  ASSERT_NE(row_named(name).role_on(views), Role::absent) << name;
  LoneMethod search(name, views, qubo.evaluated(Bits(qubo.size())));
  double best = 1e300;
  for (int turn = 0; turn < 300 && best > objective; ++turn) {
    if (!search.advance(1e6).finds.empty()) best = search.state.best().energy.value() + compiler.offset();
  }
  EXPECT_EQ(best, objective) << name;
}

}  // namespace

TEST(Specialists, FindAHiddenIndependentSet) {
  Random random(72);
  for (const std::string_view name : {"edge weighting", "vertex penalties"})
    expect_reached(name, hidden_set_model(150, 18, random), -18);
}

TEST(Specialists, ColourAGraph) {
  Random random(73);
  for (const std::string_view name : {"eviction tabu", "feasible moves"})
    expect_reached(name, colouring_model(60, 5, 0.35, random), 0);
}

TEST(Specialists, BisectATorus) { expect_reached("multilevel annealing", bisection_model(16), 32); }

TEST(Specialists, SatisfyClauses) {
  Random random(74);
  for (const std::string_view name : {"row weighting", "constraint search"})
    expect_reached(name, clauses_model(random), 0);
}

// Twenty jobs, which four machines can share without a remainder.
TEST(Specialists, BalanceLoads) {
  Random random(76);
  std::vector<int> lengths;
  for (int machine = 0; machine < 4; ++machine) {
    for (int job = 0; job < 4; ++job) lengths.push_back(20 + static_cast<int>(random.below(180)));
    lengths.push_back(900 - std::accumulate(lengths.end() - 4, lengths.end(), 0));
  }
  ModelCompiler compiler(80);
  for (Variable job = 0; job < 20; ++job) {
    compiler.require(ones(4 * job, 4), 1, 1, 1000);
    compiler.add_objective(4 * job, 4 * job, lengths[job]);
  }
  for (Variable machine = 1; machine < 4; ++machine) {
    ModelCompiler::Linear lead;
    for (Variable job = 0; job < 20; ++job)
      lead.insert(lead.end(), {{4 * job, lengths[job]}, {4 * job + machine, -lengths[job]}});
    compiler.require(lead, 0, 4095, 1000);
  }
  expect_reached("compound moves", compiler, 900);
}

// Two full vehicles of five stops each serve seven customers. Place 0 is the depot.
TEST(Specialists, RouteVehicles) {
  Random random(77);
  const int demands[] = {0, 31, 17, 52, 23, 41, 8, 28};
  std::vector<int> distances(64);
  for (int a = 0; a < 8; ++a) {
    for (int b = 0; b < a; ++b)
      distances[8 * a + b] = distances[8 * b + a] = 30 + static_cast<int>(random.below(30));
  }
  ModelCompiler compiler(80);
  for (Variable customer = 1; customer < 8; ++customer) compiler.require(ones(customer, 10, 8), 1, 1, 400);
  for (Variable vehicle = 0; vehicle < 2; ++vehicle) {
    ModelCompiler::Linear load;
    for (Variable stop = 5 * vehicle; stop < 5 * vehicle + 5; ++stop) {
      compiler.require(ones(8 * stop, 8), 1, 1, 400);
      for (Variable a = 0; a < 8; ++a) {
        if (a > 0) load.emplace_back(8 * stop + a, demands[a]);
        if (stop % 5 == 0 || stop % 5 == 4) compiler.add_objective(8 * stop + a, 8 * stop + a, distances[a]);
        for (Variable b = 0; b < 8 && stop % 5 < 4; ++b)
          compiler.add_objective(8 * stop + a, 8 * stop + 8 + b, distances[8 * a + b]);
      }
    }
    compiler.require(load, 0, 100, 400);
  }
  // The depot's place in an order says where the second route begins.
  int shortest = 1000;
  std::vector<int> order{0, 1, 2, 3, 4, 5, 6, 7};
  do {
    int length = distances[order.front()] + distances[order.back()];
    int first_load = 0;
    for (int k = 1; k < 8; ++k) length += distances[8 * order[k - 1] + order[k]];
    for (int k = 0; order[k] != 0; ++k) first_load += demands[order[k]];
    if (first_load == 100) shortest = std::min(shortest, length);
  } while (std::ranges::next_permutation(order).found);
  expect_reached("compound moves", compiler, shortest);
}

// The first benchmark sequence of Unger and Moult (1993), whose best fold has 9 contacts.
TEST(Specialists, FoldALatticeChain) {
  const std::string beads = "HPHPPHHPHPPHPHHPPHPH";
  constexpr int kSide = 6;
  constexpr int kPlaces = kSide * kSide / 2;
  // A bead can only be on the squares of one colour.
  const auto square_of = [](int bit) {
    const int row = bit % kPlaces / (kSide / 2);
    return std::pair(row, bit % (kSide / 2) * 2 + (row + bit / kPlaces) % 2);
  };
  ModelCompiler compiler(beads.size() * kPlaces);
  for (int a = 0; a < static_cast<int>(compiler.own_size()); ++a) {
    if (a % kPlaces == 0) compiler.require(ones(a, kPlaces), 1, 1, 2);
    for (int b = 0; b < a / kPlaces * kPlaces; ++b) {
      const int distance = std::abs(square_of(a).first - square_of(b).first) +
                           std::abs(square_of(a).second - square_of(b).second);
      const bool are_linked = a / kPlaces == b / kPlaces + 1;
      if (distance == 0 || (are_linked && distance > 1)) compiler.forbid_both(a, b, 3);
      if (distance == 1 && !are_linked && beads[a / kPlaces] == 'H' && beads[b / kPlaces] == 'H')
        compiler.add_objective(a, b, -1);
    }
  }
  expect_reached("compound moves", compiler, -9);
}

TEST(Specialists, SetDomainWallsUnderAnyObjective) {
  Random random(78);
  ModelCompiler compiler(16);
  for (const auto& [i, j, weight] : random_terms(16, 0.6, random))
    compiler.add_objective(i, j, weight.value());
  for (Variable bit = 0; bit < 16; ++bit) {
    if (bit % 4 > 0) compiler.imply(bit, bit - 1, 1000);
  }
  expect_reached("compound moves", compiler, compiler.least_energy() + compiler.offset());
}

// Twelve integers of six bits, whose columns are nearly the same, fit the observations exactly.
TEST(Specialists, SolveLeastSquaresInANarrowValley) {
  Random random(79);
  const Bits hidden = random.bits(72);
  ModelCompiler compiler(72);
  double constant = 0;
  for (int observation = 0; observation < 20; ++observation) {
    ModelCompiler::Linear residual;
    int factor = 100 - static_cast<int>(random.below(200));
    for (Variable bit = 0; bit < 72; ++bit) {
      factor += bit % 6 == 0 ? static_cast<int>(random.below(21)) - 10 : 0;
      residual.emplace_back(bit, factor * (1 << bit % 6));
    }
    const int observed = activity_of(residual, hidden);
    residual.emplace_back(kNoVariable, -observed);
    compiler.add_objective(residual, residual, 1);
    constant += std::pow(observed, 2);
  }
  expect_reached("lattice tabu", compiler, -constant);
}

TEST(Specialists, PutTheirComponentsTogether) {
  Random random(75);
  std::vector<Term> terms;
  Variable size = 0;
  double least = 0;
  for (const ModelMaker make : {assignment_model, knapsack_model, machines_model}) {
    ModelCompiler compiler = make(random, 1, SlackCode::binary);
    const Qubo part = compiler.compile(random);
    for (const auto& [i, j, weight] : part.terms()) terms.push_back({size + i, size + j, weight});
    size += part.size();
    least += compiler.least_energy();
  }
  SolverSettings settings;
  settings.search.disabled = {kPresolve};
  settings.repeats = 10;
  EXPECT_EQ(minimise(Qubo(size, terms), TabuSampler(), settings).solutions.front().energy, least);
}

}  // namespace kiln
