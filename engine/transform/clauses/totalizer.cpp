#include "engine/transform/clauses/totalizer.hpp"

namespace kiln {

Totalizer::Totalizer(std::span<const Literal> inputs) {
  nodes_.reserve(2 * inputs.size());
  for (const Literal input : inputs) nodes_.push_back({1, {Formula::kTrue, input}});
  for (std::size_t left = 0; left + 1 < nodes_.size(); left += 2)
    nodes_.push_back({nodes_[left].inputs + nodes_[left + 1].inputs, {Formula::kTrue}, left, left + 1});
}

Literal Totalizer::at_least(std::size_t count, Formula& formula) {
  if (nodes_.empty() || count > nodes_.back().inputs) return Formula::kFalse;
  for (Node& node : nodes_) extend(node, std::min(count, node.inputs), formula);
  return nodes_.back().outputs[count];
}

void Totalizer::extend(Node& node, std::size_t count, Formula& formula) {
  const std::vector<Literal>& left = nodes_[node.left].outputs;
  const std::vector<Literal>& right = nodes_[node.right].outputs;
  for (std::size_t total = node.outputs.size(); total <= count; ++total) {
    node.outputs.push_back(formula.add_variable());
    for (std::size_t on_left = 0; on_left <= total && on_left < left.size(); ++on_left) {
      if (total - on_left < right.size())
        formula.add({-left[on_left], -right[total - on_left], node.outputs.back()});
    }
  }
}

}  // namespace kiln
