#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/search/special/feasible_walk.hpp"

namespace kiln {
namespace {

constexpr Work kGroupMoveWork = 50;
constexpr Work kGroupNeighbourWork = 5;
// One proposal in this many goes to any variable, rather than to a group in conflict.
constexpr std::size_t kProposalsPerUnfocused = 4;

class OneHotWalk final : public FeasibleWalk {
 public:
  OneHotWalk(const Groups& groups, SharedObjective objective, Random& random)
      : groups_(groups),
        objective_(std::move(objective)),
        state_(*objective_, Bits(objective_->size())),
        group_of_(objective_->size(), kNoVariable),
        suspected_(groups_.size()) {
    for (const auto& group : groups_) {
      for (const Variable v : group) group_of_[v] = static_cast<Variable>(chosen_.size());
      chosen_.push_back(group[random.below(group.size())]);
      state_.flip(chosen_.back());
      double floor = 0;
      for (const Variable v : group) floor = std::min(floor, lowest_field(v));
      floors_.push_back(floor + objective_->rounding_noise());
    }
    for (Variable group = 0; group < chosen_.size(); ++group) suspect(group);
  }

  // Proposing the chosen member empties its group, which the weights may well prefer.
  double propose(Random& random, double /*threshold*/) override {
    proposed_ = draw_variable(random);
    displaced_ = displaced_by(proposed_);
    return state_.cost(proposed_) + (displaced_ == kNoVariable ? 0 : state_.cost(displaced_));
  }

  Work accept() override {
    state_.flip(proposed_);
    if (displaced_ != kNoVariable) state_.flip(displaced_);
    if (group_of_[proposed_] != kNoVariable) {
      chosen_[group_of_[proposed_]] = state_.bits()[proposed_] != 0 ? proposed_ : kNoVariable;
      suspect(group_of_[proposed_]);
    }
    for (const Variable other : objective_->neighbours(proposed_)) {
      if (state_.bits()[other] != 0 && group_of_[other] != kNoVariable) suspect(group_of_[other]);
    }
    return kGroupMoveWork + kGroupNeighbourWork * static_cast<double>(objective_->degree(proposed_));
  }

  void go_near(const Bits& bits) override {
    for (proposed_ = 0; proposed_ < bits.size(); ++proposed_) {
      if (bits[proposed_] == state_.bits()[proposed_]) continue;
      displaced_ = displaced_by(proposed_);
      accept();
    }
  }

  [[nodiscard]] Bits bits() const override { return state_.bits(); }
  [[nodiscard]] std::size_t move_count() const override { return group_of_.size(); }

 private:
  [[nodiscard]] Variable displaced_by(Variable v) const {
    const Variable group = group_of_[v];
    return group == kNoVariable || chosen_[group] == v ? kNoVariable : chosen_[group];
  }

  [[nodiscard]] double lowest_field(Variable v) const {
    double field = objective_->linear(v);
    for (const auto link : objective_->row(v)) field += std::min(link.weight, 0.0);
    return field;
  }

  void suspect(Variable group) {
    if (std::exchange(suspected_[group], 1) == 0) suspects_.push_back(group);
  }

  // Most moves go to groups that pay more than they might, as in focused Metropolis search (Seitz, Alava
  // and Orponen, 2005). In a nearly finished colouring those are a handful among thousands.
  Variable draw_variable(Random& random) {
    const bool focused = random.below(kProposalsPerUnfocused) != 0;
    while (focused && !suspects_.empty()) {
      Variable& group = suspects_[random.below(suspects_.size())];
      if ((chosen_[group] == kNoVariable ? 0 : state_.field(chosen_[group])) > floors_[group]) {
        const auto& members = groups_[group];
        return members[random.below(members.size())];
      }
      suspected_[group] = 0;
      group = suspects_.back();
      suspects_.pop_back();
    }
    return random.below(group_of_.size());
  }

  const Groups& groups_;
  SharedObjective objective_;
  FlipState state_;
  std::vector<Variable> group_of_;
  Bits suspected_;
  std::vector<Variable> suspects_;
  std::vector<double> floors_;  // The least that each group could ever pay.
  std::vector<Variable> chosen_;
  Variable proposed_ = 0;
  Variable displaced_ = kNoVariable;
};

// The problem without the couplers inside its groups, which no choice pays.
Qubo without_groups(const Qubo& qubo, const Groups& groups) {
  std::vector<Variable> group_of(qubo.size(), kNoVariable);
  for (Variable g = 0; g < groups.size(); ++g) {
    for (const Variable v : groups[g]) group_of[v] = g;
  }
  std::vector<Term> terms = qubo.terms();
  std::erase_if(terms, [&](const Term& term) {
    return term.i != term.j && group_of[term.i] != kNoVariable && group_of[term.i] == group_of[term.j];
  });
  return {qubo.size(), std::move(terms)};
}

}  // namespace

WalkFactory one_hot_walks(const Structure& structure) {
  const Groups& groups = structure.groups;
  return [&groups, objective = std::make_shared<const Qubo>(without_groups(structure.packing, groups))](
             Random& random) { return std::make_unique<OneHotWalk>(groups, objective, random); };
}

}  // namespace kiln
