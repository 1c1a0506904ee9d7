#include "engine/search/model/repair_chain.hpp"

namespace kiln {
namespace {

constexpr int kLongestChain = 6;
// A broken choice is always repaired. Otherwise a chain goes on with this probability.
constexpr double kLinkProbability = 0.7;
// A variable is the one that flipped last of up to this many drawn at random.
constexpr std::size_t kLargestTournament = 6;
constexpr int kRoomUsersTried = 8;
// How often a choice goes where the move has made room, rather than anywhere; and how many members it tries.
constexpr double kCycleProbability = 0.8;
constexpr std::size_t kMostMembersTried = 64;

}  // namespace

// When the search is cold, nearly all variables are settled for good, and a few are on the margin. Those that
// have flipped of late are those few.
template <class Draw>
Variable RepairChain::liveliest(Draw draw) {
  Variable best = draw();
  for (std::size_t more = random_.below(kLargestTournament); more > 0 && best != kNoVariable; --more) {
    const Variable other = draw();
    if (state_.flipped_at(other) > state_.flipped_at(best)) best = other;
  }
  return best;
}

bool RepairChain::build(double threshold) {
  Variable v = liveliest([&] { return model_.searched[random_.below(model_.searched.size())]; });
  for (int links = 1;; ++links) {
    take_step(v);
    if (state_.cost() < threshold) return true;
    if (links >= kLongestChain) return false;
    const std::optional<std::uint32_t> line = broken_line();
    if ((!line || !model_.lines[*line].is_choice) && random_.uniform() > kLinkProbability) return false;
    v = line ? repair_of(*line) : user_of_room();
    if (v == kNoVariable || model_.is_searched[v] == 0 || state_.is_in_move(v)) return false;
  }
}

// Half of the time, the bit of an integer only gives the direction in which that changes by one.
void RepairChain::take_step(Variable v) {
  const EncodedInteger* integer = model_.integer_of[v];
  if (integer == nullptr || random_.coin()) {
    state_.flip(v);
    return;
  }
  integer->encode(value_of(integer->bits, state_.bits()) + (state_.bits()[v] != 0 ? -1 : 1), encoding_);
  for (const Summand bit : integer->bits) {
    if (encoding_[bit.variable] != state_.bits()[bit.variable]) state_.flip(bit.variable);
  }
}

// One of the lines that are worse than before some flip of the move; a choice if there is any.
std::optional<std::uint32_t> RepairChain::broken_line() {
  std::optional<std::uint32_t> chosen;
  std::size_t candidates = 0;
  for (const WeightedState::Change& change : state_.changes()) {
    if (state_.violation(change.line) <= change.price.violation) continue;
    if (model_.lines[change.line].is_choice) return change.line;
    if (++candidates == 1 || random_.below(candidates) == 0) chosen = change.line;
  }
  return chosen;
}

Variable RepairChain::repair_of(std::uint32_t line) {
  const bool lowering = state_.must_fall(line, random_);
  if (model_.lines[line].is_choice && !lowering && state_.flips().size() > 1 &&
      random_.uniform() < kCycleProbability) {
    if (const Variable v = member_that_closes_a_cycle(line); v != kNoVariable) return v;
  }
  return liveliest([&] { return state_.any_member(line, lowering, random_); });
}

// A move that breaks nothing and is still too dear has made room in some line. This is the variable that
// would gain most by using it up, of a few that are tried.
Variable RepairChain::user_of_room() {
  const auto changes = state_.changes();
  Variable best = kNoVariable;
  double best_cost = state_.cost();
  if (changes.empty()) return kNoVariable;
  for (int tries = 0; tries < kRoomUsersTried; ++tries) {
    const WeightedState::Change change = changes[random_.below(changes.size())];
    if (model_.lines[change.line].is_choice) continue;
    const Variable v =
        state_.any_member(change.line, state_.activity(change.line) > change.activity, random_);
    if (v == kNoVariable || v == best || state_.objective_change(v) >= 0 || state_.is_in_move(v)) continue;
    const double cost = state_.cost() + state_.estimate(v);
    if (cost >= best_cost) continue;
    best = v;
    best_cost = cost;
  }
  return best;
}

// A member of this empty choice that is also in a line which an earlier flip of the move has lowered.
Variable RepairChain::member_that_closes_a_cycle(std::uint32_t line) {
  const Variable last = state_.flips().back();
  const auto earlier = state_.changes().first(state_.changes().size() - model_.column(last).size());
  const auto lowered =
      std::find_if(earlier.rbegin(), earlier.rend(), [&](const WeightedState::Change& change) {
        const auto first_change = std::find_if(earlier.begin(), earlier.end(),
                                               [&](const auto& other) { return other.line == change.line; });
        return change.line != line && &*first_change == &change &&
               state_.activity(change.line) < change.activity;
      });
  const auto members = state_.members(line, false);
  if (lowered == earlier.rend() || members.empty()) return kNoVariable;
  std::size_t at = random_.below(members.size());
  for (std::size_t left = std::min(members.size(), kMostMembersTried); left > 0; --left) {
    at = at + 1 < members.size() ? at + 1 : 0;
    const Variable v = model_.entries[members[at]].variable;
    for (const auto& entry : model_.column(v)) {
      if (entry.line == lowered->line) return v;
    }
  }
  return kNoVariable;
}

}  // namespace kiln
