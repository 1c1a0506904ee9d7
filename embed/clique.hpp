#pragma once

#include <map>
#include <mutex>

#include "embed/embedding.hpp"

namespace kiln {

// Where a lattice is whole.
struct TrackSurvey {
  // For each position of each track, the number of its unbroken stretch; -1 where there is no qubit.
  std::vector<int> stretches;
  // For each column and row, whether the qubits that cross there are coupled.
  std::vector<bool> coupled;
  bool flawless = true;
};

// Native clique embeddings of one chip, which must outlive this. Each size is computed once. Thread-safe.
class CliqueCache {
 public:
  explicit CliqueCache(const Chip& chip);

  // The embedding with the shortest chains; empty if none is found, or if the chip is no lattice.
  const Embedding& embedding(std::size_t size) const;
  [[nodiscard]] std::size_t capacity() const;

 private:
  const Chip& chip_;
  TrackSurvey survey_;
  mutable std::mutex mutex_;
  mutable std::map<std::size_t, Embedding> known_;
};

}  // namespace kiln
