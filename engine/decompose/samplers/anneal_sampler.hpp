#pragma once

#include "embed/native/clique.hpp"
#include "engine/decompose/samplers/sampler.hpp"
#include "engine/emulator/chains/chains.hpp"
#include "engine/emulator/emulator.hpp"

namespace kiln {

enum class EmbeddingMethod { automatic, clique, grow };

// The defaults for subproblems: many short anneals gain more than a few long ones.
inline EmulatorSettings subproblem_emulation() {
  EmulatorSettings settings;
  settings.sweeps = 50;
  settings.polish = true;
  return settings;
}

// Embeds each subproblem in a chip, and samples it with the emulator.
class AnnealSampler final : public Sampler {
 public:
  // A size of 0 means as large as the chip allows for this problem.
  AnnealSampler(Chip chip, EmulatorSettings settings, const Qubo& qubo, std::size_t size,
                EmbeddingMethod method);
  // Uses these chains, which must be a valid embedding of the whole problem.
  AnnealSampler(Chip chip, EmulatorSettings settings, Embedding whole);

  [[nodiscard]] std::string name() const override { return "anneal"; }
  [[nodiscard]] std::size_t size_limit() const override { return size_; }
  [[nodiscard]] Calls calls() const override { return Calls::at_least_once; }
  [[nodiscard]] bool takes_blocks() const override { return whole_.empty(); }
  [[nodiscard]] bool needs_own_variables() const override { return !whole_.empty(); }

  Selection select(const Qubo& qubo, Frontier& frontier, std::uint64_t seed, const Stop& stop) const override;
  // Grows chains where those come out shorter than the clique's.
  Selection select_once(const Qubo& qubo, Frontier& frontier, std::uint64_t seed,
                        const Stop& stop) const override;
  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& stop) const override;

 private:
  Selection grow(const Qubo& qubo, Frontier& frontier, std::uint64_t seed, const Stop& stop) const;

  Chip chip_;
  CliqueCache cliques_{chip_, CliqueSearch::quick};
  EmulatorSettings settings_;
  Embedding whole_;
  std::size_t size_ = 0;
  EmbeddingMethod method_ = EmbeddingMethod::clique;
  bool grows_ = false;  // On the given problem.
};

}  // namespace kiln
