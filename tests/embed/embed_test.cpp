#include <set>

#include "embed/copies.hpp"
#include "embed/heuristic/grower.hpp"
#include "embed/heuristic/heuristic.hpp"
#include "embed/native/biclique.hpp"
#include "embed/native/grid.hpp"
#include "embed/native/translation.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

Graph random_graph(Vertex size, double density, Random& random) {
  std::vector<Edge> edges;
  for (Vertex a = 0; a < size; ++a) {
    for (Vertex b = a + 1; b < size; ++b) {
      if (random.uniform() < density) edges.emplace_back(a, b);
    }
  }
  return {size, edges};
}

Graph complete_graph(Vertex size) {
  Random random(0);
  return random_graph(size, 1, random);
}

// With its vertices in a random order.
Graph box_graph(std::array<Vertex, 3> sides, Random& random, std::array<bool, 3> wraps = {}) {
  const std::vector<Vertex> names = random.permutation(sides[0] * sides[1] * sides[2]);
  std::vector<Edge> edges;
  for (Vertex v = 0; v < names.size(); ++v) {
    for (Vertex axis = 0, stride = 1; axis < 3; stride *= sides[axis++]) {
      if (v / stride % sides[axis] > 0) edges.emplace_back(names[v], names[v - stride]);
      if (v / stride % sides[axis] == 0 && wraps[axis])
        edges.emplace_back(names[v], names[v + (sides[axis] - 1) * stride]);
    }
  }
  return {names.size(), edges};
}

// The working qubits of a chip as a source, in a random order.
Graph shuffled_chip(const char* name, Random& random) {
  const Chip chip = *chip_from_name(name);
  std::vector<Qubit> qubits = chip.qubits();
  random.shuffle(qubits);
  std::vector<Vertex> vertex_of(chip.graph.size());
  for (Vertex v = 0; v < qubits.size(); ++v) vertex_of[qubits[v]] = v;
  std::vector<Edge> edges = chip.graph.edges();
  for (Edge& edge : edges) edge = {vertex_of[edge.first], vertex_of[edge.second]};
  return {qubits.size(), edges};
}

Chip damaged(const char* name, double yield, std::uint64_t seed) {
  const Chip whole = *chip_from_name(name);
  return with_defects(whole, random_defects(whole, yield, 0.995, seed));
}

Embedding quickly_embedded(const Graph& source, const Chip& chip, std::size_t rounds = 20,
                           const ChainRules& rules = {}) {
  EmbeddingSettings settings;
  settings.rules = rules;
  settings.effort = 0.05;
  settings.most_rounds = rounds;
  return find_embedding(source, chip, CliqueCache(chip), settings);
}

}  // namespace

TEST(Chip, HasThePublishedSizes) {
  for (const auto& [name, qubits, couplers, degree] :
       {std::tuple("chimera:16", 2048, 6016, 6), std::tuple("pegasus:16", 5640, 40484, 15),
        std::tuple("chimera:3,5,2", 60, 104, 4), std::tuple("pegasus:6", 680, 4484, 15),
        std::tuple("zephyr:12", 4800, 45864, 20)}) {
    const Chip chip = *chip_from_name(name);
    EXPECT_EQ(chip.qubits().size(), qubits);
    EXPECT_EQ(chip.graph.edge_count(), couplers);
    EXPECT_EQ(chip.graph.max_degree(), degree);
  }
}

TEST(Chip, ADamagedChipsEdgeListIsRecognised) {
  EXPECT_TRUE(chip_from_edges("list", damaged("pegasus:4", 0.95, 1).graph.edges()).lattice);
  EXPECT_TRUE(chip_from_edges("list", damaged("chimera:3,7,5", 0.95, 1).graph.edges()).lattice);
  EXPECT_FALSE(chip_from_edges("list", complete_graph(9).edges()).lattice);
}

TEST(Validator, NamesEachKindOfFault) {
  const Chip chip = *chip_from_name("chimera:1");
  const auto fault = [&](const Embedding& chains) {
    return embedding_fault(complete_graph(3), chip, chains).value_or("none");
  };
  EXPECT_EQ(fault({{0}, {4}, {1, 5}}), "none");
  EXPECT_TRUE(mentions(fault({{0}, {4}}), "2 chains for 3"));
  EXPECT_TRUE(mentions(fault({{0}, {4}, {}}), "no chain"));
  EXPECT_TRUE(mentions(fault({{0}, {4}, {1, 8}}), "lacks"));
  EXPECT_TRUE(mentions(fault({{0}, {4}, {1, 4}}), "used twice"));
  EXPECT_TRUE(mentions(fault({{0}, {4, 3}, {5, 6}}), "not connected"));
  EXPECT_TRUE(mentions(fault({{0}, {4}, {5}}), "no coupler joins variables 1 and 2"));
}

