#include "engine/exact/maxcut/branch_and_bound.hpp"

#include <functional>
#include <utility>

#include "engine/runtime/parallel.hpp"

namespace kiln::maxcut {
namespace {

// Enough that a worker seldom runs out of nodes within a round.
constexpr std::size_t kNodesDealtToWorker = 16;
// Best-first search resumes when the open nodes have fallen to this share of the memory allowed.
constexpr double kShareOfMemoryToResume = 0.75;

}  // namespace

BranchAndBound::BranchAndBound(const CutGraph& graph, std::unique_ptr<Node> root, std::size_t most_bytes)
    : graph_(graph), most_bytes_(most_bytes), waiting_bytes_(root->bytes()) {
  waiting_.push_back({std::move(root)});
}

bool BranchAndBound::comes_later(const OpenNode& a, const OpenNode& b) const {
  if (is_depth_first_) return a.depth < b.depth;
  return std::pair(a.node->bound(), a.depth) < std::pair(b.node->bound(), b.depth);
}

void BranchAndBound::push(std::vector<OpenNode>& heap, OpenNode open) const {
  heap.push_back(std::move(open));
  std::push_heap(heap.begin(), heap.end(), std::bind_front(&BranchAndBound::comes_later, this));
}

BranchAndBound::OpenNode BranchAndBound::pop(std::vector<OpenNode>& heap) const {
  std::pop_heap(heap.begin(), heap.end(), std::bind_front(&BranchAndBound::comes_later, this));
  OpenNode first = std::move(heap.back());
  heap.pop_back();
  return first;
}

void BranchAndBound::choose_order() {
  const double limit = static_cast<double>(most_bytes_) * (is_depth_first_ ? kShareOfMemoryToResume : 1);
  const bool is_over_limit = static_cast<double>(waiting_bytes_) > limit;
  if (std::exchange(is_depth_first_, is_over_limit) != is_over_limit)
    std::make_heap(waiting_.begin(), waiting_.end(), std::bind_front(&BranchAndBound::comes_later, this));
}

std::vector<BranchAndBound::Hand> BranchAndBound::deal(std::size_t workers) {
  std::vector<Hand> hands(workers);
  std::size_t dealt = 0;
  for (; dealt < workers && !begun_.empty(); begun_.pop_back())
    hands[dealt++].begun = std::move(begun_.back());
  // In a depth-first search, more than one each would only begin more subtrees.
  const std::size_t most_dealt = workers * (is_depth_first_ ? 2 : kNodesDealtToWorker);
  while (dealt < most_dealt && !waiting_.empty()) {
    OpenNode open = pop(waiting_);
    waiting_bytes_ -= open.node->bytes();
    if (open.node->bound() > cutoff_) push(hands[dealt++ % workers].nodes, std::move(open));
  }
  hands.resize(std::min(workers, dealt));
  for (Hand& hand : hands) hand.cutoff = cutoff_;
  return hands;
}

void BranchAndBound::work_on(Hand& hand, Work work, bool ends_at_branching, const Stop& stop) const {
  while (hand.done.work < work && (hand.begun || !hand.nodes.empty())) {
    if (!hand.begun) hand.begun = pop(hand.nodes);
    OpenNode& open = *hand.begun;
    if (open.node->bound() <= hand.cutoff) {
      hand.begun.reset();
      continue;
    }
    stop.check();
    if (!std::exchange(open.is_counted, true)) ++hand.done.nodes;
    Node::Step step = open.node->advance(hand.cutoff, stop);
    hand.done.work += step.work;
    if (const Weight cut = step.sides ? graph_.cut(*step.sides) : hand.cutoff; cut > hand.cutoff) {
      hand.cutoff = cut;
      hand.done.sides = std::move(step.sides);
    }
    hand.is_stuck = step.is_stuck;
    if (hand.is_stuck) return;
    if (!step.is_closed) continue;
    // An only child is the same node, with another relaxation.
    const bool has_branched = step.children.size() > 1;
    hand.has_branched |= has_branched;
    for (std::unique_ptr<Node>& child : step.children)
      push(hand.nodes, {std::move(child), open.depth + 1, !has_branched});
    hand.begun.reset();
    if (has_branched && ends_at_branching) return;
  }
}

void BranchAndBound::gather(Hand& hand) {
  has_branched_ |= hand.has_branched;
  is_stuck_ |= hand.is_stuck;
  if (hand.begun) begun_.push_back(std::move(*hand.begun));
  for (OpenNode& open : hand.nodes) {
    waiting_bytes_ += open.node->bytes();
    push(waiting_, std::move(open));
  }
}

BranchAndBound::Round BranchAndBound::advance(Weight cutoff, Work work, std::size_t workers,
                                              const Stop& stop) {
  cutoff_ = std::max(cutoff_, cutoff);
  choose_order();
  std::vector<Hand> hands = deal(workers);
  parallel_for(hands.size(), [&](std::size_t worker) {
    try {
      work_on(hands[worker], work, hands.size() < workers, stop);
    } catch (const Interrupted&) {
      // The node in hand stays open, with the bound that it has reached.
    }
  });
  Round round;
  for (Hand& hand : hands) {
    gather(hand);
    round.work += hand.done.work;
    round.nodes += hand.done.nodes;
    if (hand.cutoff <= cutoff_) continue;
    cutoff_ = hand.cutoff;
    round.sides = std::move(hand.done.sides);
  }
  return round;
}

Weight BranchAndBound::bound() const {
  Weight highest = cutoff_;
  for (const OpenNode& open : begun_) highest = std::max(highest, open.node->bound());
  for (const OpenNode& open : waiting_) {
    highest = std::max(highest, open.node->bound());
    if (!is_depth_first_) break;
  }
  return highest;
}

}  // namespace kiln::maxcut
