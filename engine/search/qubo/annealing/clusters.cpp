#include "engine/search/qubo/annealing/clusters.hpp"

#include <algorithm>

#include "engine/qubo/components.hpp"

namespace kiln {
namespace {

// Larger sets hardly ever flip, and cost a sweep as much as their members do.
constexpr std::size_t kLargestCluster = 128;
// A coupler ties its two variables into one set if it is heavier than a threshold. That starts at this share
// of the strongest coupler, and is halved a few times.
constexpr double kFirstLevel = 0.7;
constexpr int kLevels = 4;

struct CouplerMagnitudes {
  explicit CouplerMagnitudes(const Qubo& qubo) : weakest(qubo.total_magnitude()) {
    for (Variable v = 0; v < qubo.size(); ++v) {
      for (const double weight : qubo.weights(v)) {
        strongest = std::max(strongest, std::abs(weight));
        weakest = std::min(weakest, std::abs(weight));
      }
    }
  }

  double strongest = 0;
  double weakest;
};

}  // namespace

std::optional<Chains> strongest_chains(const Qubo& qubo, const Stop& stop) {
  const double level = kFirstLevel * CouplerMagnitudes(qubo).strongest;
  std::vector<Variable> labels(qubo.size(), kNoVariable);
  Bits unbroken(qubo.size());
  std::vector<Variable> chain;
  for (Variable first = 0; first < qubo.size(); ++first) {
    stop.poll(first);
    if (labels[first] != kNoVariable) continue;
    labels[first] = first;
    chain.assign(1, first);
    for (std::size_t next = 0; next < chain.size(); ++next) {
      if (chain.size() > kLargestCluster) return std::nullopt;
      for (const auto [to, weight] : qubo.row(chain[next])) {
        if (std::abs(weight) <= level || labels[to] != kNoVariable) continue;
        labels[to] = first;
        unbroken[to] = unbroken[chain[next]] ^ (weight > 0 ? 1 : 0);
        chain.push_back(to);
      }
    }
  }
  return Chains{Blocks(std::move(labels)), std::move(unbroken)};
}

Clusters tied_clusters(const Qubo& qubo, const Stop& stop) {
  const auto [strongest, weakest] = CouplerMagnitudes(qubo);
  Clusters clusters;
  std::vector<std::size_t> size_before(qubo.size(), 1);
  double level = kFirstLevel * strongest;
  for (int round = 0; round < kLevels && level > weakest; ++round, level /= 2) {
    const Blocks blocks = connected_blocks(
        qubo, [&](Variable, Variable, double weight) { return std::abs(weight) > level; }, stop);
    for (Variable b = 0; b < blocks.count(); ++b) {
      const auto members = blocks[b];
      if (members.size() <= kLargestCluster && members.size() > size_before[members[0]]) {
        clusters.emplace_back(members.begin(), members.end());
      }
      for (const Variable v : members) size_before[v] = members.size();
    }
  }
  return clusters;
}

}  // namespace kiln
