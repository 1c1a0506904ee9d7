#include <gtest/gtest.h>

#include <kiln/kiln.hpp>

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
