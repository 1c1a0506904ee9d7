#pragma once

#include <optional>

#include "engine/qubo/qubo.hpp"
#include "engine/search/qubo/annealing/multispin/multispin_kernel.hpp"

namespace kiln {

// A QUBO compiled for the multi-spin kernel. Its states are the variables' words, padded
// for transposing; then a word of zeros and a word of ones; and then the complements, if any are needed.
struct MultispinModel {
  // Nothing unless the weights, over spins, are small multiples of one unit. See typical_rises.
  static std::optional<MultispinModel> exact(const Qubo& qubo, std::span<const double> rises);
  // For any weights. Each row is rounded to steps of its own. The bonds get far finer ones, so that replicas
  // are still selected by nearly their true energies.
  static MultispinModel rounded(const Qubo& qubo, std::span<const double> rises);

  [[nodiscard]] std::size_t padded_size() const {
    return (order.size() + kTransposedWords - 1) / kTransposedWords * kTransposedWords;
  }
  [[nodiscard]] std::size_t zeros() const { return padded_size(); }
  [[nodiscard]] std::size_t ones() const { return padded_size() + 1; }
  [[nodiscard]] std::size_t word_count() const {
    return std::max(ones() + 1, program.complement + order.size());
  }

  MultispinProgram program;
  std::vector<Variable> order;  // The variable of each row.
  double unit = 1;              // What satisfying a bond of weight 1 gains, compared with breaking it.
  // Variables with nearly the same typical rise share a table of thresholds. These are the tables' rises, in
  // units of 2 J.
  std::vector<double> table_rises;
  Work sweep_work = 0;
  Work selection_work = 0;
};

}  // namespace kiln
