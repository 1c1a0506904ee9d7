#include "engine/search/qubo/annealing/lanes/lane_run.hpp"

#include <algorithm>

namespace kiln {
namespace {

// A run has at least this many temperatures, and none lasts much longer than this work.
constexpr double kLeastTemperatures = 100;
constexpr Work kMostWorkAtOneTemperature = 2e4;
// Several batches do not fit the cache together, so each stays in it for this many sweeps.
constexpr double kSweepsPerBatchVisit = 8;

// Between two resamplings the copies must drift apart, and the temperature must fall.
constexpr double kLeastSweepsPerResampling = 40;
constexpr double kLeastProgressPerResampling = 0.01;

}  // namespace

void LaneRun::begin(const Start& start) {
  if (start.parent != nullptr) {
    lanes_.set_all(*start.parent, start.batches);
  } else {
    lanes_.randomise(start.batches);
  }
  work_ = 0;
  resamples_ = start.resamples;
  resampled_at_ = start.progress;
  sweeps_since_resampling_ = 0;
}

Work LaneRun::cool(double progress, Work length) {
  const Work sweep_work = lanes_.sweep_work();
  const double most_sweeps = std::max(std::ceil(kMostWorkAtOneTemperature / sweep_work),
                                      lanes_.batches() > 1 ? kSweepsPerBatchVisit : 1);
  const double sweeps = std::clamp(std::floor(length / sweep_work / kLeastTemperatures), 1.0, most_sweeps);
  const double temperature = tables_.temperatures.at(progress);
  lanes_.sweep(temperature, static_cast<std::size_t>(sweeps));
  Work work = sweeps * sweep_work + lanes_.temperature_work();

  sweeps_since_resampling_ += sweeps;
  if (resamples_ && sweeps_since_resampling_ >= kLeastSweepsPerResampling &&
      progress >= resampled_at_ + kLeastProgressPerResampling) {
    lanes_.resample(1 / temperature - 1 / tables_.temperatures.at(resampled_at_));
    work += lanes_.selection_work();
    resampled_at_ = progress;
    sweeps_since_resampling_ = 0;
  }
  work_ += work;
  return work;
}

std::vector<Bits> LaneRun::freeze(std::size_t most) {
  lanes_.quench();
  return lanes_.ranked(most);
}

}  // namespace kiln
