#include "engine/search/qubo/annealing/population_run.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/search/qubo/annealing/lanes/lanes.hpp"
#include "engine/search/qubo/annealing/multispin/multispin.hpp"
#include "engine/search/qubo/annealing/typical_rises.hpp"

namespace kiln {
namespace {

// The temperatures of a run, as multiples of the typical rises. A glass begins to freeze at about the hot
// end.
constexpr TemperatureRange kHeatOfWholeWeights{0.5, 0.095};
// Varied weights make some flips very cheap, and those freeze later.
constexpr TemperatureRange kHeatOfVariedWeights{0.44, 0.075};
// Warm hubs lower the hot end to no less than this share, since the other variables must melt too.
constexpr double kLeastHeatOfHubs = 0.8;
// Little is left to decide below this multiple of the cold end.
constexpr double kKneeOfCooling = 1.6;
// So the rest of the way takes only this share of a run.
constexpr double kShareBelowKnee = 0.08;

// Rounded weights take several words each in the multi-spin kernel, so larger problems go to the lanes.
constexpr std::size_t kMostRoundedSpinCouplers = 500'000;

// The fewest temperatures of a run.
constexpr double kLeastPopulationTemperatures = 32;
// No temperature lasts longer than this many sweeps.
constexpr double kMostSweepsAtOneTemperature = 8;

// Selecting gently and often follows the lasting differences between replicas, where selecting seldom and
// hard would follow their thermal noise. Selections take at most this share of the work, and less in long
// runs.
constexpr double kMostSelectionShare = 0.11;
constexpr double kSelectionsPerRootOfSweeps = 3;
// The intensities of a run's selections add up to the square root of its sweeps times its variables times its
// replicas, divided by this. At the end of such a run, a few families of replicas are left.
constexpr double kSelectionDivisor = 830;
constexpr double kLargestIntensity = 1.5;

constexpr double kFreezingSweeps = 5;
constexpr Work kUnpackedBitWork = 1;

}  // namespace

PopulationModel::PopulationModel(const Qubo& qubo, Purpose purpose, const Stop& stop) : size_(qubo.size()) {
  if (purpose == Purpose::shared_temperature) {
    lanes_.emplace(qubo, stop);
    shared_.emplace(qubo, stop);
    return;
  }
  std::vector<double> rises = typical_rises(qubo, descend(qubo, Random(size_).bits(size_), stop));
  const double heat = purpose == Purpose::selection ? warm_hubs(rises) : 1;
  stop.check();
  multispin_ = MultispinModel::exact(qubo, rises);
  local_ = multispin_ ? kHeatOfWholeWeights : kHeatOfVariedWeights;
  local_.hot *= std::max(heat, kLeastHeatOfHubs);
  if (multispin_) return;
  if (purpose == Purpose::parents) {
    lanes_.emplace(qubo, rises, LaneModel::Rounding::coarse, stop);
  } else if (qubo.coupler_count() <= kMostRoundedSpinCouplers) {
    multispin_ = MultispinModel::rounded(qubo, rises);
  } else {
    lanes_.emplace(qubo, rises, LaneModel::Rounding::fine, stop);
  }
}

double PopulationModel::temperature_at(double progress, double heat) const {
  if (shared_) return shared_->at(progress);
  const double knee = kKneeOfCooling * local_.cold;
  const double left = 1 - progress;
  return left > kShareBelowKnee ? std::lerp(heat * local_.hot, knee, progress / (1 - kShareBelowKnee))
                                : std::lerp(local_.cold, knee, left / kShareBelowKnee);
}

std::unique_ptr<Replicas> PopulationModel::replicas(std::uint64_t seed) const {
  if (multispin_) return std::make_unique<Multispin>(*multispin_, seed);
  return std::make_unique<Lanes>(*lanes_, seed);
}

void PopulationRun::begin(const Start& start) {
  if (start.parents != nullptr) {
    replicas_->set_between(start.parents->first, start.parents->second);
  } else {
    replicas_->randomise();
  }
  selection_ = start.selection;
  heat_ = start.heat;
  sweeps_since_selection_ = 0;
}

Work PopulationRun::cool(double progress, Work length) {
  const double sweeps_of_run = length / replicas_->sweep_work();
  const double sweeps =
      std::clamp(std::floor(sweeps_of_run / kLeastPopulationTemperatures), 1.0, kMostSweepsAtOneTemperature);
  replicas_->sweep(model_.temperature_at(progress, heat_), static_cast<std::size_t>(sweeps));
  sweeps_since_selection_ += sweeps;
  return sweeps * replicas_->sweep_work() + replicas_->temperature_work() + select_if_due(sweeps_of_run);
}

Work PopulationRun::select_if_due(double sweeps_of_run) {
  const double interval =
      std::max(replicas_->selection_work() / replicas_->sweep_work() / kMostSelectionShare,
               std::sqrt(sweeps_of_run) / kSelectionsPerRootOfSweeps);
  if (selection_ == 0 || sweeps_since_selection_ < interval) return 0;
  const auto replicas = static_cast<double>(replicas_->batches() * kLanes);
  const double of_run = selection_ * std::sqrt(sweeps_of_run * model_.size() * replicas) / kSelectionDivisor;
  replicas_->select(std::min(of_run * sweeps_since_selection_ / sweeps_of_run, kLargestIntensity));
  sweeps_since_selection_ = 0;
  return replicas_->selection_work();
}

std::vector<Bits> PopulationRun::freeze(std::size_t most, Work& work) {
  replicas_->quench();
  work += kFreezingSweeps * replicas_->sweep_work() +
          kUnpackedBitWork * model_.size() * static_cast<double>(most);
  return replicas_->ranked(most);
}

}  // namespace kiln
