#include "embed/heuristic/router.hpp"

#include <bit>

namespace kiln {

Router::Router(const Graph& hardware, std::uint64_t seed)
    : hardware_(hardware),
      random_(seed),
      pinned_(hardware.size()),
      users_(hardware.size()),
      tolls_(hardware.size()),
      costs_(hardware.size(), kQubitCost),
      touches_(hardware.size()),
      visits_(hardware.size()) {}

Vertex Router::add_variable(std::span<const Vertex> earlier_neighbours) {
  const Vertex v = size();
  chains_.emplace_back();
  domains_.emplace_back();
  for (const Vertex other : earlier_neighbours) {
    chains_[v].contacts.push_back({other});
    chains_[other].contacts.push_back({v});
  }
  return v;
}

void Router::remove_last_variable() {
  for (const auto& contact : chains_.back().contacts) chains_[contact.neighbour].contacts.pop_back();
  chains_.pop_back();
  domains_.pop_back();
}

void Router::place(Vertex v, const Chain& chain) {
  ChainTree& tree = chains_[v];
  tree.attach(chain.front(), kNoVertex);
  for (std::size_t next = 0; next < tree.nodes.size(); ++next) {
    const Qubit q = tree.nodes[next].qubit;
    occupy(q);
    for (const Qubit other : chain) {
      if (hardware_.has_edge(q, other) && !tree.holds(other)) tree.attach(other, q);
    }
  }
}

void Router::pin(Vertex v, const Chain& chain) {
  for (const Qubit q : chain) pinned_[q] = true;
  place(v, chain);
}

void Router::confine(Vertex v, const std::vector<Qubit>& qubits) {
  domains_[v] = qubits;
  std::sort(domains_[v].begin(), domains_[v].end());
}

void Router::join_touching_chains() {
  std::vector<Vertex> owner(hardware_.size(), kNoVertex);
  for (Vertex v = 0; v < size(); ++v) {
    for (const auto& node : chains_[v].nodes) owner[node.qubit] = v;
  }
  std::vector<Edge> coupler_to(size());
  for (Vertex v = 0; v < size(); ++v) {
    ChainTree& tree = chains_[v];
    for (const auto& contact : tree.contacts) coupler_to[contact.neighbour] = {kNoVertex, kNoVertex};
    for (const auto& node : tree.nodes) {
      for (const Qubit q : hardware_.neighbours(node.qubit)) {
        if (owner[q] != kNoVertex) coupler_to[owner[q]] = {node.qubit, q};
      }
    }
    for (auto& contact : tree.contacts) {
      if (contact.neighbour < v) continue;
      ChainTree& other = chains_[contact.neighbour];
      tree.move_contact(contact, coupler_to[contact.neighbour].first);
      other.move_contact(other.contact_with(v), coupler_to[contact.neighbour].second);
    }
  }
  for (Vertex v = 0; v < size(); ++v) {
    for (const auto& node : std::vector(chains_[v].nodes)) {
      if (chains_[v].holds(node.qubit)) trim(v, node.qubit);
    }
  }
}

void Router::update_cost(Qubit q) {
  if (users_[q] > 0 && (sharing_price_ == kForbidden || pinned_[q])) {
    costs_[q] = kForbidden;
  } else {
    const std::uint32_t cost = kQubitCost + tolls_[q] + users_[q] * sharing_price_;
    costs_[q] = static_cast<std::uint16_t>(std::min(cost, kBuckets - 1));
  }
}

void Router::occupy(Qubit q) {
  ++users_[q];
  update_cost(q);
}

std::uint32_t Router::cost_to(Vertex v, Qubit q) const {
  if (may_use(v, q) || costs_[q] == kForbidden) return costs_[q];
  return sharing_price_ == kForbidden ? kForbidden : std::min(costs_[q] + 2 * sharing_price_, kBuckets - 1);
}

std::uint32_t Router::release(Vertex v, Qubit q) {
  --users_[q];
  update_cost(q);
  return cost_to(v, q);
}

void Router::set_sharing_price(std::uint32_t price) {
  sharing_price_ = price;
  for (const ChainTree& tree : chains_) {
    for (const auto& node : tree.nodes) update_cost(node.qubit);
  }
}

void Router::raise_toll(Qubit q, std::uint32_t amount) {
  tolls_[q] = static_cast<std::uint16_t>(std::min(tolls_[q] + amount, kBuckets / 2));
  update_cost(q);
}

void Router::clear_tolls() {
  for (Qubit q = 0; q < hardware_.size(); ++q) {
    tolls_[q] = 0;
    update_cost(q);
  }
}

std::uint32_t Router::trim(Vertex v, Qubit from) {
  if (is_fixed(v)) return 0;
  ChainTree& tree = chains_[v];
  std::uint32_t freed = 0;
  for (const auto* node = &tree.node(from); node->degree == 1 && node->contacts == 0;
       node = &tree.node(from)) {
    freed += release(v, from);
    from = tree.detach_leaf(from);
  }
  return freed;
}

std::uint32_t Router::rip_up(Vertex v) {
  std::uint32_t freed = 0;
  for (auto& contact : chains_[v].contacts) {
    if (std::exchange(contact.qubit, kNoVertex) == kNoVertex) continue;
    ChainTree& other = chains_[contact.neighbour];
    auto& theirs = other.contact_with(v);
    const Qubit tip = theirs.qubit;
    other.move_contact(theirs, kNoVertex);
    freed += trim(contact.neighbour, tip);
  }
  for (const auto& node : chains_[v].nodes) freed += release(v, node.qubit);
  chains_[v].nodes.clear();
  return freed;
}

void Router::mark_goals(Vertex v) {
  for (const Qubit q : marked_) std::fill_n(&touches_[q * words_], words_, 0);
  marked_.clear();
  const auto& contacts = chains_[v].contacts;
  words_ = contacts.size() / 64 + 1;
  if (touches_.size() < words_ * hardware_.size()) touches_.resize(words_ * hardware_.size());
  wanted_.assign(words_, 0);
  // The neighbour marked first is the one that the new chain starts from.
  const std::size_t first = random_.below(contacts.size());
  first_goal_end_ = 0;
  for (std::size_t turn = 0; turn < contacts.size(); ++turn) {
    const std::size_t k = (first + turn) % contacts.size();
    const std::uint64_t bit = std::uint64_t{1} << k % 64;
    for (const auto& node : chains_[contacts[k].neighbour].nodes) {
      wanted_[k / 64] |= bit;
      for (const Qubit q : hardware_.neighbours(node.qubit)) {
        if (costs_[q] == kForbidden) continue;
        touches_[q * words_ + k / 64] |= bit;
        marked_.push_back(q);
      }
    }
    if (first_goal_end_ == 0) first_goal_end_ = marked_.size();
  }
  work_ += 3 * marked_.size() + 40 * contacts.size() + 100;
}

std::uint32_t Router::goals_at(Qubit q) const {
  std::uint32_t count = 0;
  for (std::size_t w = 0; w < words_; ++w) {
    for (std::uint64_t left = touches_[q * words_ + w] & wanted_[w]; left != 0; left &= left - 1) ++count;
  }
  return count;
}

// Dijkstra's search on a bucket queue, from the chain so far to the qubit that reaches new neighbours at
// the least cost for each. Costs lie on qubits, so the first visit to one is the cheapest.
Router::Goal Router::search(Vertex v, std::uint32_t limit) {
  const auto& nodes = chains_[v].nodes;
  std::uint32_t goals_left = 0;
  for (const std::uint64_t word : wanted_) goals_left += std::popcount(word);
  // A path that starts beside one neighbour has that one for free, and must find another.
  const bool is_confined = !domains_[v].empty();
  const std::uint32_t free_goals = nodes.empty() && goals_left > 1 && !is_confined ? 1 : 0;
  const auto salt = static_cast<std::uint32_t>(random_.next() | 1);
  Goal best;
  std::uint32_t farthest = 0;
  ++search_;

  const auto visit = [&](Qubit q, Qubit parent, std::uint32_t distance) {
    visits_[q] = {search_, parent};
    const std::uint32_t cost = is_confined ? cost_to(v, q) : costs_[q];
    distance += cost;
    if (distance > limit || cost == kForbidden) return;
    buckets_[distance % kBuckets].push_back(q);
    farthest = std::max(farthest, distance);
    std::uint32_t goals = goals_at(q);
    if (goals == 0) return;
    if (parent == kNoVertex) goals -= free_goals;
    if (goals == 0) return;
    const std::uint32_t score = (distance * 4 / goals) << 8 | (q * salt) >> 24;
    if (score < best.score) best = {q, distance, score};
  };

  if (nodes.empty()) {
    for (const Qubit q : is_confined ? std::span(domains_[v]) : std::span(marked_).first(first_goal_end_)) {
      if (visits_[q].search != search_) visit(q, kNoVertex, 0);
    }
  }
  for (const auto& node : nodes) {
    visits_[node.qubit] = {search_, kNoVertex};
    buckets_[0].push_back(node.qubit);
  }
  std::uint32_t distance = 0;
  for (; distance <= farthest && distance + kQubitCost <= limit; ++distance) {
    if (best.qubit != kNoVertex && distance + kQubitCost > best.distance) break;
    auto& bucket = buckets_[distance % kBuckets];
    if (bucket.size() > 1) std::swap(bucket.front(), bucket[salt / 2 % bucket.size()]);
    for (const Qubit from : bucket) {
      const auto others = hardware_.neighbours(from);
      work_ += 4 + others.size();
      for (const Qubit q : others) {
        if (visits_[q].search != search_) visit(q, from, distance);
      }
    }
    bucket.clear();
  }
  for (; distance <= farthest; ++distance) buckets_[distance % kBuckets].clear();
  work_ += 20 + farthest;
  return best;
}

void Router::extend(Vertex v, Qubit q, Qubit parent) {
  ChainTree& tree = chains_[v];
  tree.attach(q, parent);
  occupy(q);
  for (std::size_t w = 0; w < words_; ++w) {
    for (std::uint64_t reached = touches_[q * words_ + w] & wanted_[w]; reached != 0;
         reached &= reached - 1) {
      tree.move_contact(tree.contacts[w * 64 + std::countr_zero(reached)], q);
    }
    wanted_[w] &= ~touches_[q * words_ + w];
  }
}

bool Router::route(Vertex v, std::uint32_t limit) {
  ChainTree& tree = chains_[v];
  mark_goals(v);
  while (std::any_of(wanted_.begin(), wanted_.end(), [](std::uint64_t word) { return word != 0; })) {
    const Goal goal = search(v, limit);
    if (goal.qubit == kNoVertex) {
      for (auto& contact : tree.contacts) contact.qubit = kNoVertex;
      rip_up(v);
      return false;
    }
    limit -= goal.distance;
    path_.clear();
    for (Qubit q = goal.qubit; q != kNoVertex; q = visits_[q].parent) path_.push_back(q);
    if (!tree.nodes.empty()) path_.pop_back();
    for (auto q = path_.rbegin(); q != path_.rend(); ++q) extend(v, *q, visits_[*q].parent);
  }
  for (const auto& contact : tree.contacts) {
    if (contact.qubit == kNoVertex) continue;
    ChainTree& other = chains_[contact.neighbour];
    const auto touching = std::find_if(other.nodes.begin(), other.nodes.end(), [&](const auto& node) {
      return hardware_.has_edge(contact.qubit, node.qubit);
    });
    other.move_contact(other.contact_with(v), touching->qubit);
  }
  share_branches(v);
  return !tree.nodes.empty();
}

// A branch that leads to one neighbour can belong to either chain; the shorter one takes it, if it may.
void Router::share_branches(Vertex v) {
  ChainTree& tree = chains_[v];
  for (bool moved = true; moved;) {
    moved = false;
    for (auto& contact : tree.contacts) {
      ChainTree& other = chains_[contact.neighbour];
      const Qubit tip = contact.qubit;
      if (tip == kNoVertex || (tree.nodes.size() <= other.nodes.size() + 1 && may_use(v, tip))) continue;
      if (is_fixed(contact.neighbour) || !may_use(contact.neighbour, tip)) continue;
      const auto& node = tree.node(tip);
      if (node.degree != 1 || node.contacts != 1 || other.holds(tip)) continue;
      tree.move_contact(contact, node.adjacent);
      tree.detach_leaf(tip);
      auto& theirs = other.contact_with(v);
      other.attach(tip, theirs.qubit);
      other.move_contact(theirs, tip);
      moved = true;
    }
  }
}

void Router::checkpoint(Vertex v) {
  saved_vertices_.assign(1, v);
  for (const auto& contact : chains_[v].contacts) saved_vertices_.push_back(contact.neighbour);
  if (saved_chains_.size() < saved_vertices_.size()) saved_chains_.resize(saved_vertices_.size());
  for (std::size_t k = 0; k < saved_vertices_.size(); ++k) {
    saved_chains_[k] = chains_[saved_vertices_[k]];
    work_ += 20 + saved_chains_[k].contacts.size();
  }
}

void Router::roll_back() {
  for (std::size_t k = 0; k < saved_vertices_.size(); ++k) {
    ChainTree& tree = chains_[saved_vertices_[k]];
    for (const auto& node : tree.nodes) release(saved_vertices_[k], node.qubit);
    std::swap(tree, saved_chains_[k]);
    for (const auto& node : tree.nodes) occupy(node.qubit);
  }
}

Embedding Router::embedding() const {
  Embedding result(size());
  for (Vertex v = 0; v < size(); ++v) {
    for (const auto& node : chains_[v].nodes) result[v].push_back(node.qubit);
    std::sort(result[v].begin(), result[v].end());
  }
  return result;
}

}  // namespace kiln
