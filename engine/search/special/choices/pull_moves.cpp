#include "engine/search/special/choices/pull_moves.hpp"

namespace kiln {
namespace {

// A cost in a table is a conflict if it is this share of the table's penalty. The objective may lie on top.
constexpr double kLeastShareOfConflict = 0.6;

const ChoiceNetwork::Neighbour* table_between(const ChoiceNetwork& network, std::uint32_t own,
                                              std::uint32_t other) {
  const auto& neighbours = network.nodes[own].neighbours;
  const auto found = std::ranges::find(neighbours, other, &ChoiceNetwork::Neighbour::choice);
  return found != neighbours.end() ? &*found : nullptr;
}

// For each option of the other choice: the own ones that conflict with it, or those that do not.
Groups options_by_conflict(const ChoiceNetwork& network, std::uint32_t own, std::uint32_t other,
                           bool in_conflict) {
  Groups lists(network.nodes[other].options.size());
  const ChoiceNetwork::Neighbour* neighbour = table_between(network, own, other);
  for (std::uint32_t theirs = 0; theirs < lists.size() && neighbour != nullptr; ++theirs) {
    const double* costs = network.nodes[own].costs_beside(*neighbour, theirs);
    for (std::uint32_t option = 0; option < network.nodes[own].options.size(); ++option) {
      if ((costs[option] >= kLeastShareOfConflict * neighbour->penalty) == in_conflict)
        lists[theirs].push_back(option);
    }
  }
  return lists;
}

bool contains(const std::vector<Variable>& options, std::uint32_t option) {
  return std::ranges::find(options, option) != options.end();
}

}  // namespace

PullMoves::PullMoves(const ChoiceNetwork& network) {
  for (std::vector<Variable> choices : network.chains) {
    for (int direction = 0; direction < 2; ++direction, std::ranges::reverse(choices)) {
      std::vector<Bead>& beads = chains_.emplace_back(choices.size());
      for (std::size_t k = 0; k < beads.size(); ++k) {
        beads[k].choice = choices[k];
        if (k + 1 < beads.size()) beads[k].next = table_between(network, choices[k], choices[k + 1]);
        if (k >= 1)
          beads[k].beside_previous = options_by_conflict(network, choices[k], choices[k - 1], false);
        if (k < 2) continue;
        for (const auto& conflicts : options_by_conflict(network, choices[k], choices[k - 2], true))
          beads[k].same_as_second_previous.push_back(conflicts.size() == 1 ? conflicts[0]
                                                                           : ChoiceNetwork::kNone);
      }
    }
  }
}

// Returns false if that costs as much as a conflict, apart from tearing the chain. The place is then most
// likely taken.
bool PullMoves::place(const Bead& bead, std::uint32_t option, ChoiceState& state) {
  const std::uint32_t before = state.options()[bead.choice];
  const double change = state.set(bead.choice, option);
  if (bead.next == nullptr) return true;
  const double* costs =
      state.network().nodes[bead.choice].costs_beside(*bead.next, state.options()[bead.next->choice]);
  return change - (costs[option] - costs[before]) < bead.next->penalty * kLeastShareOfConflict;
}

bool PullMoves::build(ChoiceState& state, Random& random) const {
  const std::vector<Bead>& beads = chains_[random.below(chains_.size())];
  const auto option_of = [&](std::size_t k) { return state.options()[beads[k].choice]; };
  const auto any_of = [&](const std::vector<Variable>& options) {
    return options.empty() ? ChoiceNetwork::kNone : options[random.below(options.size())];
  };
  std::size_t k = random.below(beads.size());
  // The places that the last two beads have left.
  std::uint32_t left_earlier = ChoiceNetwork::kNone;
  std::uint32_t left_last = option_of(k);
  const std::uint32_t first = k > 0 ? any_of(beads[k].beside_previous[option_of(k - 1)])
                                    : random.below(state.network().nodes[beads[0].choice].options.size());
  if (first == ChoiceNetwork::kNone || first == left_last || !place(beads[k], first, state)) return false;

  for (++k; k < beads.size(); ++k) {
    const std::vector<Variable>& open = beads[k].beside_previous[option_of(k - 1)];
    if (contains(open, option_of(k))) break;
    std::uint32_t option = ChoiceNetwork::kNone;
    if (left_earlier != ChoiceNetwork::kNone) {
      option = beads[k].same_as_second_previous[left_earlier];
      if (!contains(open, option)) option = any_of(open);
    } else {
      // The second bead must be beside the first one's old place too, which the third will take.
      for (std::size_t tried = 0, at = random.below(open.size()); tried < open.size(); ++tried) {
        const std::uint32_t candidate = open[(at + tried) % open.size()];
        if (!contains(beads[k].beside_previous[left_last], candidate)) continue;
        if (option == ChoiceNetwork::kNone || state.change_of_costs(beads[k].choice, candidate) <
                                                  state.change_of_costs(beads[k].choice, option))
          option = candidate;
      }
    }
    left_earlier = std::exchange(left_last, option_of(k));
    if (option == ChoiceNetwork::kNone || !place(beads[k], option, state)) return false;
  }
  return true;
}

}  // namespace kiln
