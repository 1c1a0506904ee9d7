#pragma once

#include <vector>

#include "engine/qubo/qubo.hpp"

namespace kiln {

// Up to `most` variables, breadth first from the centre. Unlike Boost.Graph's search, it can end early.
inline std::vector<Variable> neighbourhood(const Qubo& qubo, Variable centre, std::size_t most) {
  std::vector<bool> is_reached(qubo.size());
  std::vector<Variable> reached{centre};
  is_reached[centre] = true;
  for (std::size_t next = 0; next < reached.size(); ++next) {
    for (const Variable v : qubo.neighbours(reached[next])) {
      if (reached.size() >= most) return reached;
      if (!is_reached[v]) reached.push_back(v);
      is_reached[v] = true;
    }
  }
  return reached;
}

}  // namespace kiln
