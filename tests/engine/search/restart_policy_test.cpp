#include "engine/search/qubo/restart_policy.hpp"

#include "tests/support.hpp"

namespace kiln {
namespace {

// Makes one run that ends as given, and returns what it has reheated. That is empty for random bits.
Bits parent_of_run(RestartPolicy& policy, const Solution* best, const Bits& result, double energy) {
  const Bits* parent = policy.begin_run(best);
  Bits reheated = parent != nullptr ? *parent : Bits();
  policy.end_run(result, energy);
  return reheated;
}

TEST(RestartPolicy, ReheatsOnlyAfterARunWithoutARecord) {
  RestartPolicy policy;
  const Solution best{{1, 1}, -9};
  EXPECT_EQ(parent_of_run(policy, nullptr, {0, 1}, -1), Bits());
  EXPECT_EQ(parent_of_run(policy, &best, {0, 1}, -2), Bits());
  EXPECT_EQ(parent_of_run(policy, &best, {0, 1}, -2), Bits());
  EXPECT_EQ(parent_of_run(policy, &best, {0, 1}, -3), best.bits);
  EXPECT_EQ(parent_of_run(policy, &best, {0, 1}, -2), Bits());
}

TEST(RestartPolicy, LeavesABestSolutionThatBringsNothingUntilThereIsANewOne) {
  RestartPolicy policy;
  const Solution best{{1, 1}, -9};
  const Bits own{0, 1};
  std::vector<Bits> parents;
  for (int run = 0; run < 100; ++run) {
    if (Bits parent = parent_of_run(policy, &best, own, -2); !parent.empty())
      parents.push_back(std::move(parent));
  }
  const auto first_own = std::find(parents.begin(), parents.end(), own);
  EXPECT_EQ(parents.front(), best.bits);
  ASSERT_NE(first_own, parents.end());
  EXPECT_EQ(std::count(first_own, parents.end(), best.bits), 0);

  const Solution better{{1, 0}, -10};
  const std::vector<Bits> next{parent_of_run(policy, &better, own, -2),
                               parent_of_run(policy, &better, own, -2)};
  EXPECT_EQ(std::count(next.begin(), next.end(), better.bits), 1);
}

}  // namespace
}  // namespace kiln
