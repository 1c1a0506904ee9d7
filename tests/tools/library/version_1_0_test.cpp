#include <gtest/gtest.h>

#include <future>
#include <kiln/kiln.hpp>

// What a program written against the header of version 1.0 may do. Never edit this to make it compile.
TEST(Library, ProgramsOfVersion10StillCompileAndBehaveAlike) {
  const kiln::v1::Model model(2, {{0, 0, 3}, {1, 1, -1}});
  const auto [bits, energy, proved, found_by] = kiln::solve(model);
  EXPECT_EQ(bits, (kiln::Assignment{0, 1}));
  EXPECT_EQ(energy, -1);
  EXPECT_TRUE(proved && !found_by.empty());

  const kiln::SolveOptions in_order{true, {}, 10, 50, 1, 1, {}, nullptr, "", 0, false};
  EXPECT_EQ(std::async(kiln::solve, model, in_order).get().energy, 3);
  const auto energy_of = &kiln::Model::energy;
  EXPECT_EQ((model.*energy_of)({1, 1}), 2);
  EXPECT_EQ(kiln::Model(0, {}).size(), 0);

  EXPECT_EQ(kiln::embed(model, {"chimera:1", 30, 1, 1}).size(), 2);
  const auto [sampled, sampled_energy, broken] = kiln::sample(model, {"", 4, 100, {}, 1, 1}).front();
  EXPECT_EQ(sampled, bits);
  EXPECT_EQ(sampled_energy + static_cast<double>(broken), -1);
}

// If a size changes, binaries built against the old header break. Raise the binary interface, in the header's
// inline namespace and the library's CMakeLists.txt, and record the new sizes here.
#if defined(__x86_64__) && defined(__GLIBCXX__)
TEST(Library, TheLayoutIsThatOfItsBinaryInterface) {
  namespace abi = kiln::v3;
  const std::vector<std::size_t> sizes{sizeof(abi::SolveOptions),
                                       sizeof(abi::EmbedOptions),
                                       sizeof(abi::SampleOptions),
                                       sizeof(abi::Result),
                                       sizeof(abi::FullResult),
                                       sizeof(abi::Sample),
                                       sizeof(abi::SolveProgress),
                                       sizeof(abi::CountedSolution),
                                       sizeof(abi::Model),
                                       sizeof(abi::ConstrainedOptions),
                                       sizeof(abi::ConstrainedResult)};
  EXPECT_EQ(sizes, (std::vector<std::size_t>{512, 112, 344, 72, 192, 40, 40, 40, 16, 144, 184}));
}
#endif
