#pragma once

#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// Temperatures from the costs of uphill moves at a local minimum. That follows the scale of the weights
// and, unlike their mean, sees through penalties that cancel.
class Thermometer {
 public:
  explicit Thermometer(std::vector<double> move_costs);
  explicit Thermometer(const Qubo& qubo, const Stop& stop = {});
  // From a local minimum that is at hand.
  Thermometer(const Qubo& qubo, const Bits& minimum);

  // The temperature at which this share of those moves would be accepted.
  [[nodiscard]] double temperature_at(double acceptance) const;

 private:
  std::vector<double> rises_;
};

struct TemperatureRange {
  double hot = 1;
  double cold = 1;

  // Linear in temperature over a narrow range, where that is best; geometric over a wide one, which
  // gives each scale of weights its turn.
  [[nodiscard]] double at(double progress) const;
};

// The costs of the uphill flips at a few local minima.
struct Rises {
  Rises(const Qubo& qubo, const Stop& stop);

  std::vector<double> costs;
  double mean = 0;  // Without the variables that their own weight pins.
};

}  // namespace kiln
