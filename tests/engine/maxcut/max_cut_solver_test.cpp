#include "engine/exact/maxcut/max_cut_solver.hpp"

#include "engine/exact/maxcut/cycles/cycle_node.hpp"
#include "engine/exact/mip/mip_solver.hpp"
#include "engine/qubo/enumeration.hpp"
#include "engine/solver.hpp"
#include "engine/transform/eliminate/elimination_order.hpp"
#include "engine/transform/maxcut/max_cut_form.hpp"
#include "tests/engine/maxcut/sample_graphs.hpp"
#include "tests/engine/random_models.hpp"

namespace kiln::maxcut {
namespace {

constexpr ByRelaxation<bool> kChoicesOfRelaxations[] = {{true, false}, {false, true}, {true, true}};

// Runs the solver in short steps and without any help, and checks every bound on the way. Returns its nodes.
std::uint64_t expect_true_proof(const CutGraph& graph, Weight optimum, int trial) {
  ComponentSettings settings{kChoicesOfRelaxations[trial % 3]};
  settings.uses[1] |= !mip_solver_name();
  settings.seed = trial;
  MaxCutSolver solver(graph, trial % 5 == 0 ? Rules::all : Rules::none, settings, {});
  Weight best = 0;
  std::uint64_t nodes = 0;
  for (bool has_ended = false; !has_ended;) {
    has_ended = solver.has_ended();
    nodes += solver.advance(1, 1 + trial % 4, {}).nodes;
    if (const std::optional<Bits> sides = solver.take_better_sides()) best = graph.cut(*sides);
    EXPECT_TRUE(solver.bound() >= optimum) << trial;
  }
  EXPECT_TRUE(solver.is_proved() && solver.bound() == optimum && best == optimum) << trial;
  return nodes;
}

// Ties, decimals, fractions that no double holds, and any of them across fifteen orders of magnitude.
Qubo awkward_qubo(Variable size, Variable bandwidth, Random& random) {
  const std::uint32_t kind = random.below(4);
  const bool spans_orders = random.coin();
  const bool is_max_cut = random.coin();
  const double density = 0.3 + 0.7 * random.uniform();
  std::vector<Term> terms;
  for (Variable i = 0; i < size; ++i) {
    for (Variable j = i; j < std::min(size, i + bandwidth + 1); ++j) {
      if (random.uniform() > density) continue;
      const double whole = random.below(7) - 3.0;
      const double weights[] = {whole, whole / 10, whole / 3, random.gaussian()};
      const double weight = weights[kind] * (spans_orders ? std::pow(10, random.below(16) - 7.0) : 1);
      is_max_cut ? add_cut_edge(terms, i, j, weight) : terms.push_back({i, j, weight});
    }
  }
  return {size, terms};
}

// With enumeration, elimination and the recovery of constraints switched off.
void expect_true_proof_of_qubo(const Qubo& qubo, Energy optimum, int trial) {
  SolverSettings settings;
  settings.seed = trial;
  settings.workers = 1 + trial % 2;
  settings.repeats = 0;
  settings.search.proves = true;
  settings.search.disabled = {kPresolve, kStructure, kDecomposition, kAnnealing};
  if (trial % 3 < 2 && mip_solver_name()) settings.search.disabled.push_back(kRelaxationNames[trial % 3]);
  // Beyond the 106 bits of an energy, even the reference cannot tell two solutions apart.
  const double noise = 0x1p-88 * qubo.total_magnitude();
  Observer observer;
  observer.on_tick = [&](const RunProgress& progress) {
    EXPECT_LE(progress.bound.value_or(optimum), optimum + noise);
  };
  const RunResult outcome = minimise(qubo, TabuSampler(), settings, observer);
  EXPECT_TRUE(outcome.proved_optimal());
  EXPECT_LE(outcome.solutions.front().energy, optimum + noise);
}

// A tree in which every node branches down to a set depth, and no bound ever falls.
class FullTreeNode final : public Node {
 public:
  explicit FullTreeNode(int levels) : Node(1 + levels), levels_(levels) {}

  [[nodiscard]] std::size_t bytes() const override { return 1; }
  Step advance(Weight /*cutoff*/, const Stop& /*stop*/) override {
    Step step{1, {}, true};
    while (levels_ > 0 && step.children.size() < 2)
      step.children.push_back(std::make_unique<FullTreeNode>(levels_ - 1));
    return step;
  }

