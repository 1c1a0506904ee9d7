#pragma once

#include "engine/solver.hpp"

// This folder answers questions that take several runs, each on a problem that is derived from the given one.
namespace kiln {

// The seed, the threads and the patience of a run, without its start, its target or its proof.
SolverSettings settings_for_derived_run(const SolverSettings& settings);
// The same for a run that only prepares another, and so must not go on for all of a budget.
SolverSettings settings_for_preparing_run(const SolverSettings& settings);

// That share of the time that is left. Without a time limit there is none.
Stop share_of_time(const Stop& stop, double share);

// The user's sampler may cost money, so it gets no subproblems of these runs. The solutions have points.
RunResult minimise_derived(const MixedModel& model, SolverSettings settings,
                           const std::optional<Point>& start, const Observer& observer, const Stop& stop);

}  // namespace kiln
