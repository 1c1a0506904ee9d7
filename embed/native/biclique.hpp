#pragma once

#include "embed/native/survey.hpp"

namespace kiln {

// If the source is bipartite: straight chains, vertical for one side and horizontal for the other, that all
// cross. Empty if it is not, or if they do not fit.
Embedding biclique_embedding(const Graph& source, const Survey& survey);

}  // namespace kiln
