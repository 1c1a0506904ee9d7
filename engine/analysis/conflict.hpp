#pragma once

#include "engine/solver.hpp"

namespace kiln {

// Hard constraints and bounds that cannot hold together: an irreducible infeasible subsystem, if it is
// minimal. That a variable is whole, a bit or a spin is taken as given, so the 0 and 1 of a bit are no
// members.
struct Conflict {
  // `infeasible` if there is a conflict. `unknown` if the model was shown neither feasible nor infeasible.
  Status status = Status::unknown;
  std::vector<std::uint32_t> constraints{};  // By MixedModel's numbers, rising.
  std::vector<Variable> lower_bounds{};
  std::vector<Variable> upper_bounds{};
  // The members of which it is not shown that the rest can hold without them.
  std::size_t doubtful_members = 0;
  bool was_stopped = false;
  bool rests_on_floating_point = false;  // As in a Claim.

  [[nodiscard]] bool is_minimal() const { return status == Status::infeasible && doubtful_members == 0; }
};

// It is a deletion filter (Chinneck and Dravnieks, 1991) that tries to drop whole groups, and halves those
// that must stay. What it holds is proved infeasible at all times, so a stop only leaves it larger. It runs
// on the current thread pool, and takes the seed and the number of workers from the settings.
Conflict find_conflict(const MixedModel& model, const SolverSettings& settings, const Stop& stop);

// The members as a model of their own, without an objective.
MixedModel model_of_conflict(const MixedModel& model, const Conflict& conflict);

}  // namespace kiln
