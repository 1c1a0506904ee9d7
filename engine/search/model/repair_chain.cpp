#include "engine/search/model/repair_chain.hpp"

namespace kiln {
namespace {

constexpr int kLongestChain = 6;
// A violated choice is always repaired. Otherwise a chain goes on with this probability.
constexpr double kLinkProbability = 0.7;
// A variable is the one that moved last of up to this many drawn at random.
constexpr std::size_t kLargestTournament = 6;
// How often a chain begins with an integer's best value, rather than a random one.
constexpr double kJumpProbability = 0.1;
// The members that are tried for a repair. An integer at its bound cannot serve, nor a factor of a product
// that is 0.
constexpr int kRepairsTried = 4;
// The steps that are tried for using up the room in a row.
constexpr int kUsesOfRoomTried = 8;
// How often a choice goes where the move has made room, rather than anywhere; and how many members it tries.
constexpr double kCycleProbability = 0.8;
constexpr std::size_t kMostMembersTried = 64;

// Each link jumps to a random place in the model, which misses the caches more often the larger that is. This
// is its work for each variable and row of the model.
constexpr Work kLinkWorkPerLine = 0.008;
// Beyond the caches, it grows no further.
constexpr Work kMostLinkWork = 2500;
// The work of looking at an entry for a cycle.
constexpr Work kCycleEntryWork = 3;

}  // namespace

Work RepairChain::take_work() {
  const auto lines =
      static_cast<double>(model_.columns.size() + std::min(model_.rows.size(), model_.columns.size()));
  return std::exchange(links_, 0) * std::min(kLinkWorkPerLine * lines, kMostLinkWork) +
         kCycleEntryWork * std::exchange(cycle_entries_, 0);
}

// When the search is cold, nearly all variables are settled for good, and only a few are worth trying. Those
// that have moved of late are likely to be among the few.
template <class Draw, class VariableOf>
std::uint32_t RepairChain::most_recently_moved(Draw draw, VariableOf variable_of) {
  std::uint32_t best = draw();
  std::uint64_t latest = state_.moved_at(variable_of(best));
  for (std::size_t more = random_.below(kLargestTournament); more > 0; --more) {
    const std::uint32_t other = draw();
    const std::uint64_t moved_at = state_.moved_at(variable_of(other));
    best = moved_at > latest ? other : best;
    latest = std::max(latest, moved_at);
  }
  return best;
}

bool RepairChain::build(double threshold) {
  Setting step = first_step();
  for (int links = 1;; ++links) {
    state_.set(step.variable, step.value);
    ++links_;
    if (state_.cost() < threshold) return true;
    if (links >= kLongestChain) return false;
    const std::optional<std::uint32_t> row = worsened_row();
    if ((!row || !model_.rows[*row].is_choice) && random_.uniform() > kLinkProbability) return false;
    step = row ? repair_of(*row) : use_of_room();
    if (!step || state_.is_in_move(step.variable)) return false;
  }
}

Setting RepairChain::first_step() {
  const Variable v = most_recently_moved(
      [&] { return model_.searched[random_.below(model_.searched.size())]; }, std::identity());
  if (model_.columns[v].has_two_values) return {v, state_.other_value(v)};
  if (random_.uniform() < kJumpProbability) {
    if (const std::int64_t value = jump_value(state_, v); value != state_.values()[v]) return {v, value};
  }
  return {v, random_value(state_, v, random_)};
}

// One of the rows that are worse than before some step of the move; a choice if there is any.
std::optional<std::uint32_t> RepairChain::worsened_row() {
  const auto changes = state_.changes();
  if (worsened_.size() <= changes.size()) worsened_.resize(2 * changes.size() + 1);
  std::size_t count = 0;
  for (const WeightedState::Change& change : changes) {
    worsened_[count] = change.row;
    count += state_.violation(change.row) > change.price.violation ? 1 : 0;
  }
  for (const std::uint32_t row : std::span(worsened_).first(count)) {
    if (model_.rows[row].is_choice) return row;
  }
  if (count == 0) return std::nullopt;
  return worsened_[count == 1 ? 0 : random_.below(count)];
}

Setting RepairChain::repair_of(std::uint32_t row) {
  const double wanted = needed_change(state_, row, random_);
  if (model_.rows[row].is_choice && wanted > 0 && state_.steps().size() > 1 &&
      random_.uniform() < kCycleProbability) {
    if (const Setting step = member_that_closes_a_cycle(row)) return step;
  }
  const auto members = state_.members(row, wanted < 0);
  for (int tries = 0; tries < kRepairsTried && !members.empty(); ++tries) {
    const std::uint32_t entry =
        most_recently_moved([&] { return members[random_.below(members.size())]; },
                            [&](std::uint32_t drawn) { return model_.entries[drawn].variable; });
    const Variable v = model_.entries[entry].variable;
    // A bit in the move is still listed on the side that it has left. An integer is listed on both.
    if (state_.is_in_move(v)) {
      if (model_.columns[v].has_two_values) break;
    } else if (const Setting step = tight_move(state_, entry, wanted, Overshoot::allowed, random_)) {
      return step;
    }
  }
  return {};
}

// A move that violates nothing and is still too dear has made room in some row. This is the step that would
// gain most by using it up, of a few that are tried.
Setting RepairChain::use_of_room() {
  const auto changes = state_.changes();
  Setting best;
  double best_change = 0;
  for (int tries = 0; tries < kUsesOfRoomTried && !changes.empty(); ++tries) {
    const WeightedState::Change change = changes[random_.below(changes.size())];
    const PricedRow& row = model_.rows[change.row];
    if (row.is_choice || row.kind == PricedRow::Kind::objective) continue;
    const double activity = state_.activity(change.row);
    const bool lowering = activity > change.activity;
    const auto members = state_.members(change.row, lowering);
    if (members.empty() || activity == change.activity) continue;
    const double room = (lowering ? row.lower : row.upper) - activity;
    const double freed = change.activity - activity;
    const Setting step = tight_move(state_, members[random_.below(members.size())],
                                    std::abs(room) < RowCharges::kFar && room / freed > 0 ? room : freed,
                                    Overshoot::avoided, random_);
    if (!step || step.variable == best.variable || state_.objective_change(step.variable, step.value) >= 0 ||
        state_.is_in_move(step.variable))
      continue;
    const double estimate = state_.estimate(step.variable, step.value);
    if (estimate >= best_change) continue;
    best = step;
    best_change = estimate;
  }
  return best;
}

// A member of this empty choice that is also in a row which an earlier step of the move has lowered.
Setting RepairChain::member_that_closes_a_cycle(std::uint32_t row) {
  const Variable last = state_.steps().back().variable;
  const auto earlier = state_.changes().first(state_.changes().size() - model_.entries_of(last).size());
  const auto lowered =
      std::find_if(earlier.rbegin(), earlier.rend(), [&](const WeightedState::Change& change) {
        const auto first_change = std::find_if(earlier.begin(), earlier.end(),
                                               [&](const auto& other) { return other.row == change.row; });
        return change.row != row && &*first_change == &change &&
               state_.activity(change.row) < change.activity;
      });
  const auto members = state_.members(row, false);
  if (lowered == earlier.rend() || members.empty()) return {};
  std::size_t at = random_.below(members.size());
  for (std::size_t left = std::min(members.size(), kMostMembersTried); left > 0; --left) {
    at = at + 1 < members.size() ? at + 1 : 0;
    for (const auto& entry : model_.entries_of(model_.entries[members[at]].variable)) {
      ++cycle_entries_;
      if (entry.row == lowered->row) return tight_move(state_, members[at], 1, Overshoot::allowed, random_);
    }
  }
  return {};
}

}  // namespace kiln
