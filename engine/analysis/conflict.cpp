#include "engine/analysis/conflict.hpp"

#include "engine/analysis/feasibility.hpp"
#include "engine/model/mixed/model_copier.hpp"

namespace kiln {
namespace {

// The passes that each run of a test gets at first.
constexpr std::uint64_t kFirstPassesOfTest = 200;
// What is left in doubt is tested again with this many times as many.
constexpr std::uint64_t kGrowthOfPassesOfTest = 4;

bool is_spin(const MixedModel& model, Variable v) { return model.polynomials.domain(v).step > 1; }

bool is_within_bit(const MixedModel& model, Variable v) {
  const MixedVariable& variable = model.variables[v];
  return variable.is_integer && variable.range().lower >= 0 && variable.range().upper <= 1;
}

// The bounds that a variable has by its kind alone.
Interval widest_bounds(const MixedModel& model, Variable v) {
  if (is_spin(model, v)) return model.variables[v].bounds;
  return is_within_bit(model, v) ? Interval{0, 1} : Interval{-kInfinity, kInfinity};
}

std::vector<Variable> variables_in(const MixedModel& model, const std::vector<std::uint32_t>& constraints) {
  ModelCopier copier(model);
  for (const std::uint32_t k : constraints) copier.copy_constraint(k);
  std::vector<Variable> variables;
  for (Variable v = 0; v < model.size(); ++v) {
    if (copier.has_copied(v)) variables.push_back(v);
  }
  return variables;
}

class DeletionFilter {
 public:
  DeletionFilter(const MixedModel& model, const SolverSettings& settings, const Stop& stop)
      : model_(model), settings_(settings), stop_(stop) {
    for (std::uint32_t k = 0; k < model.constraint_count(); ++k) {
      const bool is_hard =
          k < model.first_set()
              ? model.polynomials.row(k).is_hard
              : k < model.first_semi_variable() || model.variables[k - model.first_semi_variable()].is_semi;
      if (is_hard) members_.push_back({Kind::constraint, k});
    }
    first_bound_ = members_.size();
    for (Variable v = 0; v < model.size(); ++v) {
      const MixedVariable& variable = model.variables[v];
      if (variable.is_semi) continue;
      if (variable.bounds.lower > widest_bounds(model, v).lower) members_.push_back({Kind::lower_bound, v});
      if (variable.bounds.upper < widest_bounds(model, v).upper) members_.push_back({Kind::upper_bound, v});
    }
  }

  Conflict run() && {
    Status status = Status::unknown;
    bool was_stopped = false;
    try {
      status = keep_only_farkas_proof() ? Status::infeasible : test_whole();
      if (status == Status::infeasible) shrink();
    } catch (const Interrupted&) {
      was_stopped = true;
    }
    if (status == Status::infeasible) drop_unused_bounds();
    Conflict conflict = status == Status::infeasible ? members_left() : Conflict();
    conflict.status = status;
    conflict.was_stopped = was_stopped;
    conflict.rests_on_floating_point = rests_on_floating_point_;
    return conflict;
  }

 private:
  enum class Kind { constraint, lower_bound, upper_bound };
  enum class State {
    open,
    dropped,
    needed,
    undecidable,  // No method can tell whether the rest can hold without it.
  };
  struct Member {
    Kind kind;
    std::uint32_t number;
    State state = State::open;
  };
  using Group = std::span<Member* const>;

  [[nodiscard]] Conflict members_left() const {
    Conflict left;
    for (const auto [kind, number, state] : members_) {
      if (state == State::dropped) continue;
      (kind == Kind::constraint    ? left.constraints
       : kind == Kind::lower_bound ? left.lower_bounds
                                   : left.upper_bounds)
          .push_back(number);
      left.doubtful_members += state != State::needed ? 1 : 0;
    }
    return left;
  }

  // Returns whether those rows are infeasible by themselves, and the other constraints have been dropped.
  bool keep_only_farkas_proof() {
    const std::vector<std::uint32_t> rows = rows_of_farkas_proof(model_, stop_);
    std::vector<Member*> others;
    for (Member& member : std::span(members_).first(first_bound_)) {
      if (!std::ranges::binary_search(rows, member.number)) others.push_back(&member);
    }
    if (rows.empty() || test_without(others).status != Status::infeasible) return false;
    set_state(others, State::dropped);
    return true;
  }

