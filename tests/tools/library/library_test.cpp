#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <kiln/kiln.hpp>
#include <set>

namespace {

// A ring of 40 that wants neighbours to differ, and one variable without a weight. Its optimum is -40.
kiln::Model ring_model() {
  std::vector<kiln::Entry> entries;
  for (std::size_t v = 0; v < 40; ++v) entries.insert(entries.end(), {{v, v, -2}, {v, (v + 1) % 40, 2}});
  return {41, entries};
}

}  // namespace

TEST(Library, SolvesInBothSenses) {
  const kiln::Result least = kiln::solve(ring_model());
  EXPECT_EQ(least.energy, -40);
  EXPECT_EQ(ring_model().energy(least.bits), -40);
  EXPECT_TRUE(least.proved_optimal);
  kiln::SolveOptions options;
  options.maximise = true;
  EXPECT_EQ(kiln::solve(kiln::Model(2, {{0, 0, 3}, {1, 1, -1}}), options).energy, 3);
}

TEST(Library, ACustomSamplerDoesTheWork) {
  kiln::SolveOptions options;
  options.partition_only = true;
  options.subproblem_size = 6;
  options.target = -38;
  options.timeout = 60;
  options.sampler = [](const kiln::Model& part) {
    std::vector<kiln::Assignment> all(std::size_t{1} << part.size());
    for (std::size_t state = 0; state < all.size(); ++state) {
      for (std::size_t v = 0; v < part.size(); ++v) all[state].push_back(state >> v & 1);
    }
    return all;
  };
  const kiln::Result result = kiln::solve(ring_model(), options);
  EXPECT_LE(result.energy, -38);
  EXPECT_EQ(result.found_by, "custom sampler");
  options.sampler = [](const kiln::Model&) { return std::vector<kiln::Assignment>{{1}}; };
  EXPECT_THROW(kiln::solve(ring_model(), options), kiln::Error);
}

TEST(Library, EmbedsAndSamples) {
  kiln::EmbedOptions embedding;
  embedding.topology = "chimera:4";
  EXPECT_EQ(kiln::embed(ring_model(), embedding).size(), 41);
  kiln::SampleOptions sampling;
  sampling.topology = "chimera:4";
  sampling.reads = 32;
  EXPECT_EQ(kiln::sample(ring_model(), sampling).front().energy, -40);
}

TEST(Library, ThrowsOneKindOfError) {
  EXPECT_THROW(kiln::Model::read("/no/such/file"), kiln::Error);
  EXPECT_THROW(kiln::Model(1, {{0, 1, 1}}), kiln::Error);
  kiln::EmbedOptions options;
  options.topology = "chimera:1";
  EXPECT_THROW(kiln::embed(ring_model(), options), kiln::Error);
}

TEST(Library, AnOffsetIsPartOfEveryEnergy) {
  const std::int64_t rows[] = {0, 1, 1};
  const std::int64_t columns[] = {0, 1, 0};
  const double weights[] = {-1, -2, 4};
  const double matrix[] = {-1, 1, 3, -2};
  for (const kiln::Model& model : {kiln::Model::from_arrays(2, 3, rows, columns, weights, 10),
                                   kiln::Model::from_matrix(2, matrix, 10)}) {
    EXPECT_EQ(model.energy({1, 1}), 11);
    EXPECT_EQ(kiln::solve(model).energy, 8);
    EXPECT_EQ(kiln::sample(model).front().energy, 8);
    kiln::SolveOptions options;
    options.maximise = true;
    options.target = 11;
    const kiln::FullResult most = kiln::solve_fully(model, options);
    EXPECT_EQ(most.best.energy, 11);
    EXPECT_EQ(most.stop_reason, "target");
  }
  const std::int64_t negative[] = {-1};
  EXPECT_THROW(kiln::Model::from_arrays(2, 1, negative, columns, weights), kiln::Error);
  EXPECT_THROW(kiln::Model::from_matrix(2, matrix, NAN), kiln::Error);
}

TEST(Library, ListsDistinctSolutionsWithCounts) {
  kiln::SolveOptions options;
  options.solutions = 5;
  const kiln::FullResult result = kiln::solve_fully(ring_model(), options);
  ASSERT_EQ(result.solutions.size(), 5);
  std::set<kiln::Assignment> distinct;
  for (const kiln::CountedSolution& solution : result.solutions) {
    distinct.insert(solution.bits);
    EXPECT_EQ(solution.energy, ring_model().energy(solution.bits));
    // The ring has two optima, and a defect costs 2.
    EXPECT_EQ(solution.energy, distinct.size() <= 2 ? -40 : -38);
  }
  EXPECT_EQ(distinct.size(), 5);
  EXPECT_GT(result.solutions.front().count, 3);
}

TEST(Library, ReportsProgressAndCanBeCancelled) {
  kiln::SolveOptions options;
  options.solutions = 2;  // No proof ends the run.
  options.target = -1000;
  options.cancellation.emplace();
  std::vector<double> energies;
  options.on_progress = [&](const kiln::SolveProgress& progress) {
    EXPECT_EQ(progress.energy, ring_model().energy(progress.bits));
    energies.push_back(progress.energy);
    if (progress.passes == 3) options.cancellation->cancel();
  };
  const kiln::FullResult result = kiln::solve_fully(ring_model(), options);
  EXPECT_EQ(result.stop_reason, "cancelled");
  EXPECT_EQ(result.passes, 3);
  EXPECT_TRUE(std::is_sorted(energies.rbegin(), energies.rend()));
  EXPECT_EQ(energies.back(), result.best.energy);

  kiln::SampleOptions sampling;
  sampling.cancellation = options.cancellation;
  EXPECT_TRUE(kiln::sample(ring_model(), sampling).empty());
}

