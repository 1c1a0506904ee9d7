#pragma once

#include "engine/solver.hpp"

namespace kiln {

struct FeasibilityVerdict {
  Status status = Status::unknown;       // Never `optimal`.
  bool may_be_decided = false;           // If it is unknown: whether more passes may help.
  bool rests_on_floating_point = false;  // If it is infeasible: as in a Claim.
};

// Whether a model without an objective is feasible, by runs of at most that many passes. It does more than
// one run could for integers that lack bounds. Throws Interrupted at the stop.
FeasibilityVerdict test_feasibility(const MixedModel& model, const SolverSettings& settings,
                                    std::uint64_t most_passes, const Stop& stop);

// The rows of a Farkas proof that the linear relaxation is infeasible, rising. They are few, and mostly a
// minimal conflict already (Gleeson and Ryan, 1990), but only a guess until they are tested. Empty if none
// was found.
std::vector<std::uint32_t> rows_of_farkas_proof(const MixedModel& model, const Stop& stop);

}  // namespace kiln