TEST(Clique, ChainsAreAsShortAsPublished) {
  for (const auto& [name, size, longest] :
       {std::tuple("chimera:16", 64U, 17), std::tuple("chimera:16", 32U, 9),
        std::tuple("pegasus:16", 180U, 17), std::tuple("pegasus:16", 4U, 1), std::tuple("pegasus:16", 10U, 2),
        std::tuple("pegasus:16", 47U, 6)}) {
    const Chip chip = *chip_from_name(name);
    const Embedding chains = CliqueCache(chip).embedding(size);
    EXPECT_EQ(embedding_fault(complete_graph(size), chip, chains), std::nullopt);
    EXPECT_EQ(chain_statistics(chains).longest, longest) << name << " " << size;
  }
}

TEST(Clique, EverySizeIsValidOnWholeAndDamagedChips) {
  for (const char* name : {"chimera:5", "chimera:4,6,3", "pegasus:3", "zephyr:2"}) {
    for (const Chip& chip : {*chip_from_name(name), damaged(name, 0.95, 2)}) {
      const CliqueCache cliques(chip);
      const std::size_t capacity = cliques.capacity();
      ASSERT_GE(capacity, 8) << name;
      for (Vertex size = 1; size <= capacity; ++size)
        ASSERT_EQ(embedding_fault(complete_graph(size), chip, cliques.embedding(size)), std::nullopt) << name;
    }
  }
}

TEST(Clique, OneDefectCostsNothingWhereThereIsRoom) {
  const Chip whole = *chip_from_name("pegasus:5");
  const Embedding flawless = CliqueCache(whole).embedding(18);
  for (const Defects& defect :
       {Defects{{flawless[9][0]}, {}},
        Defects{{}, {{flawless[9][0], whole.graph.neighbours(flawless[9][0]).back()}}}}) {
    const Chip chip = with_defects(whole, defect);
    const Embedding chains = CliqueCache(chip).embedding(18);
    EXPECT_EQ(embedding_fault(complete_graph(18), chip, chains), std::nullopt);
    EXPECT_EQ(chain_statistics(chains).longest, chain_statistics(flawless).longest);
  }
}

TEST(Heuristic, GivesABicliqueStraightChains) {
  std::vector<Edge> edges;
  for (Vertex a = 0; a < 30; ++a) {
    for (Vertex b = a + 1; b < 30; ++b) {
      if ((a % 3 == 0) != (b % 3 == 0)) edges.emplace_back(a, b);
    }
  }
  // Ten chains must cross the twenty others, of which a cell has four, and those in turn cross ten.
  const ChainStatistics whole = chain_statistics(quickly_embedded({30, edges}, *chip_from_name("chimera:5")));
  EXPECT_EQ(whole.longest, 5);
  EXPECT_LE(whole.qubits, 10 * 5 + 20 * 3);
  const Chip chip = damaged("pegasus:5", 0.97, 4);
  const Embedding chains = biclique_embedding({30, edges}, Survey(chip));
  EXPECT_EQ(embedding_fault({30, edges}, chip, chains), std::nullopt);
  EXPECT_TRUE(biclique_embedding(complete_graph(3), Survey(chip)).empty());
}

TEST(Heuristic, StacksAShuffledCubicGrid) {
  Random random(37);
  const Graph cube = box_graph({5, 5, 5}, random);
  EXPECT_EQ(chain_statistics(quickly_embedded(cube, *chip_from_name("pegasus:6"))).longest, 2);
  EXPECT_LE(chain_statistics(quickly_embedded(cube, *chip_from_name("chimera:10"))).longest, 4);
  EXPECT_LE(chain_statistics(quickly_embedded(cube, damaged("pegasus:7", 0.98, 1))).longest, 4);
  std::array<int, 3> sides = recognise_grid(box_graph({9, 2, 6}, random)).value().sides;
  std::sort(sides.begin(), sides.end());
  EXPECT_EQ(sides, (std::array{2, 6, 9}));
}

TEST(Heuristic, StacksTheLargestCubicGridThatPegasusHolds) {
  Random random(38);
  const Graph largest = box_graph({12, 12, 12}, random);
  EXPECT_EQ(chain_statistics(quickly_embedded(largest, *chip_from_name("pegasus:13"))).longest, 2);
}

