#include "engine/qubo/temperature.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {
namespace {

// Small problems are sampled at several minima, and large ones at a part of their variables.
constexpr int kMostMinima = 8;
constexpr std::size_t kEnoughCosts = 256;
constexpr Variable kMostSampledVariables = 8192;
// What rounding leaves of a tie, relative to the field, is no rise.
constexpr double kTieTolerance = 1e-13;
// The quantiles that stand for all costs.
constexpr std::size_t kQuantiles = 200;
// Bisection starts this far beyond the least and the greatest rise, and ends at this ratio.
constexpr double kSearchMargin = 64;
constexpr double kPrecision = 1.01;
// exp(-x) is as good as zero from here on, and slow where it underflows.
constexpr double kLargestExponent = 50;
// The ratio of hot to cold from which a range counts as wide.
constexpr double kWideRange = 16;

// Whether the field has the same sign whatever the neighbours do.
bool is_pinned(const Qubo& qubo, Variable v) {
  double middle = qubo.linear(v);
  double reach = 0;
  for (const double weight : qubo.weights(v)) {
    middle += weight / 2;
    reach += std::abs(weight) / 2;
  }
  return std::abs(middle) >= reach;
}

// Calls visit(v, cost) for a sample of the variables whose flip would raise the energy.
template <class Visit>
void for_sampled_rises(const Qubo& qubo, const Bits& minimum, Visit visit) {
  const Variable stride = (qubo.size() / kMostSampledVariables) | 1;
  for (Variable v = 0; v < qubo.size(); v += stride) {
    const double cost = qubo.flip_cost(minimum, v);
    if (cost > kTieTolerance * qubo.field_bound(v)) visit(v, cost);
  }
}

std::vector<double> rises_at(const Qubo& qubo, const Bits& minimum) {
  std::vector<double> costs;
  for_sampled_rises(qubo, minimum, [&](Variable /*v*/, double cost) { costs.push_back(cost); });
  return costs;
}

}  // namespace

Rises::Rises(const Qubo& qubo, const Stop& stop) {
  Random random(qubo.size());
  double counted = 0;
  for (int round = 0; round < kMostMinima && costs.size() < kEnoughCosts; ++round) {
    const Bits minimum = descend(qubo, random.bits(qubo.size()), stop);
    for_sampled_rises(qubo, minimum, [&](Variable v, double cost) {
      costs.push_back(cost);
      if (is_pinned(qubo, v)) return;
      mean += (cost - mean) / ++counted;
    });
  }
}

Thermometer::Thermometer(std::vector<double> move_costs) {
  std::erase_if(move_costs, [](double cost) { return !(cost > 0); });
  std::sort(move_costs.begin(), move_costs.end());
  const std::size_t kept = std::min<std::size_t>(move_costs.size(), kQuantiles);
  for (std::size_t k = 0; k < kept; ++k) {
    rises_.push_back(move_costs[(2 * k + 1) * move_costs.size() / (2 * kept)]);
  }
}

Thermometer::Thermometer(const Qubo& qubo, const Stop& stop) : Thermometer(Rises(qubo, stop).costs) {}

Thermometer::Thermometer(const Qubo& qubo, const Bits& minimum) : Thermometer(rises_at(qubo, minimum)) {}

double Thermometer::temperature_at(double acceptance) const {
  if (rises_.empty()) return 1;
  double low = rises_.front() / kSearchMargin;
  double high = rises_.back() * kSearchMargin;
  while (high > low * kPrecision && low > 0) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    double accepted = 0;
    for (const double rise : rises_) accepted += std::exp(-std::min(rise / middle, kLargestExponent));
    (accepted > acceptance * static_cast<double>(rises_.size()) ? high : low) = middle;
  }
  return high;
}

double TemperatureRange::at(double progress) const {
  return hot < kWideRange * cold ? hot + (cold - hot) * progress : hot * std::pow(cold / hot, progress);
}

}  // namespace kiln
