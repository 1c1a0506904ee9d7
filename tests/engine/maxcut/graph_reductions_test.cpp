#include "engine/qubo/enumeration.hpp"
#include "engine/transform/maxcut/biconnected_components.hpp"
#include "engine/transform/maxcut/contraction.hpp"
#include "engine/transform/maxcut/dominance.hpp"
#include "engine/transform/maxcut/max_cut_form.hpp"
#include "engine/transform/maxcut/reduced_qubo.hpp"
#include "engine/transform/maxcut/roof_duality.hpp"
#include "engine/transform/maxcut/separators.hpp"
#include "tests/engine/maxcut/sample_graphs.hpp"

namespace kiln::maxcut {
namespace {

constexpr double kAnyEffort = 1e18;

// Applies one rule once, and compares the optima before and after. Returns how often it has applied.
template <class Rule>
int count_exact_reductions(Rule apply) {
  Random random(101);
  int applied = 0;
  for (int trial = 0; trial < 1500; ++trial) {
    const CutGraph graph = any_graph(3, 9, random);
    ShrinkingGraph shrinking(graph, {});
    if (!apply(shrinking, random.below(graph.size()))) continue;
    ++applied;
    auto [cut, sides] = best_cut_by_brute_force({graph.size(), shrinking.edges()});
    for (auto each = shrinking.removals().rbegin(); each != shrinking.removals().rend(); ++each)
      each->restore(sides);
    const Weight optimum = best_cut_by_brute_force(graph).cut;
    EXPECT_TRUE(cut + shrinking.offset() == optimum && graph.cut(sides) == optimum) << trial;
  }
  return applied;
}

}  // namespace

TEST(CutGraph, ItsStepIsTheLargestThatDividesEveryCut) {
  Random random(100);
  for (int trial = 0; trial < 300; ++trial) {
    const CutGraph graph = any_graph(2, 6, random);
    std::int64_t divisor = 0;
    for_each_cut(
        graph, [&](const Bits&, Weight cut) { divisor = std::gcd(divisor, static_cast<std::int64_t>(cut)); });
    EXPECT_TRUE(graph.cut_step() == std::max<std::int64_t>(divisor, 1)) << trial;
  }
}

TEST(MaxCutForm, EveryCutGivesTheEnergyOfItsBits) {
  Random random(102);
  for (const double unit : {1.0, 0.1, 3e-320, 1e290}) {
    const Qubo qubo = random_qubo(7, 0.6, random, unit);
    const MaxCutForm form(qubo);
    for_each_cut(form.graph(), [&](const Bits& sides, Weight cut) {
      EXPECT_EQ(form.bound_back(cut).value, qubo.energy(MaxCutForm::back(sides))) << unit;
      EXPECT_TRUE(cut <= form.cut_of_negative_weights());
    });
  }
}

TEST(MaxCutForm, ChargesWhatItRoundsAgainstTheBound) {
  Random random(103);
  std::vector<Term> decimals = random_terms(80, 0.2, random);
  for (Term& term : decimals) term.weight = term.weight.value() / 10;
  std::vector<Term> with_tie_break = decimals;
  with_tie_break.front().weight = 1.000000000000001;
  std::vector<Term> far_apart = random_terms(80, 0.2, random, 1e-25 / 3);
  far_apart.push_back({0, 79, 1e20});
  for (const auto& [terms, has_tolerance] :
       {std::pair(decimals, true), {with_tie_break, false}, {far_apart, false}}) {
    const Qubo qubo(80, terms);
    const MaxCutForm form(qubo);
    for (int trial = 0; trial < 50; ++trial) {
      const Bits bits = random.bits(qubo.size());
      const ProvedBound bound = form.bound_back(form.graph().cut(MaxCutForm::forward(bits)));
      EXPECT_LE(*bound.value, qubo.energy(bits));
      EXPECT_EQ(bound.tolerance > 0, has_tolerance);
      EXPECT_LT(bound.tolerance, 1e-12);
      EXPECT_TRUE(!has_tolerance || qubo.energy(bits) <= *bound.value + bound.tolerance);
    }
  }
}

TEST(MaxCutForm, CappedConflictsLeaveTheOptimaAsTheyAre) {
  Random random(109);
  int capped = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<Term> terms = random_terms(8, 0.7, random, 3, 4);
    for (Term& term : terms) term.weight += term.i == term.j ? -6 : 3 * (trial % 8);
    const Qubo qubo(8, terms);
    const MaxCutForm form(qubo, MaxCutForm::Conflicts::capped);
    const double optimum = all_energies(qubo).front();
    bool is_capped = false;
    for_each_cut(form.graph(), [&](const Bits& sides, Weight cut) {
      const double energy = plain_energy(terms, MaxCutForm::back(sides));
      const double lowered = form.bound_back(cut).value->value();
      EXPECT_TRUE(optimum <= lowered && lowered <= energy && (lowered == optimum) == (energy == optimum))
          << trial;
      is_capped |= lowered < energy;
    });
    capped += is_capped ? 1 : 0;
  }
  EXPECT_GT(capped, 100);
}

TEST(GraphReductions, ADominatingEdgeKeepsAnOptimum) {
  EXPECT_GT(count_exact_reductions([](ShrinkingGraph& graph, Vertex v) {
              return DominanceRules(graph).contract_dominating_edge(v);
            }),
            300);
}

