#pragma once

#include "engine/emulator/hamiltonian.hpp"
#include "engine/emulator/monte_carlo/byte_path_integral.hpp"
#include "engine/emulator/monte_carlo/path_integral.hpp"
#include "engine/emulator/monte_carlo/sweep_plan.hpp"
#include "engine/emulator/qubit_reads.hpp"

namespace kiln {

// Simulated quantum annealing of one problem in one gauge, in search mode or hardware mode.
class MonteCarlo {
 public:
  // `with_errors` is the physical problem of `programmed`, after its control errors. The other three must
  // outlive this.
  MonteCarlo(const ProgrammedProblem& programmed, PhysicalProblem with_errors,
             const EmulatorSettings& settings, const SweepPlan& plan);

  // Takes up to kLanes reads. `start` is by qubit, and empty unless the anneal is in reverse.
  [[nodiscard]] QubitReads anneal(std::size_t reads, const Bits& start, std::uint64_t seed,
                                  const Stop& stop) const;

 private:
  [[nodiscard]] std::size_t qubits() const { return problem_.ising.biases.size(); }
  [[nodiscard]] bool is_search() const { return settings_.mode == EmulatorMode::search; }
  // Whether the weights keep their ratios throughout, and all qubits share a transverse field.
  [[nodiscard]] bool has_steady_weights() const;
  [[nodiscard]] std::size_t count_sweeps_of_whole_chains() const;
  [[nodiscard]] double resolution() const;
  [[nodiscard]] MoveSet moves_in(std::size_t sweep, std::span<const Tunnelling> tunnelling) const;
  [[nodiscard]] Tunnelling tunnelling_in(std::size_t sweep, double a) const;

  // Each of these three runs its part of the plan, and throws Interrupted on a stop.
  void sweep_whole_chains(PathIntegral& qubit_paths, std::uint64_t seed, const Stop& stop) const;
  void sweep_qubits(PathIntegral& paths, const Stop& stop) const;
  void sweep_with_changing_weights(PathIntegral& paths, const Stop& stop) const;

  const ProgrammedProblem& programmed_;
  PhysicalProblem problem_;
  const EmulatorSettings& settings_;
  const SweepPlan& plan_;
  std::size_t slices_;
  double thermal_;                            // kT, in GHz.
  std::vector<std::uint32_t> moved_lengths_;  // The chains as the moves see them.
  // In the first sweeps of search mode sound chains only move whole, so one spin can stand for each.
  std::size_t sweeps_of_whole_chains_ = 0;
  std::optional<ByteWeights> chain_bytes_;
  std::optional<PimcWeights> chain_weights_;  // If they do not fit bytes.
  std::optional<PimcWeights> qubit_weights_;  // If they are steady.
};

}  // namespace kiln
