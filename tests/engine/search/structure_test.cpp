#include <numeric>

#include "engine/search/special/assignment/assignment.hpp"
#include "engine/search/special/assignment/robust_tabu.hpp"
#include "engine/search/special/feasible_annealing.hpp"
#include "engine/search/special/feasible_walk.hpp"
#include "engine/solver.hpp"
#include "engine/transform/recover/recovery.hpp"
#include "tests/engine/method_harness.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

enum class Objective { cycle, directed_cycle, path, flows };

// An assignment of rows to columns, with its variables renumbered at random.
struct AssignmentProblem {
  AssignmentProblem(Variable rows, Variable columns, Objective objective, Random& random)
      : height(rows), width(columns), names(rows * columns) {
    std::iota(names.begin(), names.end(), 0);
    random.shuffle(names);
    std::vector<double> distance(columns * columns);
    for (Variable k = 0; k < distance.size(); ++k) {
      const bool mirrored = objective != Objective::directed_cycle && k % columns < k / columns;
      distance[k] = mirrored ? distance[k % columns * columns + k / columns] : 1.0 + random.below(30);
    }
    for (Variable r = 0; r < rows; ++r) {
      for (Variable other = 0; other < rows; ++other) {
        const bool follows = other == (objective == Objective::path ? r + 1 : (r + 1) % rows);
        const double flow =
            objective == Objective::flows ? (other > r ? random.below(4) : 0) : (follows ? 1 : 0);
        for (Variable k = 0; k < distance.size(); ++k) {
          if (k / columns != k % columns)
            terms.push_back({at(r, k / columns), at(other, k % columns), flow * distance[k]});
        }
      }
    }
    for (Variable a = 0; a < names.size(); ++a) {
      const bool is_end = objective == Objective::path && (a / columns == 0 || a / columns + 1 == rows);
      terms.push_back({names[a], names[a], -1000 + (is_end ? distance[a % columns] : 0)});
      for (Variable b = 0; b < a; ++b) {
        if (a / columns == b / columns || a % columns == b % columns)
          terms.push_back({names[a], names[b], 1000});
      }
    }
  }

  [[nodiscard]] Variable at(Variable row, Variable column) const { return names[row * width + column]; }

  [[nodiscard]] double best_energy() const {
    std::vector<Variable> order(width);
    std::iota(order.begin(), order.end(), 0);
    double best = 0;
    do {
      Bits bits(names.size());
      for (Variable r = 0; r < height; ++r) bits[at(r, order[r])] = 1;
      best = std::min(best, plain_energy(terms, bits));
    } while (std::next_permutation(order.begin(), order.end()));
    return best;
  }

  Variable height;
  Variable width;
  std::vector<Variable> names;
  std::vector<Term> terms;
};

void expect_true_costs(const Qubo& qubo, const WalkFactory& walks) {
  Random random(13);
  const auto walk = walks(random);
  for (int step = 0; step < 300; ++step) {
    const Energy before = qubo.energy(walk->bits());
    const double cost = walk->propose(random, FeasibleWalk::kNoMove);
    if (cost == FeasibleWalk::kNoMove) continue;
    walk->accept();
    ASSERT_EQ(qubo.energy(walk->bits()) - before, cost);
  }
}

Energy best_found(const SearchFactory& factory) {
  const auto search = factory(1);
  Energy best = 0;
  for (int turn = 0; turn < 12; ++turn) {
    if (const auto found = search->take_turn({2e5, {}, {}})) best = std::min(best, found->energy);
  }
  return best;
}

}  // namespace

TEST(Structure, ShuffledAssignmentsAreDetectedPricedAndSolved) {
  Random random(14);
  for (const auto& [rows, objective] :
       {std::pair(6U, Objective::cycle), std::pair(6U, Objective::directed_cycle),
        std::pair(6U, Objective::path), std::pair(6U, Objective::flows), std::pair(4U, Objective::flows)}) {
    const AssignmentProblem problem(rows, 6, objective, random);
    const Qubo qubo(problem.names.size(), problem.terms);
    const PresolvedViews views(qubo, SearchSettings{{kPresolve}});
    const Groups& matrix = views.structure().matrix;
    ASSERT_EQ(matrix.size(), rows);
    const SharedObjective costs = assignment_objective(views);
    const std::optional<Tour> tour = as_tour(matrix, *costs);
    ASSERT_EQ(tour.has_value(), objective != Objective::flows);
    if (tour) expect_true_costs(qubo, tour_walks(*tour, costs));

    EXPECT_EQ(best_found(tour ? feasible_annealing(views) : robust_tabu(views)), problem.best_energy());
  }
}

TEST(Structure, ATourIsStillOneBesideAStrayVariableAndStrayCouplers) {
  Random random(17);
  AssignmentProblem problem(7, 7, Objective::cycle, random);
  problem.terms.insert(problem.terms.end(), {{problem.at(0, 1), problem.at(1, 2), -25},
                                             {problem.at(2, 3), problem.at(5, 4), -9},
                                             {problem.at(3, 0), problem.at(3, 1), 40}});
  std::vector<Term> terms = problem.terms;
  terms.push_back({49, 49, -3});
  const Qubo qubo(50, terms);
  const PresolvedViews views(qubo, SearchSettings{{kPresolve}});
  const std::optional<Tour> tour = as_tour(views.structure().matrix, *assignment_objective(views));
  ASSERT_TRUE(tour);
  EXPECT_FALSE(tour->is_exact);
  EXPECT_EQ(minimise(qubo, TabuSampler(), {}).solutions.front().energy, problem.best_energy() - 3);
}

TEST(Structure, ASoftEquationThatNoTwoBitsFitIsAmongTheConflicts) {
  ModelBuilder builder;
  for (int k = 0; k < 4; ++k) builder.add_variable(Domain::binary());
  builder.add_to_objective(-1, {0, 1});
  builder.add_to_objective(-1, {3});
  Polynomial sum;
  for (Variable v = 0; v < 4; ++v) sum.add(v == 3 ? 2 : 1, {v});
  builder.add_row(sum, RowLimits::soft(1, 1, 0, 1));
  const Structure structure(std::move(builder).build(), {});
  EXPECT_EQ(structure.conflict_vertices, (std::vector<Variable>{0, 1, 2, 3}));
  EXPECT_EQ(structure.packing.energy({1, 0, 0, 1}), 2);
  EXPECT_TRUE(structure.covers_rows);
}

TEST(Structure, OneHotGroupsAreFoundBesideFreeVariables) {
  Random random(15);
  std::vector<Term> terms = random_terms(35, 0.2, random, 1, 5);
  for (Variable a = 0; a < 32; ++a) {
    terms.push_back({a, a, -100});
    for (Variable b = a % 8; b < a; b += 8) terms.push_back({b, a, 200});
  }
  const Qubo qubo(35, terms);
  const PresolvedViews views(qubo, SearchSettings{{kPresolve}});
  Groups groups = views.structure().groups;
  std::sort(groups.begin(), groups.end());
  for (Variable g = 0; g < 8; ++g) EXPECT_EQ(groups.at(g), (std::vector<Variable>{g, g + 8, g + 16, g + 24}));
  expect_true_costs(qubo, one_hot_walks(views.structure()));
}

}  // namespace kiln
