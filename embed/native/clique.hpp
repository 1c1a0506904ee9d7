#pragma once

#include <map>
#include <mutex>

#include "embed/native/nested_clique.hpp"

namespace kiln {

// Native clique embeddings of one chip, which must outlive this. Each size is computed once. Thread-safe.
class CliqueCache {
 public:
  explicit CliqueCache(const Chip& chip, CliqueSearch search = CliqueSearch::thorough);

  // The embedding with the shortest chains; empty if none is found, or if the chip is no lattice.
  const Embedding& embedding(std::size_t size) const;
  // Every size up to this has an embedding.
  [[nodiscard]] std::size_t capacity() const;
  // Nothing if the chip is no lattice.
  [[nodiscard]] const std::optional<Survey>& survey() const { return survey_; }

 private:
  [[nodiscard]] int qubits_for(int reach) const;
  const std::vector<Corner>& corners(int reach, int longest) const;
  const std::vector<Corner>& most_corners() const;
  [[nodiscard]] Embedding around_defects(std::size_t size) const;

  const Chip& chip_;
  CliqueSearch search_;
  std::optional<Survey> survey_;
  mutable std::recursive_mutex mutex_;
  mutable std::map<std::size_t, Embedding> known_;
  mutable std::map<std::pair<int, int>, std::vector<Corner>> known_corners_;
};

}  // namespace kiln
