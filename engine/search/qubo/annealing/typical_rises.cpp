#include "engine/search/qubo/annealing/typical_rises.hpp"

#include <algorithm>

#include "engine/runtime/random.hpp"

namespace kiln {
namespace {

// The mean rise is taken to be at least this share of the largest possible one, even if all flips are ties.
constexpr double kLeastRiseShare = 0.01;

// The power by which warm_hubs spreads the rises further.
constexpr double kWarmingPower = 0.2;
// The weight of a variable in the mean of that warming is this power of its rise.
constexpr double kPowerOfHubWeights = 2;

// A field is partly a random sum, which grows with the square root of its terms. The rest is the reaction of
// the neighbours to the variable itself, which grows with their number. The power of 3/4 lies between.
double growth_of_rise(double field_bound) {
  const double root = std::sqrt(field_bound);
  return root * std::sqrt(root);
}

}  // namespace

std::vector<double> typical_rises(const Qubo& qubo, const Bits& minimum) {
  std::vector<double> rises(qubo.size(), 1);
  double factors = 0;
  double counted = 0;
  for (Variable v = 0; v < qubo.size(); ++v) {
    const double bound = qubo.field_bound(v);
    if (bound == 0) continue;
    rises[v] = growth_of_rise(bound);
    factors += std::max(std::abs(qubo.field(minimum, v)), kLeastRiseShare * bound) / rises[v];
    ++counted;
  }
  for (double& rise : rises) rise *= counted > 0 ? factors / counted : 1;
  return rises;
}

double warm_hubs(std::span<double> rises) {
  if (rises.empty()) return 1;
  double logarithms = 0;
  for (const double rise : rises) logarithms += std::log(rise);
  const double mean = std::exp(logarithms / static_cast<double>(rises.size()));
  // The warming is averaged with weights that favour the hubs.
  double weights = 0;
  double warmings = 0;
  for (double& rise : rises) {
    const double warming = std::pow(rise / mean, kWarmingPower);
    const double weight = std::pow(rise / mean, kPowerOfHubWeights);
    weights += weight;
    warmings += weight * std::log(warming);
    rise *= warming;
  }
  return std::exp(-warmings / weights);
}

std::span<const float> rayleigh_quantiles() {
  static const std::vector<float> table = [] {
    std::vector<float> values;
    for (const float exponential : exponential_quantiles()) values.push_back(std::sqrt(exponential));
    return values;
  }();
  return table;
}

}  // namespace kiln
