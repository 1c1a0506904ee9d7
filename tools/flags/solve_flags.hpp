#pragma once

#include "engine/decompose/samplers/anneal_sampler.hpp"
#include "engine/solver.hpp"
#include "formats/files/blocks.hpp"
#include "tools/flags/emulator_options.hpp"

namespace kiln {

enum class SamplerKind { tabu, anneal, elimination, outside, built_in };

// The flags that say how to read and solve a problem. qbsolv takes them, and so do the library's Options.
struct SolveFlags {
  SolveFlags() { emulator.settings = subproblem_emulation(); }

  // qbsolv puts each of these groups in its place among its other flags.
  void declare_classic(Flags& options);
  void declare_additions(Flags& options);
  void declare_later_sections(Flags& options);
  void declare_proofs(Flags& options);
  void declare_distance(Flags& options);
  // 2.5 takes an empty value for 0, and cuts the fraction off where it wants a whole number.
  enum class Wanted { real, whole };
  void add_classic_number(Flags& options, const std::string& names, const std::string& placeholder,
                          Wanted wanted, const std::string& help, const Flags::Setter& setter);

  // Checks the flags against each other, and works out the sampler and its size.
  void settle(bool has_outside_sampler);
  // Any but an outside one.
  [[nodiscard]] std::unique_ptr<Sampler> make_sampler(GivenFile file, const FileOpener& open,
                                                      Warnings& warnings) const;
  // The settings for the engine, and the seconds that it gets.
  [[nodiscard]] SolverSettings settings_for(GivenFile file) const;
  [[nodiscard]] double seconds() const { return timeout < 0 ? Stop::kNoLimit : timeout; }

  ReadOptions read;
  std::optional<Energy> target;
  double timeout = kLegacyTimeout;
  std::size_t threads = 0;
  SolverSettings solver;
  EmulatorOptions emulator;
  EmbeddingMethod embedding_method = EmbeddingMethod::automatic;
  std::optional<std::size_t> asked_size;
  std::optional<SamplerKind> asked_sampler;
  std::vector<std::string> remarks;

  // These two are settled last.
  SamplerKind sampler = SamplerKind::built_in;
  std::size_t subproblem_size = kDefaultSubproblemSize;  // 0 suits the sampler.
};

}  // namespace kiln
