#pragma once

#include <span>
#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/runtime/work.hpp"
#include "engine/search/qubo/annealing/lanes/lane_kernel.hpp"

namespace kiln {

// A QUBO compiled for the lane kernel, each row in the narrowest type that holds its field.
struct LaneModel {
  // Coarse weights are quicker, and will do for replicas that are only the parents of a recombination.
  enum class Rounding { coarse, fine };

  // For Metropolis's rule, with one temperature for all variables.
  LaneModel(const Qubo& qubo, const Stop& stop);
  // For temperatures that are multiples of each variable's typical rise. A row is divided by its rise, so the
  // kernel still needs only one table of thresholds.
  LaneModel(const Qubo& qubo, std::span<const double> rises, Rounding rounding, const Stop& stop);

  LaneProgram program;
  std::vector<Variable> order;        // The variable of each row.
  std::span<const float> thresholds;  // Their quantiles at a temperature of 1.
  double unit = 1;                    // The temperature that the program calls 1,
  double energy_unit = 1;             // and the energy.
  Work sweep_work = 0;
};

}  // namespace kiln
