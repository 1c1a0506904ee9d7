#include "engine/transform/eliminate/elimination_order.hpp"

#include <algorithm>
#include <limits>

#include "engine/qubo/neighbourhood.hpp"
#include "engine/qubo/restrict.hpp"

namespace kiln {
namespace {

// Keeping the neighbours of a hub up to date would take quadratic time. Hubs go last, or are clamped.
constexpr std::size_t kLeastHubDegree = 256;

// The neighbourhoods that may_be_narrow tries.
constexpr std::size_t kFirstNeighbourhood = 256;
constexpr std::size_t kNeighbourhoodGrowth = 4;

// The variable to clamp is that with the most neighbours among this many drawn at random. More would give
// larger subgraphs, but clamp the same variables every time.
constexpr int kCandidatesForClamping = 4;

// The graph that is left as variables are eliminated or clamped, with the couplers that elimination adds.
class FillGraph {
 public:
  FillGraph(const Qubo& qubo, std::size_t width, const std::vector<Variable>& tie_order)
      : nodes_(qubo.size()), by_degree_(width + 1) {
    for (const Variable v : tie_order) {
      nodes_[v].degree = qubo.degree(v);
      nodes_[v].is_hub = qubo.degree(v) >= kLeastHubDegree;
      if (!nodes_[v].is_hub) nodes_[v].others.assign(qubo.neighbours(v).begin(), qubo.neighbours(v).end());
      file(v);
    }
  }

  [[nodiscard]] bool is_gone(Variable v) const { return nodes_[v].is_gone; }
  [[nodiscard]] bool is_hub(Variable v) const { return nodes_[v].is_hub; }
  [[nodiscard]] std::size_t degree(Variable v) const { return nodes_[v].degree; }

  // Eliminates variables, fewest neighbours first, as long as there is one within the width.
  void eliminate_all(std::vector<Variable>& order, const Stop& stop) {
    for (std::size_t degree = 0; degree < by_degree_.size();) {
      if (by_degree_[degree].empty()) {
        ++degree;
        continue;
      }
      const Variable v = by_degree_[degree].back();
      by_degree_[degree].pop_back();
      if (is_gone(v) || nodes_[v].degree != degree) continue;
      stop.poll(order.size());
      order.push_back(v);
      eliminate(v);
      degree = 0;
    }
  }

  // `others` are its neighbours, among which some may be gone.
  void clamp(Variable v, std::span<const Variable> others) {
    nodes_[v].is_gone = true;
    for (const Variable other : others) {
      --nodes_[other].degree;
      file(other);
    }
  }
  void clamp(Variable v) { clamp(v, nodes_[v].others); }

 private:
  struct Node {
    std::vector<Variable> others;
    std::size_t degree = 0;
    std::size_t last_visit = 0;
    bool is_hub = false;
    bool is_gone = false;
  };

  // An entry under an earlier degree stays, and is skipped when its turn comes.
  void file(Variable v) {
    if (!is_gone(v) && !is_hub(v) && degree(v) < by_degree_.size()) by_degree_[degree(v)].push_back(v);
  }

  std::vector<Variable>& live_neighbours(Variable v) {
    std::erase_if(nodes_[v].others, [&](Variable other) { return is_gone(other); });
    return nodes_[v].others;
  }

  void eliminate(Variable v) {
    nodes_[v].is_gone = true;
    const std::vector<Variable> clique = std::move(live_neighbours(v));
    for (const Variable member : clique) {
      if (is_hub(member)) continue;
      std::vector<Variable>& others = live_neighbours(member);
      nodes_[member].last_visit = ++visits_;
      for (const Variable other : others) nodes_[other].last_visit = visits_;
      for (const Variable other : clique) {
        if (nodes_[other].last_visit != visits_) others.push_back(other);
      }
      nodes_[member].degree = others.size();
      file(member);
    }
  }

  std::vector<Node> nodes_;
  std::vector<std::vector<Variable>> by_degree_;
  std::size_t visits_ = 0;
};

// What cannot be eliminated within the largest width comes last, for the plan to refuse.
std::vector<Variable> minimum_degree_order(const Qubo& qubo, const Stop& stop) {
  std::vector<Variable> order(qubo.size());
  std::iota(order.begin(), order.end(), 0);
  FillGraph graph(qubo, kLargestWidth, order);
  order.clear();
  graph.eliminate_all(order, stop);
  for (Variable v = 0; v < qubo.size(); ++v) {
    if (!graph.is_gone(v)) order.push_back(v);
  }
  return order;
}

}  // namespace

std::optional<BucketTree> cheapest_plan(const Qubo& qubo, double most_entries, const Stop& stop) {
  if (qubo.coupler_count() > kLargestWidth * qubo.size()) return std::nullopt;
  std::optional<BucketTree> plan = BucketTree::plan(qubo, minimum_degree_order(qubo, stop), most_entries);
  if (qubo.size() == 0) return plan;
  const Variable far_end = neighbourhood(qubo, 0, qubo.size()).back();
  std::vector<Variable> along = neighbourhood(qubo, far_end, qubo.size());
  if (along.size() < qubo.size()) return plan;
  std::reverse(along.begin(), along.end());
  std::optional<BucketTree> other =
      BucketTree::plan(qubo, std::move(along), plan ? plan->entries() : most_entries);
  return other ? std::move(other) : std::move(plan);
}

bool may_be_narrow(const Qubo& qubo, std::span<const Variable> component, const Stop& stop) {
  std::size_t degrees = 0;
  for (const Variable v : component) degrees += qubo.degree(v);
  if (degrees > 2 * kLargestWidth * component.size()) return false;
  for (std::size_t size = kFirstNeighbourhood; 2 * size < component.size(); size *= kNeighbourhoodGrowth) {
    std::vector<Variable> part = neighbourhood(qubo, component.front(), size);
    std::sort(part.begin(), part.end());
    if (!cheapest_plan(induced_problem(qubo, part), std::numeric_limits<double>::infinity(), stop))
      return false;
  }
  return true;
}

std::vector<Variable> narrow_subgraph(const Qubo& qubo, std::size_t width, Random& random, const Stop& stop) {
  std::vector<Variable> left = random.permutation(qubo.size());
  FillGraph graph(qubo, width, left);
  for (const Variable v : left) {
    if (graph.is_hub(v)) graph.clamp(v, qubo.neighbours(v));
  }
  // Forgets those that are gone as it meets them.
  const auto draw = [&] {
    while (!left.empty()) {
      Variable& drawn = left[random.below(left.size())];
      if (!graph.is_gone(drawn)) return drawn;
      drawn = left.back();
      left.pop_back();
    }
    return kNoVariable;
  };
  std::vector<Variable> order;
  for (;;) {
    graph.eliminate_all(order, stop);
    Variable busiest = draw();
    if (busiest == kNoVariable) return order;
    for (int candidate = 1; candidate < kCandidatesForClamping; ++candidate) {
      if (const Variable v = draw(); graph.degree(v) > graph.degree(busiest)) busiest = v;
    }
    graph.clamp(busiest);
  }
}

}  // namespace kiln
