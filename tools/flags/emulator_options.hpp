#pragma once

#include "engine/emulator/emulator.hpp"
#include "tools/flags/shared_options.hpp"

namespace kiln {

// The flags of the annealing emulator.
class EmulatorOptions {
 public:
  EmulatorSettings settings;  // Set the defaults before declaring.
  ChipOptions chip;
  std::string embedding_path;
  bool reads_given = false;

  // A saved embedding, and a state to reverse from, make sense only for a problem that the user knows.
  void declare(Flags& options, bool for_users_problem = true);
  // These come after all other flags, so that they take no abbreviation from those.
  void declare_device_controls(Flags& options);
  // In place of those two: only the flags that shape the Hamiltonian.
  void declare_hamiltonian(Flags& options);

  [[nodiscard]] bool given() const { return controls_given_ || chip.given(); }
  // Checked. Values by qubit must lie on the chip, if there is one.
  [[nodiscard]] EmulatorSettings load_settings(const Chip* target, const FileOpener& open,
                                               Warnings& warnings) const;
  // The chain of each variable of problem.qubo, checked.
  [[nodiscard]] Embedding load_embedding(const FileOpener& open, const QuboFile& problem,
                                         const Chip& target) const;

 private:
  void add(Flags& options, const std::string& names, const std::string& placeholder, const std::string& help,
           const Flags::Setter& setter);
  void declare_chain_strength(Flags& options, const std::string& default_strength);
  void declare_schedule(Flags& options);
  void declare_embedding(Flags& options);
  void declare_controls_without_time(Flags& options, const std::string& fast_anneal_help);
  [[nodiscard]] Waveform anneal_waveform() const;

  std::string schedule_path_;
  std::optional<Value> anneal_offsets_;
  std::optional<Value> flux_biases_;
  std::optional<double> microseconds_;
  bool controls_given_ = false;
  bool sweeps_given_ = false;
  bool reverse_given_ = false;
};

}  // namespace kiln
