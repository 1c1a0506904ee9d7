#pragma once

#include "tools/flags/emulator_options.hpp"
#include "tools/qubo/commands.hpp"

namespace kiln {

// What `qubo sample` and `qubo spectrum` work on.
struct EmulatorInput {
  // Reads the files that the flags name, and reports warnings.
  EmulatorInput(const CommandFiles& files, const EmulatorOptions& options);

  // Finds chains, if there is a chip and none were given.
  void embed(const EmbeddingSettings& search);
  [[nodiscard]] std::optional<Hardware> hardware() const {
    return chip ? std::optional(Hardware{*chip, chains}) : std::nullopt;
  }

  QuboFile problem;
  std::optional<Chip> chip;
  Embedding chains;
  EmulatorSettings settings;
};

}  // namespace kiln
