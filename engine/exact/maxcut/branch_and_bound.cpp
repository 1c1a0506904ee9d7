#include "engine/exact/maxcut/branch_and_bound.hpp"

#include <functional>
#include <utility>

#include "engine/runtime/parallel.hpp"

namespace kiln::maxcut {
namespace {

// Enough that a worker seldom runs out of nodes within a round.
constexpr std::size_t kNodesPerWorker = 16;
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

std::vector<BranchAndBound::WorkerState> BranchAndBound::distribute(std::size_t workers) {
  std::vector<WorkerState> states(workers);
  std::size_t given = 0;
  for (; given < workers && !begun_.empty(); begun_.pop_back())
    states[given++].begun = std::move(begun_.back());
  // In a depth-first search, more than one each would only begin more subtrees.
  const std::size_t most_given = workers * (is_depth_first_ ? 2 : kNodesPerWorker);
  while (given < most_given && !waiting_.empty()) {
    OpenNode open = pop(waiting_);
    waiting_bytes_ -= open.node->bytes();
    if (open.node->bound() > cutoff_) push(states[given++ % workers].nodes, std::move(open));
  }
  states.resize(std::min(workers, given));
  for (WorkerState& state : states) state.cutoff = cutoff_;
  return states;
}

void BranchAndBound::work_on(WorkerState& state, Work work, bool ends_at_branching, const Stop& stop) const {
  while (state.done.work < work && (state.begun || !state.nodes.empty())) {
    if (!state.begun) state.begun = pop(state.nodes);
    OpenNode& open = *state.begun;
    if (open.node->bound() <= state.cutoff) {
      state.begun.reset();
      continue;
    }
    stop.check();
    if (!std::exchange(open.is_counted, true)) ++state.done.nodes;
    Node::Step step = open.node->advance(state.cutoff, stop);
    state.done.work += step.work;
    if (const Weight cut = step.sides ? graph_.cut(*step.sides) : state.cutoff; cut > state.cutoff) {
      state.cutoff = cut;
      state.done.sides = std::move(step.sides);
    }
    state.is_stuck = step.is_stuck;
    if (state.is_stuck) return;
    if (!step.is_closed) continue;
    // An only child is the same node, with another relaxation.
    const bool has_branched = step.children.size() > 1;
    state.has_branched |= has_branched;
    for (std::unique_ptr<Node>& child : step.children)
      push(state.nodes, {std::move(child), open.depth + 1, !has_branched});
    state.begun.reset();
    if (has_branched && ends_at_branching) return;
  }
}

void BranchAndBound::gather(WorkerState& state) {
  has_branched_ |= state.has_branched;
  is_stuck_ |= state.is_stuck;
  if (state.begun) begun_.push_back(std::move(*state.begun));
  for (OpenNode& open : state.nodes) {
    waiting_bytes_ += open.node->bytes();
    push(waiting_, std::move(open));
  }
}

BranchAndBound::Round BranchAndBound::advance(Weight cutoff, Work work, std::size_t workers,
                                              const Stop& stop) {
  cutoff_ = std::max(cutoff_, cutoff);
  choose_order();
  std::vector<WorkerState> states = distribute(workers);
  parallel_for(states.size(), [&](std::size_t worker) {
    try {
      work_on(states[worker], work, states.size() < workers, stop);
    } catch (const Interrupted&) {
      // The node in hand stays open, with the bound that it has reached.
    }
  });
  Round round;
  for (WorkerState& state : states) {
    gather(state);
    round.work += state.done.work;
    round.nodes += state.done.nodes;
    if (state.cutoff <= cutoff_) continue;
    cutoff_ = state.cutoff;
    round.sides = std::move(state.done.sides);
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
