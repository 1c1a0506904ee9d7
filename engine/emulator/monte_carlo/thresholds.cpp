#include "engine/emulator/monte_carlo/thresholds.hpp"

#include <algorithm>
#include <numeric>

#include "engine/runtime/simd.hpp"

namespace kiln {
namespace {

// One move in 32 is refused whatever it costs. Metropolis in a fixed order would otherwise take every
// free move like clockwork, and never reach some states.
constexpr std::size_t kThresholdQuantiles = kExponentialCount - kExponentialCount / 32;
constexpr std::size_t kTail = 128;
constexpr std::size_t kShadesOfTail = 32;
// Higher thresholds could be reached by costs that the kernel has clamped.
constexpr double kHighestNats = 10.4;

std::int16_t threshold_at(double rank) {
  const double nats = std::min(-std::log(rank / kThresholdQuantiles), kHighestNats);
  return static_cast<std::int16_t>(std::lround(Thresholds::kStepsPerNat * nats));
}

struct ThresholdTables {
  ThresholdTables() : places(kExponentialCount), values(kExponentialCount + kLanes, INT16_MIN) {
    std::iota(places.begin(), places.end(), 0);
    Random(2).shuffle(places);
    for (std::size_t rank = 0; rank < kThresholdQuantiles; ++rank)
      values[places[rank]] = threshold_at(static_cast<double>(rank) + 0.5);
    for (std::size_t shade = 0; shade < kShadesOfTail; ++shade) {
      const double offset = (static_cast<double>(shade) + 0.5) / kShadesOfTail;
      for (std::size_t rank = 0; rank < kTail; ++rank)
        tails.push_back(threshold_at(static_cast<double>(rank) + offset));
    }
  }

  std::vector<std::uint16_t> places;  // By rank, from the highest threshold down.
  std::vector<std::int16_t> values;
  std::vector<std::int16_t> tails;
};

const ThresholdTables& threshold_tables() {
  static const ThresholdTables tables;
  return tables;
}

}  // namespace

Thresholds::Thresholds() : values_(threshold_tables().values) {}

const std::int16_t* Thresholds::redrawn(Random& random) {
  const ThresholdTables& tables = threshold_tables();
  const std::size_t first = kTail * random.below(kShadesOfTail);
  for (std::size_t rank = 0; rank < kTail; ++rank) values_[tables.places[rank]] = tables.tails[first + rank];
  std::copy_n(values_.begin(), kLanes, values_.begin() + kExponentialCount);
  return values_.data();
}

}  // namespace kiln
