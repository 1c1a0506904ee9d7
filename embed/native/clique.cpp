#include "embed/native/clique.hpp"

#include "embed/native/triangle.hpp"

namespace kiln {
namespace {

// How far the arms reach in the search for the largest clique, as shares of the chip's side.
constexpr double kReachesOfLargest[] = {0.5, 0.75, 0.9, 1, 1.1};

Graph clique_graph(std::size_t size) {
  std::vector<Edge> edges;
  for (Vertex a = 0; a < size; ++a) {
    for (Vertex b = a + 1; b < size; ++b) edges.emplace_back(a, b);
  }
  return {size, edges};
}

}  // namespace

CliqueCache::CliqueCache(const Chip& chip, CliqueSearch search) : chip_(chip), search_(search) {
  if (chip.lattice) survey_.emplace(chip);
}

const Embedding& CliqueCache::embedding(std::size_t size) const {
  const std::lock_guard lock(mutex_);
  if (const auto known = known_.find(size); known != known_.end()) return known->second;
  if (size == 0 || !survey_ || size > static_cast<std::size_t>(survey_->lattice().tracks))
    return known_[size];
  Embedding chains = triangular_clique(*survey_, size);
  if (!survey_->is_flawless()) {
    // Among few defects a triangle may still fit, but it has not looked at the couplers between its chains.
    Embedding nested = around_defects(size);
    if (!is_better(chains, nested) || embedding_fault(clique_graph(size), chip_, chains))
      chains = std::move(nested);
  }
  return known_[size] = std::move(chains);
}

std::size_t CliqueCache::capacity() const {
  if (!survey_) return 0;
  const std::lock_guard lock(mutex_);
  if (!survey_->is_flawless()) return most_corners().size();
  auto size = static_cast<std::size_t>(survey_->lattice().tracks);
  while (size > 0 && embedding(size).empty()) --size;
  return size;
}

// The mean length of chains whose arms pass this many boundaries between cells, rounded up.
int CliqueCache::qubits_for(int reach) const {
  const int cells_per_qubit = survey_->lattice().length / (survey_->first_track(1) - survey_->first_track(0));
  return 2 + (reach + cells_per_qubit - 1) / cells_per_qubit;
}

const std::vector<Corner>& CliqueCache::corners(int reach, int longest) const {
  const std::pair key(reach, longest);
  if (!known_corners_.contains(key)) known_corners_[key] = nested_corners(*survey_, reach, longest, search_);
  return known_corners_[key];
}

const std::vector<Corner>& CliqueCache::most_corners() const {
  const std::vector<Corner>* most = nullptr;
  for (const double share : kReachesOfLargest) {
    const auto reach = static_cast<int>(share * (survey_->cells() - 1));
    const std::vector<Corner>& found = corners(reach, qubits_for(reach) + 1);
    if (most == nullptr || found.size() > most->size()) most = &found;
  }
  return *most;
}

// Each step of the reach adds at most a cell's tracks, so a shortfall tells how many steps can be skipped.
Embedding CliqueCache::around_defects(std::size_t size) const {
  const auto cell = static_cast<std::size_t>(survey_->first_track(1) - survey_->first_track(0));
  for (auto reach = static_cast<int>((size - 1) / cell); reach < survey_->cells();) {
    const std::vector<Corner>& found = corners(reach, qubits_for(reach));
    if (found.size() >= size) return clique_of(*survey_, found, size);
    reach += static_cast<int>(1 + (size - found.size() - 1) / cell);
  }
  return most_corners().size() >= size ? clique_of(*survey_, most_corners(), size) : Embedding();
}

}  // namespace kiln