TEST(Library, WhatACallbackThrowsComesOut) {
  kiln::SolveOptions options;
  options.sampler = [](const kiln::Model&) -> std::vector<kiln::Assignment> { throw std::bad_alloc(); };
  EXPECT_THROW(kiln::solve(ring_model(), options), std::bad_alloc);
}

TEST(Library, AWarmSamplerSeesTheCurrentBits) {
  kiln::SolveOptions options;
  options.partition_only = true;
  options.repeats = 0;
  options.start = kiln::Assignment(41);
  (*options.start)[7] = 1;
  std::vector<kiln::Assignment> seen;
  options.warm_sampler = [&](const kiln::Model& /*part*/, const kiln::Assignment& current) {
    seen.push_back(current);
    return std::vector<kiln::Assignment>{current};
  };
  EXPECT_EQ(kiln::solve(ring_model(), options).bits, *options.start);
  ASSERT_EQ(seen.size(), 1);
  EXPECT_EQ(seen.front(), kiln::Assignment(options.start->begin(), options.start->end() - 1));
}

TEST(Library, TakesATargetGraphAndTheEmulatorsControls) {
  const kiln::Model triangle(3, {{0, 0, -3}, {1, 1, -2}, {2, 2, -1}, {0, 1, 4}, {1, 2, 4}, {0, 2, 4}});
  const kiln::TargetGraph square{{10, 11}, {11, 12}, {12, 13}, {13, 10}};
  kiln::EmbedOptions embedding;
  embedding.target_graph = square;
  kiln::SampleOptions sampling;
  sampling.target_graph = square;
  sampling.chains = kiln::embed(triangle, embedding);
  EXPECT_EQ(sampling.chains[0].size() + sampling.chains[1].size() + sampling.chains[2].size(), 4);
  EXPECT_EQ(kiln::sample(triangle, sampling).front().energy, -3);

  // Without heat or a transverse field, a reverse anneal stays in the local minimum where it starts.
  sampling.start = kiln::Assignment{0, 0, 1};
  sampling.emulator.reverse = 0.9;
  sampling.emulator.schedule = {{0, 0, 1000}, {1, 0, 1000}};
  for (const kiln::Sample& read : kiln::sample(triangle, sampling)) EXPECT_EQ(read.bits, *sampling.start);
  sampling.emulator.slices = 0;
  EXPECT_THROW(kiln::sample(triangle, sampling), kiln::Error);

  kiln::SolveOptions solving;
  solving.target_graph = square;
  solving.partition_only = true;
  solving.target = -3;
  solving.start = kiln::Assignment(3);
  EXPECT_EQ(kiln::solve(triangle, solving).found_by, "anneal sampler");
}

TEST(Library, SolvesAModelWithConstraints) {
  using kiln::ConstrainedModel;
  // The most of x y + 3 s, with x^2 + 2 y <= 30, and a cost of 2 for each unit by which x + s is above 3.
  ConstrainedModel model;
  model.variables = {{0, ConstrainedModel::kNoBound}, {0, ConstrainedModel::kNoBound}, {0, 0, true}};
  model.objective = {{1, {0, 1}}, {3, {2}}};
  model.rows.push_back({{{1, {0, 0}}, {2, {1}}}, -ConstrainedModel::kNoBound, 30});
  model.rows.push_back(
      {{{1, {0}}, {1, {2}}}, -ConstrainedModel::kNoBound, 3, ConstrainedModel::SoftCost{2, 0}});
  kiln::ConstrainedOptions options;
  options.maximise = true;
  const kiln::ConstrainedResult best = kiln::solve_constrained(model, options);
  EXPECT_EQ(best.values, (std::vector<std::int64_t>{3, 10, 1}));
  EXPECT_EQ(best.status, "optimal");
  EXPECT_TRUE(best.objective == 31 && best.bound == 31 && best.violation == 0);

  model.rows.push_back({{{1, {1}}}, 16});
  const kiln::ConstrainedResult none = kiln::solve_constrained(model, options);
  EXPECT_TRUE(none.status == "infeasible" && none.violation > 0 && !none.bound);

  options.start = {0, 0, 0};
  EXPECT_THROW(kiln::solve_constrained(model, options), kiln::Error);
  model.rows.push_back({{{1, {3}}}, 0});
  EXPECT_THROW(kiln::solve_constrained(model), kiln::Error);
}

TEST(Library, ProvesOnRequest) {
  // At most one of each two neighbours on a ring of 201.
  constexpr std::size_t kSize = 201;
  kiln::ConstrainedModel model;
  model.variables.resize(kSize);
  std::vector<kiln::Entry> entries;
  for (std::size_t v = 0; v < kSize; ++v) {
    model.objective.push_back({1, {v}});
    model.rows.push_back({{{1, {v}}, {1, {(v + 1) % kSize}}}, 0, 1});
    entries.insert(entries.end(), {{v, v, 1}, {v, (v + 1) % kSize, -2}});
  }
  kiln::ConstrainedOptions options;
  options.maximise = options.prove = true;
  const kiln::ConstrainedResult result = kiln::solve_constrained(model, options);
  EXPECT_TRUE(result.status == "optimal" && result.bound == 100 && !result.proved_by.empty());

  kiln::SolveOptions of_qubo;
  of_qubo.maximise = of_qubo.prove = true;
  const kiln::FullResult full = kiln::solve_fully(kiln::Model(kSize, entries), of_qubo);
  EXPECT_TRUE(full.best.proved_optimal && full.bound == 100 && full.proved_by == "presolve");
  of_qubo.partition_only = true;
  EXPECT_THROW(kiln::solve(kiln::Model(kSize, entries), of_qubo), kiln::Error);
}