 private:
  int levels_;
};

}  // namespace

TEST(MaxCutSolver, ProvesWhatBruteForceFinds) {
  Random random(130);
  for (int trial = 0; trial < model_trials(3000) && !HasFailure(); ++trial) {
    const CutGraph graph = any_graph(1, 13, random);
    expect_true_proof(graph, best_cut_by_brute_force(graph).cut, trial);
  }
}

TEST(MaxCutSolver, ProvesWhatEliminationFindsWhereItHasToBranch) {
  Random random(131);
  ByRelaxation<std::uint64_t> most_nodes{};
  for (int trial = 0; trial < 120 && !HasFailure(); ++trial) {
    const Qubo qubo = awkward_qubo(30, 10, random);
    const MaxCutForm form(qubo);
    if (form.bound_back(0).value != Energy(0)) continue;
    const Bits best = cheapest_plan(qubo, 1e9)->solve<Energy>(qubo, Bits(qubo.size()));
    const std::uint64_t nodes =
        expect_true_proof(form.graph(), form.graph().cut(MaxCutForm::forward(best)), trial);
    if (trial % 3 < 2) most_nodes[trial % 3] = std::max(most_nodes[trial % 3], nodes);
  }
  EXPECT_GT(std::min(most_nodes[0], most_nodes[1]), 5);
}

// Cycle packing would settle most small graphs before the simplex method had begun.
TEST(MaxCutSolver, BranchAndCutAloneProvesWhatBruteForceFinds) {
  if (!mip_solver_name()) GTEST_SKIP() << "this build has no HiGHS";
  Random random(132);
  int branched = 0;
  for (int trial = 0; trial < model_trials(500) && !HasFailure(); ++trial) {
    const CutGraph graph = any_graph(5, 13, random);
    const Weight optimum = best_cut_by_brute_force(graph).cut;
    // A cutoff just below the optimum makes reduced costs fix all that they can.
    Weight best = trial % 2 == 0 ? 0 : std::max<Weight>(optimum - 1, 0);
    BranchAndBound tree(graph, cycle_root(graph, {}, {}, graph.positive_weight()), SIZE_MAX);
    while (tree.open_count() > 0) {
      if (const std::optional<Bits> sides = tree.advance(best, 1, 2, {}).sides) best = graph.cut(*sides);
      ASSERT_TRUE(tree.bound() >= optimum) << trial;
    }
    EXPECT_TRUE(best == optimum) << trial;
    branched += tree.has_branched() ? 1 : 0;
  }
  EXPECT_GT(branched, model_trials(500) / 20);
}

TEST(MaxCutSolver, AWholeRunProvesWhatEnumerationFinds) {
  Random random(133);
  for (int trial = 0; trial < model_trials(1000) && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const Variable size = 1 + random.below(14);
    const Qubo qubo = awkward_qubo(size, size, random);
    expect_true_proof_of_qubo(qubo, enumerate_best(qubo, 1).front().energy, trial);
  }
}

TEST(MaxCutSolver, AStopLeavesATrueBound) {
  Random random(134);
  const CutGraph graph = random_graph(18, 0.5, WeightKind::wide, random);
  MaxCutSolver solver(graph, Rules::none, {}, {});
  for (int step = 0; step < 3; ++step) solver.advance(1, 2, {});
  const std::atomic<int> flag = 1;
  solver.advance(1e9, 2, Stop(&flag));
  const Weight optimum = best_cut_by_brute_force(graph).cut;
  EXPECT_TRUE(!solver.has_ended() && solver.bound() >= optimum && solver.bound() < graph.positive_weight());
}

TEST(BranchAndBound, VisitsEveryNodeAndKeepsWithinItsMemory) {
  constexpr int kLevels = 13;
  const CutGraph graph;
  for (const std::size_t most_bytes : {std::size_t{100}, SIZE_MAX}) {
    BranchAndBound tree(graph, std::make_unique<FullTreeNode>(kLevels), most_bytes);
    std::uint64_t nodes = 0;
    std::size_t most_held = 0;
    while (tree.open_count() > 0) {
      ASSERT_TRUE(tree.bound() > 0);
      nodes += tree.advance(0, 5, 3, {}).nodes;
      most_held = std::max(most_held, tree.waiting_bytes());
    }
    EXPECT_EQ(nodes, (2U << kLevels) - 1);
    EXPECT_EQ(most_held < 250, most_bytes == 100) << most_held;
  }
}

}  // namespace kiln::maxcut