TEST(Heuristic, FoldsPeriodicGrids) {
  Random random(39);
  const Graph torus = box_graph({6, 5, 6}, random, {true, true, true});
  std::array<int, 3> periods = recognise_grid(torus).value().periods;
  std::ranges::sort(periods);
  EXPECT_EQ(periods, (std::array{5, 6, 6}));
  EXPECT_LE(chain_statistics(quickly_embedded(torus, *chip_from_name("pegasus:8"))).longest, 4);
  EXPECT_LE(chain_statistics(quickly_embedded(box_graph({5, 5, 5}, random, {true, true, true}),
                                              *chip_from_name("pegasus:8")))
                .longest,
            8);
  const Graph cylinder = box_graph({14, 7, 1}, random, {true, false, false});
  EXPECT_EQ(std::ranges::max(recognise_grid(cylinder).value().periods), 14);
  EXPECT_EQ(chain_statistics(quickly_embedded(cylinder, *chip_from_name("chimera:8"))).longest, 2);
}

TEST(Subgraph, AShuffledChipNeedsNoChainsInALargerOne) {
  Random random(40);
  for (const auto& [source, target] : {std::pair{"pegasus:2", "pegasus:2"},
                                       {"pegasus:4", "pegasus:4"},
                                       {"pegasus:3", "pegasus:6"},
                                       {"chimera:3", "pegasus:5"},
                                       {"chimera:2", "zephyr:3"},
                                       {"zephyr:1", "zephyr:3"}}) {
    const Chip chip = *chip_from_name(target);
    EXPECT_EQ(
        chain_statistics(find_embedding(shuffled_chip(source, random), chip, CliqueCache(chip), {})).longest,
        1)
        << source << " in " << target;
  }
}

TEST(Subgraph, ADamagedPieceOfAChipGoesByItsNumbers) {
  const Chip chip = *chip_from_name("pegasus:6");
  for (const char* home : {"pegasus:6", "pegasus:4", "chimera:4"}) {
    const Chip whole = *chip_from_name(home);
    const Graph piece = with_defects(whole, random_defects(whole, 0.9, 0.5, 1)).graph;
    // Its vertices are its qubits with couplers, which keep their numbers only as names.
    std::vector<Vertex> names;
    std::vector<Vertex> vertex_of(piece.size());
    for (Qubit q = 0; q < piece.size(); ++q) {
      vertex_of[q] = static_cast<Vertex>(names.size());
      if (piece.degree(q) > 0) names.push_back(q);
    }
    std::vector<Edge> edges = piece.edges();
    for (Edge& edge : edges) edge = {vertex_of[edge.first], vertex_of[edge.second]};
    const Graph source(names.size(), edges);
    const Embedding found = by_coordinates(source, names, chip);
    EXPECT_EQ(embedding_fault(source, chip, found), std::nullopt) << home;
    EXPECT_EQ(chain_statistics(found).longest, 1) << home;
  }
}

TEST(Copies, ShareNoQubitAndFillMuchOfTheChip) {
  for (const Chip& chip :
       {*chip_from_name("pegasus:4"), damaged("pegasus:4", 0.95, 2), *chip_from_name("chimera:4")}) {
    for (const Vertex size : {2, 4, 6}) {
      const Graph source = complete_graph(size);
      EmbeddingSettings settings;
      settings.effort = 0.05;
      const std::vector<Embedding> copies = find_copies(source, chip, kAllCopies, settings);
      std::set<Qubit> used;
      std::size_t qubits = 0;
      for (const Embedding& copy : copies) {
        EXPECT_EQ(embedding_fault(source, chip, copy), std::nullopt);
        for (const Chain& chain : copy) used.insert(chain.begin(), chain.end());
        qubits += chain_statistics(copy).qubits;
      }
      EXPECT_EQ(used.size(), qubits);
      EXPECT_GT(2 * qubits, chip.qubits().size()) << chip.name << " " << size;
      EXPECT_EQ(find_copies(source, chip, 3, settings).size(), 3);
      EXPECT_TRUE(mentions(copies_fault(source, chip, std::vector(2, copies.front())).value(),
                           "copies 1 and 2 share"));
    }
  }
}

