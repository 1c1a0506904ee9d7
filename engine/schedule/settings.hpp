#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

namespace kiln {

inline constexpr std::uint64_t kDefaultSeed = 20170101;

// The parts that --disable can name beside the methods, since they serve several.
inline constexpr std::string_view kPresolve = "presolve";
inline constexpr std::string_view kResampling = "resampling";
inline constexpr std::string_view kRecombination = "recombination";
inline constexpr std::string_view kStructure = "structure";
inline constexpr std::string_view kDecomposition = "decomposition";
inline constexpr std::string_view kSharing = "sharing";
// The two methods of which any problem needs one.
inline constexpr std::string_view kTabu = "tabu";
inline constexpr std::string_view kAnnealing = "annealing";

struct SearchSettings {
  // Parts can be switched off to measure what each contributes. The names must outlive this.
  std::vector<std::string_view> disabled{};
  std::size_t tenure = 0;  // 0 chooses one.
  bool proves = false;     // Whether the run goes on for a proof, and spends its effort on one.

  [[nodiscard]] bool uses(std::string_view part) const { return std::ranges::count(disabled, part) == 0; }
};

// What the scheduler and the methods know of the user's wishes.
struct RunSettings {
  SearchSettings search{};
  std::uint64_t seed = kDefaultSeed;
  // Searches run side by side. It changes the result; the size of the thread pool does not.
  std::size_t workers = 1;
  std::size_t solutions = 1;  // How many the user wants.
  bool report_ties = false;   // Whether all the optima of a small problem are of interest.
};

}  // namespace kiln
