#pragma once

#include <vector>

#include "embed/embedding.hpp"
#include "engine/emulator/chains/inferred_chains.hpp"
#include "engine/emulator/device.hpp"
#include "engine/qubo/ising.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

// An Ising problem on qubits, which are renumbered so that each variable's chain is consecutive.
struct PhysicalProblem {
  Ising ising;
  std::vector<std::uint32_t> chain_lengths;
  // What the logical weights were multiplied by to fit the hardware's ranges.
  double scale = 1;
  std::vector<Qubit> qubits{};  // Their numbers on the chip, if there is one.

  [[nodiscard]] std::vector<Variable> chain_of_qubits() const;
};

// Uniform torque compensation: sqrt(2) times the root-mean-square pull of a variable's couplers.
double torque_compensation(const Ising& logical);

// Spreads each bias over its chain and each coupling over the couplers between its chains, and binds the
// chains. The embedding must be valid.
PhysicalProblem program_chip(const Ising& logical, const Graph& hardware, const Embedding& chains,
                             double chain_strength);
// The problem's own graph as the hardware.
PhysicalProblem program_directly(const Ising& logical);
// The same problem with its qubits in the order of these chains' members, each turned so that its chain is
// whole when all agree. Every chain of `problem` must be one qubit.
PhysicalProblem regrouped(const PhysicalProblem& problem, const InferredChains& chains);

// By what factor the weights pass the ranges of the chip's device; below 1 if they leave room. With
// `any_gauge`, in the worst of the gauges that flip whole chains.
double excess_over_ranges(const PhysicalProblem& problem, const Chip* chip, bool any_gauge);
void scale_down(PhysicalProblem& problem, double excess);

// Flips the sign convention of the qubits whose bit is set. The spectrum stays the same.
void apply_gauge(Ising& ising, const Bits& gauge);

// Rounds each weight to `bits` bits of its range (0 for no rounding), then adds Gaussian errors.
// Returns how many weights were rounded to 0.
std::size_t apply_control_errors(Ising& ising, const Device& device, unsigned bits, double noise,
                                 Random& random);

}  // namespace kiln
