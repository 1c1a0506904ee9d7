#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "engine/exact/background_method.hpp"

namespace kiln {

// The parts that --disable can name beside the methods, since they serve several.
inline constexpr std::string_view kPresolve = "presolve";
inline constexpr std::string_view kResampling = "resampling";
inline constexpr std::string_view kRecombination = "recombination";
inline constexpr std::string_view kStructure = "structure";
inline constexpr std::string_view kDecomposition = "decomposition";
// The two methods of which any problem needs one.
inline constexpr std::string_view kTabu = "tabu";
inline constexpr std::string_view kAnnealing = "annealing";

struct SearchSettings {
  // Parts can be switched off to measure what each contributes. The names must outlive this.
  std::vector<std::string_view> disabled;
  std::size_t tenure = 0;  // 0 chooses one.
  bool proves = false;     // Whether the run goes on for a proof, and spends its effort on one.

  [[nodiscard]] bool uses(std::string_view part) const {
    return std::find(disabled.begin(), disabled.end(), part) == disabled.end();
  }
};

}  // namespace kiln
