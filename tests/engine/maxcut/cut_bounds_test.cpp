#include <Eigen/Eigenvalues>

#include "engine/exact/maxcut/cycles/cycle_packing.hpp"
#include "engine/exact/maxcut/cycles/cycle_separation.hpp"
#include "engine/exact/maxcut/semidefinite/dual_check.hpp"
#include "engine/exact/maxcut/semidefinite/hypermetric_separation.hpp"
#include "tests/engine/maxcut/sample_graphs.hpp"

namespace kiln::maxcut {
namespace {

CutGraph ring_graph(Vertex size, Weight weight) {
  std::vector<CutGraph::Edge> edges;
  edges.reserve(size);
  for (Vertex v = 0; v < size; ++v) edges.push_back({v, (v + 1) % size, weight});
  return {size, edges};
}

double violation_of(OddCycle cycle, const std::vector<double>& values) {
  double sum = 0;
  for (const CycleEdge each : cycle) sum += each.coefficient() * values[each.edge()];
  return sum - right_hand_side(cycle);
}

std::vector<double> edge_values_of(const CutGraph& graph, const Bits& sides) {
  std::vector<double> values;
  for (const auto& edge : graph.edges()) values.push_back(sides[edge.a] != sides[edge.b] ? 1 : 0);
  return values;
}

// After a few rounds of inequalities.
LowRankSolver nearly_solved(const CutGraph& graph, int rounds, Random& random) {
  LowRankSolver solver(graph, LowRankSolver::random_state(graph.size(), random));
  solver.descend(60, {});
  for (int round = 0; round < rounds; ++round) {
    Work work = 0;
    solver.update_multipliers();
    if (round % 3 == 0)
      solver.add(separate_hypermetric(solver.gram_matrix(), solver.inequalities(), random, work));
    solver.descend(10, {});
  }
  return solver;
}

}  // namespace

TEST(OddCycles, ThoseFoundAreViolatedAndHoldForEveryCut) {
  Random random(110);
  std::size_t found = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const CutGraph graph = any_graph(4, 8, random);
    std::vector<double> values(graph.edge_count());
    for (double& value : values) value = std::clamp(1.4 * random.uniform() - 0.2, 0.0, 1.0);
    OddCycles cycles;
    separate_odd_cycles(graph, values, {.least_violation = 0.01}, cycles, {});
    found += cycles.size();
    for (std::size_t k = 0; k < cycles.size(); ++k) EXPECT_GT(violation_of(cycles[k], values), 0.009);
    for_each_cut(graph, [&](const Bits& sides, Weight) {
      const std::vector<double> of_cut = edge_values_of(graph, sides);
      for (std::size_t k = 0; k < cycles.size(); ++k) EXPECT_LE(violation_of(cycles[k], of_cut), 0);
    });
  }
  EXPECT_GT(found, 500);
}

TEST(OddCycles, OneIsFoundThatNeedsAnEdgeAgainstItsRounding) {
  const CutGraph graph = ring_graph(40, 1);
  std::vector<double> values(40, 0.005);
  values[17] = 0.4;
  OddCycles cycles;
  separate_odd_cycles(graph, values, {}, cycles, {});
  ASSERT_EQ(cycles.size(), 1);
  EXPECT_NEAR(violation_of(cycles[0], values), 0.4 - 39 * 0.005, 1e-9);
}

TEST(CycleBound, HoldsAndFixesRightlyWhateverTheMultipliers) {
  Random random(111);
  std::size_t fixed = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const CutGraph graph = any_graph(4, 9, random);
    CyclePacking packing(graph);
    for (int round = 0; round < 3; ++round) packing.advance({});
    const double wild[] = {0, 1, -5, 1e300, kInfinity, std::nan(""), 1e9 * random.uniform()};
    std::vector<double> multipliers(packing.cycles().size());
    for (double& each : multipliers) each = wild[random.below(std::size(wild))];
    const std::vector<EdgeState> states(graph.edge_count(), EdgeState::open);
    const Weight optimum = best_cut_by_brute_force(graph).cut;
    const Weight cutoff = optimum - 1 - random.below(3);
    for (const CycleBound& bound :
         {packing.bound(), CycleBound(graph, states, packing.cycles(), multipliers)}) {
      ASSERT_TRUE(bound.value() >= optimum) << trial;
      SideRelations relations(graph.size());
      ASSERT_TRUE(bound.fix_by_reduced_costs(cutoff, relations)) << trial;
      fixed += graph.size() - relations.set_count();
      for_each_cut(graph, [&](const Bits& sides, Weight cut) {
        for (Vertex v = 0; cut > cutoff && v < graph.size(); ++v) {
          const SignedVertex root = relations.root_of(v);
          EXPECT_EQ(sides[v] != sides[root.vertex], root.is_opposite) << trial;
        }
      });
    }
  }
  EXPECT_GT(fixed, 300);
}

