#pragma once

#include <functional>
#include <vector>

#include "embed/graph.hpp"
#include "engine/qubo/energy.hpp"
#include "formats/text_input.hpp"

namespace kiln {

inline constexpr std::size_t kMostEdges = 20'000'000;

enum class EdgeUse {
  source,  // A graph to embed. This and the next come through --format, which offers other readings.
  cut,     // The only use for weights.
  chip,
  defects,  // Just numbers of qubits: nothing here is a size, a matrix or an adjacency list.
};

struct EdgeList {
  std::vector<Edge> edges;      // A vertex that is named on its own comes as a loop.
  std::vector<Energy> weights;  // For a cut: 1 where an edge has none, and 0 for such a vertex.
  // If the vertices have names: the JSON of each. They are numbered in the order in which they first come.
  std::vector<std::string> labels;
};

// Lines `a b` or `a b weight`, counted from 0, as networkx and pandas write them. A lone number names a
// vertex. The vertices of a source or a cut may have names in place of numbers.
EdgeList read_edges(TextInput& input, EdgeUse use, Warnings& warnings,
                    const std::function<void(std::string_view)>& on_comment = {});

}  // namespace kiln
