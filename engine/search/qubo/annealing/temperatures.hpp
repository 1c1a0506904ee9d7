#pragma once

#include "engine/qubo/temperature.hpp"

namespace kiln {

// The temperatures of an annealing run, from where the problem melts to where it is frozen. The large weights
// decide most of the energy, so they set the start, and get a stretch of their own however small the others
// are. A tail then freezes what is still moving, and is as long as that is a large part of the problem.
class AnnealingTemperatures {
 public:
  AnnealingTemperatures(const Qubo& qubo, const Stop& stop);

  [[nodiscard]] double at(double progress) const;

 private:
  TemperatureRange main_;
  TemperatureRange tail_;
  double tail_share_ = 0;
};

}  // namespace kiln
