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
  std::vector<Qubit> qubits{};  // Their numbers on the chip, or else those of their variables.
  // These two are by qubit, or empty where all are 0.
  std::vector<double> anneal_offsets{};
  std::vector<double> flux_biases{};
};

std::vector<Variable> chain_of_qubits(const std::vector<std::uint32_t>& chain_lengths);

// Uniform torque compensation: sqrt(2) times the root-mean-square pull of a variable's couplers.
double torque_compensation(const Ising& logical);

// Spreads each bias over its chain and each coupling over the couplers between its chains, and binds the
// chains, with one strength for all or one for each. The embedding must be valid.
PhysicalProblem program_chip(const Ising& logical, const Graph& hardware, const Embedding& chains,
                             const std::vector<double>& chain_strengths);
// The problem's own graph as the hardware.
PhysicalProblem program_directly(const Ising& logical);
// The same problem with its qubits in the order of these chains' members, each turned so that its chain is
// whole when all agree. Every chain of `problem` must be one qubit.
PhysicalProblem regrouped(const PhysicalProblem& problem, const InferredChains& chains);
// The problem that is left while every chain is whole, with one qubit for each.
PhysicalProblem with_whole_chains(const PhysicalProblem& problem);

// By what factor the weights pass the ranges of the chip's device; below 1 if they leave room. With
// `any_gauge`, in the worst of the gauges that flip whole chains.
double excess_over_ranges(const PhysicalProblem& problem, const Chip* chip, bool any_gauge);
void scale_down(PhysicalProblem& problem, double excess);

// Whether any bias is more than what rounding leaves on the way from bits to spins. They must be in range.
bool has_biases(const Ising& ising);

// Flips the sign convention of the qubits whose bit is set. The spectrum stays the same.
void apply_gauge(Ising& ising, const Bits& gauge);

struct ControlErrors {
  unsigned bits = 0;         // Of each weight's range; 0 for no rounding.
  double noise = 0;          // The standard deviation of each weight's error.
  double coupler_error = 0;  // That of a further error on each coupler, as a share of its weight.
};

// Rounds each weight, and then adds Gaussian errors. Returns how many weights were rounded to 0.
std::size_t apply_control_errors(Ising& ising, const Device& device, ControlErrors errors, Random& random);

}  // namespace kiln
