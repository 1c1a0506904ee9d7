#pragma once

#include <boost/pending/disjoint_sets.hpp>
#include <numeric>
#include <vector>

#include "engine/qubo/restrict.hpp"

namespace kiln {

// Boost.Graph's union-find, with its storage. Each variable starts in a set of its own.
class DisjointSets {
 public:
  explicit DisjointSets(Variable size) : parents_(size), ranks_(size), sets_(ranks_.data(), parents_.data()) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  void join(Variable a, Variable b) { sets_.union_set(a, b); }
  Variable find(Variable v) { return sets_.find_set(v); }
  // A quick test that is true only for variables of one set, and for most of them.
  [[nodiscard]] bool are_siblings(Variable a, Variable b) const { return parents_[a] == parents_[b]; }

  Blocks blocks() {
    std::vector<Variable> roots(parents_.size());
    for (Variable v = 0; v < roots.size(); ++v) roots[v] = find(v);
    return Blocks(std::move(roots));
  }

 private:
  std::vector<Variable> parents_;
  std::vector<std::uint8_t> ranks_;
  boost::disjoint_sets<std::uint8_t*, Variable*, boost::find_with_path_halving> sets_;
};

// The connected components of the couplers for which joined(from, to, weight) holds, which must be
// symmetric. Blocks are in the order of their lowest variables, and each lists its members in rising order.
template <class Joined>
Blocks connected_blocks(const Qubo& qubo, Joined joined, const Stop& stop = {}) {
  DisjointSets sets(qubo.size());
  for (Variable from = 0; from < qubo.size(); ++from) {
    stop.poll(from);
    for (const auto [to, weight] : qubo.row(from)) {
      if (to > from) break;
      if (!sets.are_siblings(from, to) && joined(from, to, weight)) sets.join(from, to);
    }
  }
  return sets.blocks();
}

inline Blocks connected_components(const Qubo& qubo, const Stop& stop = {}) {
  return connected_blocks(
      qubo, [](Variable, Variable, double) { return true; }, stop);
}

}  // namespace kiln
