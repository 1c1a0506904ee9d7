#include "engine/search/qubo/annealing/temperatures.hpp"

#include <algorithm>

namespace kiln {
namespace {

// The shares of uphill flips from a local minimum that are accepted at the two ends of a run.
constexpr double kMeltingAcceptance = 0.13;
constexpr double kFrozenAcceptance = 0.0002;
// Flips that cost less than this share of the mean are accepted long before the rest melts.
constexpr double kSmallRiseShare = 1.0 / 32;

// One scale of weights goes from molten to frozen within this ratio of temperatures.
constexpr double kMainRange = 7;
constexpr double kWidestWithoutTail = 16;
// At the end of the main range, flips that cost less than this many times the temperature are still being
// made.
constexpr double kLiveRise = 4;
constexpr double kShortestTail = 0.1;
constexpr double kLongestTail = 0.8;

}  // namespace

AnnealingTemperatures::AnnealingTemperatures(const Qubo& qubo, const Stop& stop) {
  const Rises rises(qubo, stop);
  const double cold = Thermometer(rises.costs).temperature_at(kFrozenAcceptance);
  std::vector<double> large = rises.costs;
  std::erase_if(large, [&](double cost) { return cost < kSmallRiseShare * rises.mean; });
  const double hot = Thermometer(large).temperature_at(kMeltingAcceptance);
  main_ = {hot, cold};
  if (hot < kWidestWithoutTail * cold) return;

  const double knee = hot / kMainRange;
  main_ = {hot, knee};
  tail_ = {knee, cold};
  const auto live = std::count_if(rises.costs.begin(), rises.costs.end(),
                                  [&](double cost) { return cost < kLiveRise * knee; });
  tail_share_ = std::clamp(static_cast<double>(live) / static_cast<double>(rises.costs.size()), kShortestTail,
                           kLongestTail);
}

double AnnealingTemperatures::at(double progress) const {
  const double main_share = 1 - tail_share_;
  return progress <= main_share ? main_.at(progress / main_share)
                                : tail_.at((progress - main_share) / tail_share_);
}

}  // namespace kiln