TEST(Heuristic, KeepsToFixedAndRestrictedChains) {
  Random random(38);
  const Chip chip = *chip_from_name("chimera:5");
  for (int trial = 0; trial < 8; ++trial) {
    const Graph source = random_graph(16, 0.2, random);
    const Embedding known = quickly_embedded(source, chip);
    ChainRules rules;
    for (Vertex v = 0; v < 3; ++v) rules.fixed[v] = known[v];
    for (Vertex v = 3; v < 8; ++v) {
      for (Qubit k = 0; k < 8 * known[v].size(); ++k)
        rules.restricted[v].push_back(known[v][k / 8] / 8 * 8 + k % 8);
    }
    const Embedding chains = quickly_embedded(source, chip, 20, rules);
    for (Vertex v = 0; v < 3; ++v) EXPECT_TRUE(std::ranges::is_permutation(chains[v], known[v]));
    for (Vertex v = 3; v < 8; ++v) {
      for (const Qubit q : chains[v]) EXPECT_GT(std::ranges::count(rules.restricted[v], q), 0);
    }
  }
  const ChainRules apart{{}, {{0, {0}}, {1, {1}}}, {}};
  EXPECT_TRUE(
      mentions(error_of([&] { quickly_embedded(complete_graph(3), chip, 1, apart); }), "no coupler joins"));
}

TEST(Heuristic, RepairsInitialChainsWhereTheChipIsDamaged) {
  Random random(39);
  const Graph source = box_graph({6, 6, 1}, random);
  const Chip whole = *chip_from_name("pegasus:5");
  const Embedding known = quickly_embedded(source, whole);
  ChainRules rules;
  for (Vertex v = 1; v < source.size(); ++v) rules.initial[v] = known[v];
  const Embedding chains = quickly_embedded(source, with_defects(whole, {known[0], {}}), 20, rules);
  int kept = 0;
  for (Vertex v = 0; v < source.size(); ++v) kept += chains[v] == known[v] ? 1 : 0;
  EXPECT_GT(kept, 8);
}

TEST(Heuristic, EmbedsRandomGraphsInDamagedChipsNoWorseThanAClique) {
  Random random(34);
  for (int trial = 0; trial < 18; ++trial) {
    const Chip chip = damaged(std::array{"chimera:8", "pegasus:4", "zephyr:2"}[trial % 3], 0.94, trial);
    const Vertex size = 1 + random.below(36);
    const Graph source = random_graph(size, (1 + 5 * random.uniform()) / size, random);
    const Embedding chains = quickly_embedded(source, chip);
    ASSERT_EQ(embedding_fault(source, chip, chains), std::nullopt);
    const Embedding clique = CliqueCache(chip).embedding(size);
    if (clique.empty()) continue;
    EXPECT_LE(chain_statistics(chains).longest, chain_statistics(clique).longest);
    EXPECT_LE(chain_statistics(chains).qubits, chain_statistics(clique).qubits);
  }
}

TEST(Heuristic, EmbedsInAnyGraphAndHandlesTrivialSources) {
  Random random(35);
  const Chip chip = chip_from_edges("random", random_graph(150, 0.04, random).edges());
  for (const Graph& source : {Graph(), Graph(1, {}), Graph(7, {}), Graph(5, {{1, 3}}), complete_graph(7)}) {
    EXPECT_EQ(embedding_fault(source, chip, quickly_embedded(source, chip)), std::nullopt);
  }
}

TEST(Heuristic, SaysWhyItCannot) {
  const Chip chip = *chip_from_name("chimera:4");
  EXPECT_TRUE(mentions(error_of([&] { quickly_embedded(Graph(129, {}), chip); }), "at least 129 qubits"));
  EXPECT_TRUE(
      mentions(error_of([&] { quickly_embedded(complete_graph(18), chip); }), "up to 16 variables fits"));
  const Chip tree = chip_from_edges("tree", {{0, 1}, {0, 2}, {0, 3}, {3, 4}, {3, 5}});
  EXPECT_TRUE(mentions(error_of([&] { quickly_embedded(complete_graph(3), tree, 1); }), "no attempt"));
}

TEST(Grower, EmbedsExactlyTheVariablesThatItAccepts) {
  Random random(36);
  const Chip chip = damaged("pegasus:3", 0.95, 3);
  const Graph source = random_graph(150, 0.04, random);
  Grower grower(chip, 1);
  std::vector<Vertex> accepted;
  std::vector<Edge> edges;
  for (Vertex v = 0; v < source.size(); ++v) {
    std::vector<Vertex> neighbours;
    for (Vertex k = 0; k < accepted.size(); ++k) {
      if (source.has_edge(v, accepted[k])) neighbours.push_back(k);
    }
    if (!grower.try_add(neighbours)) continue;
    for (const Vertex k : neighbours) edges.emplace_back(k, accepted.size());
    accepted.push_back(v);
  }
  EXPECT_GT(accepted.size(), 30);
  EXPECT_LT(accepted.size(), source.size());
  EXPECT_EQ(embedding_fault(Graph(accepted.size(), edges), chip, grower.embedding()), std::nullopt);
}

}  // namespace kiln
