#include <mutex>
#include <set>
#include <thread>

#include "embed/heuristic/heuristic.hpp"
#include "engine/decompose/samplers/anneal_sampler.hpp"
#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/search/qubo/annealing/split_annealing.hpp"
#include "engine/solver.hpp"
#include "tests/engine/combinatorial_models.hpp"
#include "tests/engine/search/sample_problems.hpp"

// Everything that runs in parallel. These also run under the race detector.
namespace kiln {
namespace {

template <class Work>
void expect_same_on_one_and_two_threads(Work work) {
  std::vector<decltype(work())> results;
  for (const std::size_t threads : {1, 2}) with_threads(threads, [&] { results.push_back(work()); });
  EXPECT_EQ(results[0], results[1]);
}

Bits solved(const Qubo& qubo, const Sampler& sampler) {
  SolverSettings settings;
  settings.workers = 2;
  settings.repeats = 4;
  return minimise(qubo, sampler, settings).solutions.front().bits;
}

}  // namespace

TEST(Threads, MethodsInTheBackgroundRepeatThemselves) {
  Random random(71);
  const IntegerModel model = set_cover_model(150, 400, random).build();
  expect_same_on_one_and_two_threads([&] {
    SolverSettings settings;
    settings.workers = 2;
    settings.repeats = 12;
    settings.search.disabled = {"repairs", "weighting", "annealing"};
    RunResult outcome = minimise(model, TabuSampler(), settings);
    std::vector<Work> work;
    work.reserve(outcome.ledger.methods.size());
    for (const MethodStatistics& method : outcome.ledger.methods) work.push_back(method.work);
    EXPECT_TRUE(outcome.ledger.of("branch and cut").work > 0 &&
                outcome.ledger.of("neighbourhood search").work > 0);
    return std::tuple(outcome.solutions.front().values, outcome.claim.bound, work);
  });
}

TEST(Threads, AProofRepeatsItself) {
  Random random(73);
  // The first has real weights, and so has to branch. The second is sparse, so both relaxations begin on it.
  for (const Qubo& qubo : {random_qubo(26, 0.9, random, 1.0 / 3), torus_glass(9, random)}) {
    expect_same_on_one_and_two_threads([&] {
      SolverSettings settings;
      settings.workers = 3;
      settings.search.proves = true;
      settings.search.disabled = {"presolve", "structure"};
      const RunResult outcome = minimise(qubo, TabuSampler(), settings);
      EXPECT_TRUE(outcome.proved_optimal() && outcome.ledger.counters["nodes"] > 1);
      return std::tuple(outcome.solutions.front().bits, outcome.ledger.counters["nodes"], outcome.passes);
    });
  }
}

// Rounds of several turns hand their tasks to whichever thread is free.
TEST(Threads, LongRoundsRepeatThemselvesAndCountEachPass) {
  Random random(72);
  const Qubo qubo = torus_glass(18, random);
  expect_same_on_one_and_two_threads([&] {
    SolverSettings settings;
    settings.workers = 3;
    settings.repeats = 25;
    settings.search.disabled = {"presolve", "decomposition"};
    std::vector<Energy> bests;
    std::uint64_t ticks = 0;
    Observer observer;
    observer.on_tick = [&](const RunProgress& /*progress*/) { ++ticks; };
    observer.on_pass = [&](const RunProgress& progress) {
      EXPECT_EQ(progress.passes, bests.size());
      bests.push_back(progress.best.energy);
    };
    const RunResult outcome = minimise(qubo, TabuSampler(), settings, observer);
    EXPECT_LT(ticks, outcome.passes);
    EXPECT_EQ(outcome.passes + 1, bests.size());
    EXPECT_GT(std::count(bests.begin(), bests.end(), bests.back()), 25);
    return std::tuple(outcome.solutions.front().bits, outcome.passes, outcome.longest_wait);
  });
}

TEST(Threads, ABackgroundTaskPassesOnWhatItThrows) {
  Cores cores(1);
  BackgroundTask task(cores.take(1), [] { throw InputError("from the task"); });
  EXPECT_EQ(error_of([&] { task.wait(); }), "from the task");
  EXPECT_EQ(cores.free(), 1);
}

// Without this, the comparisons below could be of a run with itself.
TEST(Threads, AreAsManyAsAskedFor) {
  for (const std::size_t threads : {std::size_t{1}, std::min<std::size_t>(2, available_threads())}) {
    std::mutex mutex;
    std::set<std::thread::id> seen;
    const auto count_with_this = [&] {
      const std::lock_guard lock(mutex);
      seen.insert(std::this_thread::get_id());
      return seen.size();
    };
    const Stop patience(nullptr, 60);
    with_threads(threads, [&] {
      parallel_for(64, [&](std::size_t /*index*/) {
        while (count_with_this() < threads && !patience.requested()) std::this_thread::yield();
      });
    });
    EXPECT_EQ(seen.size(), threads);
  }
}

TEST(Threads, DoNotChangeTheSearch) {
  Random random(30);
  for (const Qubo& qubo : {torus_glass(20, random), random_qubo(120, 0.8, random, 0.1)}) {
    expect_same_on_one_and_two_threads([&] { return solved(qubo, TabuSampler()); });
  }
}

TEST(Threads, DoNotChangeTheSearchOfAModel) {
  for (const Qubo& qubo : sample_problems())
    expect_same_on_one_and_two_threads([&] { return solved(qubo, TabuSampler()); });
}

TEST(Threads, DoNotChangeSideRuns) {
  Random random(34);
  const Qubo qubo = torus_glass(12, random);
  SolverSettings settings;
  settings.workers = 4;
  settings.repeats = 25;
  settings.search.disabled = {kPresolve, kTabu};
  expect_same_on_one_and_two_threads(
      [&] { return minimise(qubo, EliminationSampler(), settings).solutions.front().bits; });
}

TEST(Threads, DoNotChangeThePartitioningOnItsOwn) {
  Random random(35);
  const Qubo qubo = torus_glass(14, random);
  SolverSettings settings;
  settings.workers = 3;
  settings.decomposition = {Choice::disagreement, true, 400};
  expect_same_on_one_and_two_threads(
      [&] { return minimise(qubo, EliminationSampler(), settings).solutions.front().bits; });
}

TEST(Threads, DoNotChangeASplitAnneal) {
  Random random(36);
  const Qubo qubo = random_qubo(200, 0.05, random);
  const Stop never;
  expect_same_on_one_and_two_threads([&] {
    SplitAnnealing annealing(qubo, Bits(qubo.size()), 3, 1, never);
    annealing.next_run();
    return annealing.next_run();
  });
}

TEST(Threads, DoNotChangeAnnealedSubproblems) {
  Random random(31);
  const Qubo qubo = torus_glass(9, random);
  for (const EmbeddingMethod method : {EmbeddingMethod::clique, EmbeddingMethod::grow}) {
    expect_same_on_one_and_two_threads([&] {
      return solved(qubo,
                    AnnealSampler(*chip_from_name("chimera:4"), subproblem_emulation(), qubo, 0, method));
    });
  }
}

TEST(Threads, DoNotChangeReads) {
  Random random(32);
  const Qubo qubo = torus_glass(8, random);
  EmulatorSettings settings;
  settings.reads = 150;
  settings.sweeps = 10;
  expect_same_on_one_and_two_threads([&] {
    std::vector<Bits> all;
    for (const Read& read : emulate(qubo, std::nullopt, settings, {}, 5).kept)
      all.push_back(read.solution.bits);
    return all;
  });
}

TEST(Threads, DoNotChangeAnEmbedding) {
  Random random(33);
  const Graph source = interaction_graph(torus_glass(5, random));
  const Chip chip = *chip_from_name("pegasus:4");
  EmbeddingSettings settings;
  settings.effort = 0.1;
  settings.for_each = parallel_for;
  expect_same_on_one_and_two_threads(
      [&] { return find_embedding(source, chip, CliqueCache(chip), settings); });
}

TEST(Threads, PassOnWhatATaskThrows) {
  EXPECT_THROW(parallel_for(8,
                            [](std::size_t index) {
                              if (index == 5) throw SamplerError("five");
                            }),
               SamplerError);
}

}  // namespace kiln
