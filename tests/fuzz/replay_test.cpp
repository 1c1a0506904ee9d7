#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>

#include "tests/fuzz/targets.hpp"

// A case lies in the folder of its target, and its name starts with "good" if a parser must accept it.
TEST(Fuzz, KeptCasesStillBehave) {
  int cases = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(KILN_FUZZ_CASES)) {
    if (!entry.is_regular_file()) continue;
    std::ifstream file(entry.path(), std::ios::binary);
    const bool accepted = kiln::run_fuzz_target(entry.path().parent_path().filename().string(),
                                                {std::istreambuf_iterator<char>(file), {}});
    EXPECT_EQ(accepted, entry.path().filename().string().starts_with("good")) << entry.path();
    ++cases;
  }
  EXPECT_GE(cases, 6);
}
