#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "embed/embedding.hpp"

namespace kiln {

// A chain as a tree of qubits that knows which of them carries the coupler to each neighbouring chain,
// so that a branch can be cut back as soon as nothing depends on it.
class ChainTree {
 public:
  struct Node {
    Qubit qubit;
    Qubit adjacent = 0;  // The exclusive or of its tree neighbours; for a leaf, that is the neighbour.
    std::uint32_t degree = 0;
    std::uint32_t contacts = 0;
  };
  struct Contact {
    Vertex neighbour;
    Qubit qubit = kNoVertex;  // None while the two chains are not joined.
  };

  std::vector<Node> nodes;
  std::vector<Contact> contacts;

  Node& node(Qubit q) {
    return *std::find_if(nodes.begin(), nodes.end(), [q](const Node& n) { return n.qubit == q; });
  }
  [[nodiscard]] bool holds(Qubit q) const {
    return std::any_of(nodes.begin(), nodes.end(), [q](const Node& n) { return n.qubit == q; });
  }
  Contact& contact_with(Vertex other) {
    return *std::find_if(contacts.begin(), contacts.end(),
                         [other](const Contact& c) { return c.neighbour == other; });
  }

  // The parent of the first qubit is kNoVertex.
  void attach(Qubit q, Qubit parent) {
    if (parent == kNoVertex) {
      nodes.push_back({q});
      return;
    }
    Node& above = node(parent);
    above.adjacent ^= q;
    ++above.degree;
    nodes.push_back({q, parent, 1});
  }

  // Returns the qubit that the leaf hung from.
  Qubit detach_leaf(Qubit q) {
    Node& leaf = node(q);
    const Qubit parent = leaf.adjacent;
    leaf = nodes.back();
    nodes.pop_back();
    Node& above = node(parent);
    above.adjacent ^= q;
    --above.degree;
    return parent;
  }

  void move_contact(Contact& contact, Qubit to) {
    if (contact.qubit != kNoVertex) --node(contact.qubit).contacts;
    contact.qubit = to;
    if (to != kNoVertex) ++node(to).contacts;
  }
};

}  // namespace kiln
