#pragma once

#include "engine/transform/maxcut/shrinking_graph.hpp"

namespace kiln::maxcut {

// Roof duality (Hammer, Hansen and Simeone, 1984), by a maximum flow (Boros and Hammer, 2002). It finds
// vertices whose side relative to one root is the same in every optimum, and contracts them into it. The root
// is the vertex with the most weight, which in a QUBO's graph is usually the one that carries the linear
// weights. Returns whether it has found any. It gives up if the flow is unlikely to pay, or would take more
// effort than allowed.
bool contract_by_roof_duality(ShrinkingGraph& graph, double most_effort, const Stop& stop);

}  // namespace kiln::maxcut