TEST(GraphReductions, CommonNeighboursKeepAnOptimumWhereNoEdgeDominates) {
  EXPECT_GT(count_exact_reductions([](ShrinkingGraph& graph, Vertex v) {
              ShrinkingGraph copy = graph;
              return !DominanceRules(copy).contract_dominating_edge(v) &&
                     DominanceRules(graph).contract_by_common_neighbours(v);
            }),
            100);
}

TEST(GraphReductions, SplittingAtASeparatorKeepsAnOptimum) {
  EXPECT_GT(count_exact_reductions([](ShrinkingGraph& graph, Vertex v) {
              return graph.degree(v) > kLargestSeparator && SeparatorRule(graph).split_off_around(v);
            }),
            200);
}

TEST(GraphReductions, RoofDualityKeepsAnOptimum) {
  EXPECT_GT(count_exact_reductions([](ShrinkingGraph& graph, Vertex) {
              return contract_by_roof_duality(graph, kAnyEffort, {});
            }),
            300);
}

// No edge dominates here, and no separator is small. It takes the flow.
TEST(GraphReductions, RoofDualitySolvesAFerromagnetInARandomField) {
  constexpr Vertex kSide = 20;
  constexpr Vertex kRoot = kSide * kSide;
  Random random(104);
  std::vector<CutGraph::Edge> edges;
  for (Vertex v = 0; v < kRoot; ++v) {
    edges.push_back({v, v / kSide * kSide + (v + 1) % kSide, -10'000});
    edges.push_back({v, (v + kSide) % kRoot, -10'000});
    edges.push_back({v, kRoot, Weight{random.below(40'000)} - 20'000});
  }
  EXPECT_EQ(ReducedGraph({kRoot + 1, edges}, {kAnyEffort}, {}).graph().size(), 0);
}

TEST(GraphReductions, TogetherTheyKeepAnOptimumWhereverTheirEffortEnds) {
  Random random(105);
  for (int trial = 0; trial < 1000; ++trial) {
    const CutGraph graph = any_graph(1, 12, random);
    const Rules rules = trial % 2 == 0 ? Rules::all : Rules::improving;
    const ReducedGraph reduced(graph, {std::pow(10, 4 * random.uniform()), rules}, {});
    const auto [cut, sides] = best_cut_by_brute_force(reduced.graph());
    const Weight optimum = best_cut_by_brute_force(graph).cut;
    ASSERT_TRUE(cut + reduced.offset() == optimum && graph.cut(reduced.back(sides)) == optimum) << trial;
    const Bits any = random.bits(graph.size());
    ASSERT_TRUE(rules == Rules::all || graph.cut(reduced.back(reduced.forward(any))) >= graph.cut(any))
        << trial;
  }
}

TEST(GraphReductions, TheOptimaOfBiconnectedComponentsJoinUp) {
  Random random(106);
  std::size_t count = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const CutGraph graph = random_graph(12, 0.2, WeightKind::small, random);
    Bits sides = random.bits(graph.size());
    for (const Component& component : biconnected_components(graph)) {
      component.back(best_cut_by_brute_force(component.graph).sides, sides);
      ++count;
    }
    ASSERT_TRUE(graph.cut(sides) == best_cut_by_brute_force(graph).cut) << trial;
  }
  EXPECT_GT(count, 800);
}

TEST(Contraction, HasTheCutsThatKeepTheRelations) {
  Random random(107);
  for (int trial = 0; trial < 100; ++trial) {
    const CutGraph graph = any_graph(6, 9, random);
    const Bits hidden = random.bits(graph.size());
    SideRelations relations(graph.size());
    for (int k = 0; k < 5; ++k) {
      const Vertex a = random.below(graph.size());
      const Vertex b = random.below(graph.size());
      ASSERT_TRUE(relations.decide(a, b, hidden[a] != hidden[b]));
      ASSERT_FALSE(relations.decide(a, b, hidden[a] == hidden[b]));
    }
    const Contraction contraction(graph, relations);
    bool has_hidden = false;
    for_each_cut(contraction.graph, [&](const Bits& sides, Weight cut) {
      const Bits original = contraction.back(sides);
      EXPECT_TRUE(graph.cut(original) == cut + contraction.offset);
      has_hidden |= MaxCutForm::back(original) == MaxCutForm::back(hidden);
    });
    EXPECT_TRUE(has_hidden);
  }
}

TEST(ReducedQubo, KeepsAnOptimumAndNeverWorsensASolution) {
  Random random(108);
  int left_to_search = 0;
  for (int trial = 0; trial < 300; ++trial) {
    // A dense core that the reductions leave, among sparser variables that they take out.
    std::vector<Term> terms = random_terms(16, 0.2, random);
    for (const Term& term : random_terms(6, 1, random, 20, 2)) terms.push_back(term);
    if (trial % 2 == 0) {
      for (const Term& edge : std::exchange(terms, {}))
        add_cut_edge(terms, edge.i, edge.j, edge.weight.value());
    }
    const Qubo qubo(16, terms);
    const std::optional<ReducedQubo> reduced = ReducedQubo::of(qubo, true, {});
    if (!reduced) continue;
    left_to_search += reduced->qubo().size() > 0 ? 1 : 0;
    const Bits best = reduced->back(enumerate_best(reduced->qubo(), 1).front().bits);
    ASSERT_EQ(plain_energy(terms, best), enumerate_best(qubo, 1).front().energy.value()) << trial;
    const Bits any = random.bits(qubo.size());
    ASSERT_LE(plain_energy(terms, reduced->back(reduced->forward(any))), plain_energy(terms, any)) << trial;
  }
  EXPECT_GT(left_to_search, 10);
}

}  // namespace kiln::maxcut