// The relaxation of K5 has two thirds on every edge (Barahona and Mahjoub, 1986).
TEST(CyclePacking, ReachesTheKnownValueOfTheRelaxation) {
  Random random(112);
  const CutGraph graph = random_graph(5, 1, WeightKind::ones, random);
  CyclePacking packing(graph);
  for (int round = 0; round < 20; ++round) packing.advance({});
  EXPECT_NEAR(packing.bound().excess_over(0), 20.0 / 3, 1e-4);
}

TEST(Cholesky, AgreesWithTheLowestEigenvalue) {
  Random random(113);
  for (const auto& [size, density] : {std::pair(6U, 1.0), {140U, 0.5}, {150U, 0.03}}) {
    const CutGraph graph = random_graph(size, density, WeightKind::small, random);
    const CholeskyPlan plan = *CholeskyPlan::for_graph(graph, 1e12, {});
    EXPECT_EQ(plan.sparse_columns > 0, density < 0.1);
    Eigen::MatrixXd plain = Eigen::MatrixXd::Zero(size, size);
    for (const auto& [a, b, weight] : graph.edges()) plain(a, b) = plain(b, a) = static_cast<double>(weight);
    const double lowest =
        Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(plain, Eigen::EigenvaluesOnly).eigenvalues()[0];
    for (const double above : {1e-8, -1e-8, std::nan("")}) {
      SymmetricMatrix matrix(plan);
      for (const auto& [a, b, weight] : graph.edges()) matrix.add(a, b, static_cast<double>(weight));
      for (Vertex v = 0; v < size; ++v) matrix.add(v, v, above - lowest);
      const std::optional<double> error = std::move(matrix).verify_semidefinite({});
      EXPECT_EQ(error.has_value(), above > 0) << size;
      EXPECT_LT(error.value_or(0), 1e-8);
    }
  }
}

// That of a ring of five is (25 + 5 sqrt(5)) / 8 (Delorme and Poljak, 1993).
TEST(DualCheck, ReachesTheKnownValueOfTheRelaxationAndNoLess) {
  constexpr double kWeight = 1e9;
  const double known = kWeight * (25 + 5 * std::sqrt(5)) / 8;
  std::vector<CutGraph::Edge> edges = ring_graph(5, static_cast<Weight>(kWeight)).edges();
  edges[0].weight += 1;  // So that the bound is not rounded to whole edges.
  const CutGraph graph(5, edges);
  Random random(114);
  const CholeskyPlan plan = CholeskyPlan::dense(5);
  const DualCheck dual(graph, plan, nearly_solved(graph, 0, random).dual());
  EXPECT_NEAR(static_cast<double>(dual.bound(1e-4 * kWeight, {}).value()), known + 1e-4 * kWeight,
              1e-5 * kWeight);
  EXPECT_FALSE(dual.bound(-1e-4 * kWeight, {}));
}

TEST(DualCheck, HoldsWhateverTheMultipliersAndTheMargin) {
  Random random(115);
  int tight = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const CutGraph graph = any_graph(3, 11, random);
    const Weight optimum = best_cut_by_brute_force(graph).cut;
    SemidefiniteDual dual = nearly_solved(graph, 9, random).dual();
    const double noise = trial % 2 == 0 ? 0 : std::pow(10, -4 * random.uniform());
    for (float& each : dual.diagonal) each += static_cast<float>(noise * random.gaussian());
    for (Hypermetric& each : dual.inequalities)
      each.multiplier += static_cast<float>(noise * random.gaussian());
    const CholeskyPlan plan = CholeskyPlan::dense(graph.size());
    const DualCheck check(graph, plan, dual);
    for (const double margin : {-0.1, 0.0, 1e-6, 1e-4, 1e-2, 0.1, 1.0}) {
      const std::optional<Weight> bound = check.bound(margin * dual.scale, {});
      ASSERT_TRUE(bound.value_or(optimum) >= optimum) << trial;
      tight += bound == optimum ? 1 : 0;
    }
  }
  EXPECT_GT(tight, 100);
}

TEST(Hypermetric, ContractedInequalitiesHaveTheSameSums) {
  Random random(116);
  const CutGraph graph = random_graph(16, 0.8, WeightKind::signs, random);
  const std::vector<Hypermetric> inequalities = nearly_solved(graph, 7, random).inequalities();
  ASSERT_GT(inequalities.size(), 20);
  SideRelations relations(graph.size());
  for (Vertex v = 0; v < 6; ++v) relations.decide(v, v + 1 + random.below(9), random.coin());
  const Contraction contraction(graph, relations);
  const auto weighted_slack = [](const std::vector<Hypermetric>& all, const Bits& sides) {
    double total = 0;
    for (const Hypermetric& inequality : all) {
      int sum = 0;
      for (const auto member : inequality.members())
        sum += Hypermetric::sign_of(member) * (2 * sides[Hypermetric::vertex_of(member)] - 1);
      total += inequality.multiplier * (sum * sum - 1.0);
    }
    return total;
  };
  const std::vector<Hypermetric> images = contracted(inequalities, contraction.images);
  for_each_cut(contraction.graph, [&](const Bits& sides, Weight) {
    EXPECT_NEAR(weighted_slack(images, sides), weighted_slack(inequalities, contraction.back(sides)), 1e-4);
  });
}

}  // namespace kiln::maxcut
