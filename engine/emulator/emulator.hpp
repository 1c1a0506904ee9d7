#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/emulator/programming.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

struct Read {
  Solution solution;
  std::size_t broken_chains = 0;
};

struct Reads {
  std::vector<Read> kept;  // In the order taken, which the number of threads does not change.
  std::size_t taken = 0;   // Fewer than asked for after a stop.
  std::size_t broken_chains = 0;
  std::vector<std::size_t> breaks_by_chain;  // In how many reads each was broken.
  double chain_strength = 0;
  double spin_sweeps = 0;           // The effort, in updates of one spin in one slice and lane.
  std::size_t weights = 0;          // On the qubits and couplers.
  std::size_t lost_weights = 0;     // Those that the precision rounded to 0.
  std::size_t inferred_chains = 0;  // In a problem that came embedded.
  // Where Schrödinger's equation was solved: the estimated total variation distance from its exact solution.
  std::optional<double> coherent_error;
  // Why a fast anneal was not coherent, and what was done in its place. Otherwise empty.
  std::string fallback;

  // The fallback, and the weights that were lost.
  [[nodiscard]] std::vector<std::string> warnings() const;
  [[nodiscard]] double broken_share(std::size_t chains) const {
    return static_cast<double>(broken_chains) / static_cast<double>(std::max<std::size_t>(taken * chains, 1));
  }
};

std::string describe_lost_weights(std::size_t lost, std::size_t all);

// A classical simulation of quantum annealing. Without hardware, the problem's own graph is the hardware.
// `start` is used by a reverse anneal.
Reads emulate(const Qubo& qubo, const std::optional<Hardware>& hardware, const EmulatorSettings& settings,
              const Bits& start, std::uint64_t seed, const Stop& stop = {});

}  // namespace kiln
