#pragma once

#include "engine/search/model/index_set.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// The graph of a Structure's conflict vertices, numbered from 0.
struct ConflictGraph {
  explicit ConflictGraph(const Views& views);

  [[nodiscard]] Variable size() const { return static_cast<Variable>(variables.size()); }
  [[nodiscard]] std::span<const Variable> neighbours(Variable v) const {
    return {ends.data() + starts[v], ends.data() + starts[v + 1]};
  }
  [[nodiscard]] double mean_degree() const { return static_cast<double>(ends.size()) / size(); }

  // An independent set of the vertices that are set in `bits`, and the other way.
  [[nodiscard]] std::vector<Variable> independent_part(const Bits& bits) const;
  void write(const std::vector<Variable>& vertices, Bits& bits) const;

  std::vector<Variable> variables;
  std::vector<Variable> vertex_of;   // kNoVariable for other variables.
  std::vector<Variable> unrewarded;  // Neighbours that are no vertices, since setting them gains nothing.
  std::vector<double> rewards;
  std::vector<std::size_t> starts{0};
  std::vector<Variable> ends;
};

// Whether there is a conflict graph, whether its rewards are all alike, and whether groups divide it up.
bool has_conflicts(const Views& views);
bool has_equal_rewards(const Views& views);
bool is_colouring(const Views& views);

}  // namespace kiln
