#pragma once

#include <optional>

#include "formats/problems/format.hpp"
#include "tools/flags/flags.hpp"

namespace kiln {

// How a problem is read, and how its energies are shown.
struct ReadOptions {
  ReadSettings settings;
  bool maximise = false;  // Each program that has -m declares it.
  bool minimise = false;
  bool shows_objective = false;

  void declare(Flags& options);
  // These open a section, which must come after all that 1.0 had, so that --m and --o keep their meanings.
  void declare_sense(Flags& options);
  void declare_sense_and_objective(Flags& options, const std::string& objective_help);

  // The first refuses a model.
  [[nodiscard]] QuboFile read(TextInput& input, Warnings& warnings) const;
  [[nodiscard]] QuboOrModelFile read_either(TextInput& input, Warnings& warnings) const;
  // A model is always shown with its own objective.
  [[nodiscard]] EnergyScale shown_scale(GivenFile file) const;
  // What to tell the user if this energy, as it is shown, is not the file's own objective.
  [[nodiscard]] std::optional<std::string> remark_on(const QuboFile& problem, Energy energy) const;
  // Whether to maximise, if the user has said.
  [[nodiscard]] std::optional<bool> chosen_sense() const;
};

}  // namespace kiln
