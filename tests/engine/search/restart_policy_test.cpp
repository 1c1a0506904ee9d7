#include "engine/search/qubo/restart_policy.hpp"

#include "engine/qubo/hamming.hpp"
#include "tests/support.hpp"

namespace kiln {
namespace {

constexpr std::size_t kBits = 200;
constexpr std::size_t kChildren = 4;

// Makes one run that ends as given, and returns its parents. They are empty for random bits.
Parents parents_of_run(RestartPolicy& policy, const Solution* best, const Bits& result, double energy,
                       Random& random) {
  const Parents* parents = policy.begin_run(best, random);
  Parents copy = parents != nullptr ? *parents : Parents();
  policy.end_run(result, energy);
  return copy;
}

TEST(RestartPolicy, HasChildrenOnlyAfterARunWithoutARecord) {
  Random random(1);
  RestartPolicy policy(kChildren);
  const Solution best{{1, 1}, -9};
  EXPECT_EQ(parents_of_run(policy, nullptr, {0, 1}, -1, random).first, Bits());
  EXPECT_EQ(parents_of_run(policy, &best, {0, 1}, -2, random).first, Bits());
  EXPECT_EQ(parents_of_run(policy, &best, {0, 1}, -2, random).first, Bits());
  const Parents reheat = parents_of_run(policy, &best, {0, 1}, -3, random);
  EXPECT_EQ(reheat.first, best.bits);
  EXPECT_EQ(reheat.second, best.bits);
  EXPECT_EQ(parents_of_run(policy, &best, {0, 1}, -2, random).first, Bits());
  for (const std::size_t expected : {std::size_t{2}, std::size_t{3}, kChildren, kChildren}) {
    std::size_t children = 0;
    while (children < 100 && !parents_of_run(policy, &best, {0, 1}, -2, random).first.empty()) ++children;
    EXPECT_EQ(children, expected);
  }
}

TEST(RestartPolicy, LeavesABestSolutionThatBringsNothingUntilThereIsANewOne) {
  Random random(2);
  RestartPolicy policy(kChildren);
  const auto reheats_in_many_runs = [&](const Solution& best) {
    int reheats = 0;
    for (int run = 0; run < 100; ++run)
      reheats += parents_of_run(policy, &best, {0, 1}, -2, random).first == best.bits ? 1 : 0;
    return reheats;
  };
  EXPECT_GT(reheats_in_many_runs({{1, 1}, -9}), 0);
  EXPECT_EQ(reheats_in_many_runs({{1, 1}, -9}), 0);
  EXPECT_GT(reheats_in_many_runs({{1, 0}, -10}), 0);
}

TEST(RestartPolicy, AWideValleyDoesNotCrowdOutAHigherOne) {
  Random random(3);
  RestartPolicy policy(kChildren);
  const Bits bottom = random.bits(kBits);
  const Bits higher = random.bits(kBits);
  parents_of_run(policy, nullptr, higher, -1, random);
  parents_of_run(policy, nullptr, bottom, -9, random);
  int late_children_of_both = 0;
  for (std::size_t run = 0; run < kBits; ++run) {
    // Each result is a neighbour of the bottom, or the mirror image of one.
    Bits result = bottom;
    for (std::size_t v = 0; v < kBits; ++v) result[v] ^= (v == run ? 1 : 0) ^ run % 2;
    const Parents parents = parents_of_run(policy, nullptr, result, -5, random);
    if (parents.first.empty()) continue;
    EXPECT_TRUE(parents.first == bottom || parents.first == higher);
    EXPECT_LE(2 * hamming_distance(parents.first, parents.second), kBits);
    if (run > kBits / 2 && parents.first != parents.second) ++late_children_of_both;
  }
  EXPECT_GT(late_children_of_both, 0);
}

}  // namespace
}  // namespace kiln
