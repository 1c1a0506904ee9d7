#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "engine/qubo/qubo.hpp"

// Weights are often scaled, turned to spins, and then saved with six decimals, six digits or as float32. The
// way in which they were saved shows in the weights themselves, and says how far each may have moved.
namespace kiln {

struct Rounding {
  double absolute = 0;
  double relative = 0;

  [[nodiscard]] bool is_none() const { return absolute == 0 && relative == 0; }
  [[nodiscard]] double error_of(double weight) const {
    return std::max(absolute, relative * std::abs(weight));
  }
};

// The magnitudes of at most this many couplers, spread evenly over the QUBO.
std::vector<double> some_couplers(const Qubo& qubo, std::size_t most);

// Of the QUBO's couplers, whether it was saved over bits or over spins.
Rounding rounding_of_couplers(const Qubo& qubo);

}  // namespace kiln
