#pragma once

#include "engine/transform/clauses/formula.hpp"

namespace kiln {

// Counts the true ones among some literals, by a tree of unary sums (Bailleux and Boufkhad, 2003). It counts
// only as far as it has been asked (Martins and others, 2014).
class Totalizer {
 public:
  explicit Totalizer(std::span<const Literal> inputs);

  // A literal that can be false exactly when fewer inputs than this are true. The count is at least 1.
  Literal at_least(std::size_t count, Formula& formula);

 private:
  struct Node {
    std::size_t inputs;
    std::vector<Literal> outputs;  // The first says that at least 0 are true.
    std::size_t left = 0;
    std::size_t right = 0;
  };

  void extend(Node& node, std::size_t count, Formula& formula);

  std::vector<Node> nodes_;  // Each comes after its children.
};

}  // namespace kiln