  // The later tests begin with the passes that this one has needed.
  Status test_whole() {
    for (;; most_passes_ *= kGrowthOfPassesOfTest) {
      const FeasibilityVerdict verdict = test_without({});
      if (!verdict.may_be_decided) return verdict.status;
    }
  }

  // The constraints go first, since the tests are far easier while the variables have their bounds.
  void shrink() {
    const auto is_open = [](const Member& member) { return member.state == State::open; };
    for (; std::ranges::any_of(members_, is_open); most_passes_ *= kGrowthOfPassesOfTest) {
      for (const std::span<Member> part :
           {std::span(members_).first(first_bound_), std::span(members_).subspan(first_bound_)}) {
        drop_unused_bounds();
        std::vector<Member*> group;
        for (Member& member : part) {
          if (is_open(member)) group.push_back(&member);
        }
        if (!group.empty()) filter(group, false);
      }
    }
  }

  void drop_unused_bounds() {
    const std::vector<Variable> used = variables_in(model_, members_left().constraints);
    for (Member& member : std::span(members_).subspan(first_bound_)) {
      if (!std::ranges::binary_search(used, member.number)) member.state = State::dropped;
    }
  }

  // Returns whether it has dropped the whole group. It may be known that the rest is feasible.
  bool filter(Group group, bool is_rest_feasible) {
    const FeasibilityVerdict verdict =
        is_rest_feasible ? FeasibilityVerdict{Status::feasible} : test_without(group);
    if (verdict.status == Status::infeasible) {
      set_state(group, State::dropped);
      return true;
    }
    if (group.size() > 1) {
      const bool has_dropped_half = filter(group.first(group.size() / 2), false);
      const bool has_dropped_rest =
          filter(group.subspan(group.size() / 2), has_dropped_half && verdict.status == Status::feasible);
      return has_dropped_half && has_dropped_rest;
    }
    if (!verdict.may_be_decided)
      set_state(group, verdict.status == Status::feasible ? State::needed : State::undecidable);
    return false;
  }

  static void set_state(Group group, State state) {
    for (Member* const member : group) member->state = state;
  }

  FeasibilityVerdict test_without(Group group) {
    set_state(group, State::dropped);
    const Conflict rest = members_left();
    set_state(group, State::open);
    const FeasibilityVerdict verdict =
        test_feasibility(model_of_conflict(model_, rest), settings_, most_passes_, stop_);
    if (verdict.status == Status::infeasible) rests_on_floating_point_ = verdict.rests_on_floating_point;
    return verdict;
  }

  const MixedModel& model_;
  const SolverSettings& settings_;
  const Stop& stop_;
  std::vector<Member> members_;  // The constraints, and then the bounds.
  std::size_t first_bound_ = 0;
  std::uint64_t most_passes_ = kFirstPassesOfTest;
  bool rests_on_floating_point_ = false;  // Of the latest proof, which is for the members that are left.
};

}  // namespace

Conflict find_conflict(const MixedModel& model, const SolverSettings& settings, const Stop& stop) {
  return DeletionFilter(model, settings, stop).run();
}

MixedModel model_of_conflict(const MixedModel& model, const Conflict& conflict) {
  const auto has = [](const auto& numbers, auto number) {
    return std::ranges::binary_search(numbers, number);
  };
  ModelCopier copier(model);
  for (const Variable v : variables_in(model, conflict.constraints)) {
    const MixedVariable& given = model.variables[v];
    MixedVariable variable{widest_bounds(model, v), given.is_integer};
    variable.is_semi = has(conflict.constraints, model.first_semi_variable() + v);
    if (variable.is_semi || has(conflict.lower_bounds, v)) variable.bounds.lower = given.bounds.lower;
    if (variable.is_semi || has(conflict.upper_bounds, v)) variable.bounds.upper = given.bounds.upper;
    if (!is_spin(model, v)) copier.replace_variable(v, variable);
    copier.copy_variable(v);
  }
  for (const std::uint32_t k : conflict.constraints) copier.copy_constraint(k);
  return std::move(copier.builder()).build();
}

}  // namespace kiln
