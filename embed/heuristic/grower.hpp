#pragma once

#include "embed/heuristic/router.hpp"

namespace kiln {

// An embedding built one variable at a time, which turns down those that do not fit (after Okada, Ohzeki,
// Terabe and Taguchi, arXiv 1901.00924).
class Grower {
 public:
  Grower(const Chip& chip, std::uint64_t seed);

  // Tries to add a variable coupled to these earlier ones, which are numbered in the order of acceptance.
  bool try_add(std::span<const Vertex> neighbours);
  [[nodiscard]] Embedding embedding() const { return router_.embedding(); }
  [[nodiscard]] std::size_t work() const { return router_.work(); }

 private:
  Qubit roomiest_qubit();
  void discourage_crowding(Vertex v);

  const Chip& chip_;
  std::vector<Qubit> qubits_;
  Random random_;
  Router router_;
};

}  // namespace kiln
