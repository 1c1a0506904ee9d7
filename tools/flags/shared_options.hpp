#pragma once

#include <optional>

#include "embed/embedding.hpp"
#include "tools/flags/read_options.hpp"

// Groups of flags that several programs take, each declared once.
namespace kiln {

using FileOpener = std::function<TextInput(const std::string& path)>;

// The path given, or standard input if that is not a terminal.
std::string input_path(const std::string& given);

inline constexpr const char* kSeedHelp = "The random seed. The default is fixed, so runs repeat.";
void declare_seed(Flags& options, std::uint64_t& seed);
// 0 stands for every available core.
void declare_threads(Flags& options, std::size_t& threads);

struct ChipOptions {
  std::string topology;
  std::string dead_path;
  double qubit_yield = 1;
  double coupler_yield = 1;
  std::uint64_t defect_seed = 0;

  void declare(Flags& options);
  void declare_defects(Flags& options);
  [[nodiscard]] bool given() const {
    return !topology.empty() || !dead_path.empty() || qubit_yield < 1 || coupler_yield < 1;
  }
  [[nodiscard]] Chip load(const FileOpener& open, Warnings& warnings) const;
};

}  // namespace kiln
