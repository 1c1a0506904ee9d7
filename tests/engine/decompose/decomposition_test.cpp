#include <set>

#include "engine/decompose/samplers/anneal_sampler.hpp"
#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "engine/decompose/transcription.hpp"
#include "engine/solver.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

// Hands back the bits that it was given.
class IdleSampler final : public Sampler {
 public:
  [[nodiscard]] std::string name() const override { return "idle"; }
  [[nodiscard]] std::size_t size_limit() const override { return 20; }
  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& /*stop*/) const override {
    return {{subproblem.qubo.evaluated(subproblem.start)}, {}};
  }
};

SolverSettings alone_for(std::size_t subproblems) {
  SolverSettings settings;
  settings.workers = 2;
  settings.repeats = subproblems;
  settings.decomposition.partition_only = true;
  settings.decomposition.most_subproblems = subproblems;
  return settings;
}

// Each spin of the problem becomes a chain that is bound far more strongly than it is coupled.
Qubo with_chains(const Qubo& spins, Variable length) {
  std::vector<Term> terms;
  for (const auto& [i, j, weight] : spins.terms())
    terms.push_back({i * length + j % length, j * length + i % length, weight});
  for (Variable v = 0; v < spins.size() * length; ++v) {
    if ((v + 1) % length != 0) add_cut_edge(terms, v, v + 1, -1000);
  }
  return {std::size_t{spins.size()} * length, terms};
}

// Returns the selections of one covering, after checking that it takes each variable once.
std::shared_ptr<const Tiling> checked_covering(const Qubo& qubo, const Sampler& sampler) {
  std::multiset<Variable> seen;
  const SubproblemWatcher watcher = [&](const Qubo&, const SubproblemMeaning& meaning) {
    seen.insert(meaning.variables.begin(), meaning.variables.end());
  };
  const Stop never;
  Partitioner partitioner(qubo, sampler, watcher, 1, never);
  partitioner.start_from(qubo.evaluated(Bits(qubo.size())));
  partitioner.cover_variables(Pool(1), Choice::impact, 0);
  while (partitioner.solve_next())
    EXPECT_EQ(partitioner.current().energy, qubo.energy(partitioner.current().bits));
  for (Variable v = 0; v < qubo.size(); ++v) EXPECT_EQ(seen.count(v), 1) << sampler.name() << " " << v;
  return partitioner.end_covering();
}

}  // namespace

TEST(Decomposition, ACoveringTakesEachVariableOnceAndKeepsWhatWasCostlyToChoose) {
  Random random(80);
  const Qubo qubo = random_qubo(150, 0.06, random);
  EXPECT_FALSE(checked_covering(qubo, TabuSampler(20)));
  EXPECT_TRUE(checked_covering(qubo, EliminationSampler()));
  EXPECT_TRUE(checked_covering(random_qubo(270, 1, random), EliminationSampler()));
  EXPECT_TRUE(checked_covering(qubo, AnnealSampler(*chip_from_name("chimera:4"), subproblem_emulation(), qubo,
                                                   0, EmbeddingMethod::grow)));
}

TEST(Decomposition, NothingButTheSamplerProposesAMove) {
  Random random(81);
  const Qubo qubo = torus_glass(8, random);
  SolverSettings settings = alone_for(400);
  settings.start = Solution{random.bits(qubo.size())};
  const RunResult outcome = minimise(qubo, IdleSampler(), settings);
  EXPECT_EQ(outcome.solutions.front().bits, settings.start->bits);
  EXPECT_EQ(outcome.subproblems(), 400);
}

TEST(Decomposition, ChainsLongerThanASubproblemMoveWhole) {
  Random random(82);
  const Qubo spins = random_qubo(10, 0.7, random);
  const Qubo qubo = with_chains(spins, 8);
  SolverSettings settings = alone_for(20'000);
  settings.target = all_energies(spins).front();
  std::size_t followers_seen = 0;
  Observer observer;
  observer.on_subproblem = [&](const Qubo& part, const SubproblemMeaning& meaning) {
    EXPECT_LE(part.size(), 6);
    followers_seen += meaning.followers.size();
  };
  EXPECT_EQ(minimise(qubo, TabuSampler(6), settings, observer).solutions.front().energy, *settings.target);
  EXPECT_GT(followers_seen, 0);
}

TEST(Decomposition, ASubproblemOfBlocksHasTheEnergiesOfWhatItStandsFor) {
  Random random(83);
  const Qubo qubo = random_qubo(12, 0.5, random);
  const SubproblemWatcher watcher = [&](const Qubo& part, const SubproblemMeaning& meaning) {
    std::set<double> constants;
    for (std::size_t state = 0; state < 16; ++state) {
      Bits whole(12);
      for (std::size_t k = 0; k < 4; ++k) whole[meaning.variables[k]] = state >> k & 1;
      for (const auto& [v, leader, is_opposite] : meaning.followers)
        whole[v] = whole[leader] ^ (is_opposite ? 1 : 0);
      constants.insert(plain_energy(qubo.terms(), whole) - plain_energy(part.terms(), bits_of(state, 4)));
    }
    EXPECT_EQ(constants.size(), 1);
  };
  const TabuSampler sampler;
  const Stop never;
  Partitioner partitioner(qubo, sampler, watcher, 1, never);
  partitioner.start_from(qubo.evaluated(random.bits(12)));
  partitioner.cover_blocks(Blocks({0, 1, 2, 3, 3, 2, 1, 0, 0, 0, 1, 2}));
  EXPECT_TRUE(partitioner.solve_next());
  EXPECT_EQ(partitioner.current().energy, qubo.energy(partitioner.current().bits));
}

TEST(Decomposition, EliminationAloneReachesTheProvedOptimumOfATorus) {
  Random random(84);
  const Qubo qubo = torus_glass(8, random);
  const RunResult proved = minimise(qubo, TabuSampler(), {});
  ASSERT_TRUE(proved.proved_optimal());
  SolverSettings settings = alone_for(2000);
  settings.target = proved.solutions.front().energy;
  const RunResult outcome = minimise(qubo, *built_in_sampler(qubo), settings);
  EXPECT_EQ(outcome.reason, StopReason::target);
  EXPECT_EQ(outcome.found_by, "elimination sampler");
}

TEST(Transcription, TakesTheBetterRegionOfEachReply) {
  // Two pairs, each best with both set, and with a barrier on the way there.
  const Qubo qubo(4, {{0, 0, 2}, {1, 1, 2}, {0, 1, -5}, {2, 2, 2}, {3, 3, 2}, {2, 3, -5}});
  const std::vector<Solution> replies{qubo.evaluated({1, 1, 1, 0}), qubo.evaluated({0, 1, 1, 1})};
  EXPECT_EQ(transcribe(qubo, Bits(4), replies), Bits(4, 1));
}

}  // namespace kiln
