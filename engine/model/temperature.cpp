#include "engine/model/temperature.hpp"

#include <algorithm>

#include "engine/model/descent.hpp"
#include "engine/model/random.hpp"

namespace kiln {
namespace {

std::vector<double> flip_costs_at_local_minima(const Qubo& qubo, const Stop& stop) {
  Random random(qubo.size());
  std::vector<double> costs;
  for (int round = 0; round < 8 && costs.size() < 256; ++round) {
    const Bits minimum = descend(qubo, random.bits(qubo.size()), stop);
    const Variable stride = (qubo.size() / 8192) | 1;
    for (Variable v = 0; v < qubo.size(); v += stride) {
      const double cost = qubo.flip_cost(minimum, v);
      // What rounding leaves of a tie is no rise.
      if (cost > 1e-13 * qubo.field_bound(v)) costs.push_back(cost);
    }
  }
  return costs;
}

}  // namespace

Thermometer::Thermometer(std::vector<double> move_costs) {
  std::erase_if(move_costs, [](double cost) { return !(cost > 0); });
  std::sort(move_costs.begin(), move_costs.end());
  const std::size_t kept = std::min<std::size_t>(move_costs.size(), 200);
  for (std::size_t k = 0; k < kept; ++k) {
    rises_.push_back(move_costs[(2 * k + 1) * move_costs.size() / (2 * kept)]);
  }
}

Thermometer::Thermometer(const Qubo& qubo, const Stop& stop)
    : Thermometer(flip_costs_at_local_minima(qubo, stop)) {}

double Thermometer::temperature_at(double acceptance) const {
  if (rises_.empty()) return 1;
  double low = rises_.front() / 64;
  double high = rises_.back() * 64;
  while (high > low * 1.01 && low > 0) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    double accepted = 0;
    for (const double rise : rises_) accepted += std::exp(-std::min(rise / middle, 50.0));
    (accepted > acceptance * static_cast<double>(rises_.size()) ? high : low) = middle;
  }
  return high;
}

double TemperatureRange::at(double progress) const {
  return hot < 16 * cold ? hot + (cold - hot) * progress : hot * std::pow(cold / hot, progress);
}

}  // namespace kiln
