#pragma once

#include "engine/emulator/programming.hpp"

namespace kiln {

struct PlannedSweep {
  Controls controls;
  // The time that it stands for, in sweeps at hardware mode's full rate. Where the rate is low, that is many.
  double duration = 1;
};
using SweepPlan = std::vector<PlannedSweep>;

// What share of hardware mode's full rate is left to a qubit with this A, in GHz. Below the peak it goes with
// the square of A, as incoherent tunnelling does, and so the qubits freeze. Above it they stay in equilibrium
// anyway.
double share_of_full_rate(double a, const Calibration& calibration);

SweepPlan plan_sweeps(const ProgrammedProblem& problem, const EmulatorSettings& settings);

}  // namespace kiln
