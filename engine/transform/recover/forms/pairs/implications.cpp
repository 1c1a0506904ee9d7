#include "engine/transform/recover/forms/pairs/pairs.hpp"

// An implication "if x, then y" costs P x (1 - y).
namespace kiln {
namespace {

// An implication is a heavy negative coupler whose weight its first variable has back as a linear weight. A
// variable whose linear weight is that of all its open couplers is first in them all, and one without any is
// second in them all. Settling those settles others, and a model without cycles is settled whole.
class ImplicationFinder {
 public:
  explicit ImplicationFinder(const Residual& residual) : residual_(residual), nodes_(residual.size()) {}

  std::vector<PairPenalty> run() {
    for (Variable v = 0; v < residual_.size(); ++v) {
      if (residual_.linear(v) < (1 - kLargestCostBesideImplication) * level(v) || residual_.is_symmetric(v))
        continue;
      for (pending_.assign(1, v); !pending_.empty();) {
        const Variable next = pending_.back();
        pending_.pop_back();
        settle_if_first(next);
      }
    }
    // A variable that has more or less to give than its implications take is no part of such a model.
    std::erase_if(pairs_, [&](const PairPenalty& pair) { return nodes_[pair.second].has_surplus(); });
    return std::move(pairs_);
  }

 private:
  struct Node {
    bool is_known = false;
    bool is_settled = false;
    double open = 0;  // The magnitude of its heavy negative couplers that are not yet implications into it.
    double surplus = 0;
    [[nodiscard]] bool has_surplus() const { return !is_settled && surplus > 0; }
  };

  [[nodiscard]] double level(Variable v) const { return kHeaviestBesidePair * residual_.largest_coupler(v); }

  Node& node(Variable v) {
    Node& known = nodes_[v];
    if (std::exchange(known.is_known, true)) return known;
    const double heavy = level(v);
    for (const double weight : residual_.links(v).weights) known.open -= weight < -heavy ? weight : 0;
    known.surplus = std::abs(residual_.linear(v)) - known.open;
    return known;
  }

  void settle_if_first(Variable v) {
    const double heavy = level(v);
    const double tolerance = kLargestCostBesideImplication * residual_.largest_coupler(v);
    if (node(v).is_settled || node(v).open <= heavy ||
        std::abs(residual_.linear(v) - node(v).open) > tolerance)
      return;
    node(v).is_settled = true;
    const Residual::Links links = residual_.links(v);
    for (std::size_t at = 0; at < links.size(); ++at) {
      const Variable to = links.to[at];
      if (links.weights[at] >= -heavy || node(to).is_settled) continue;
      pairs_.push_back({v, to, -links.weights[at], PairPenalty::Kind::implication});
      node(to).open += links.weights[at];
      if (std::abs(residual_.linear(to) - node(to).open) <= -links.weights[at]) pending_.push_back(to);
    }
  }

  const Residual& residual_;
  std::vector<Node> nodes_;
  std::vector<Variable> pending_;
  std::vector<PairPenalty> pairs_;
};

}  // namespace

void propose_implications(Findings& findings) {
  std::ranges::copy(ImplicationFinder(findings.residual).run(), std::back_inserter(findings.proposed_pairs));
}

}  // namespace kiln
