#include "engine/decompose/qubo_decomposition.hpp"

#include <algorithm>
#include <cassert>

#include "engine/runtime/parallel.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/search/turn_length.hpp"

namespace kiln {
namespace {

constexpr std::size_t kPopulationSize = 16;

// A built-in sampler starts with this share of the work, relative to the global search. A step that lowers
// the best energy multiplies it, and one that does not wears it down again.
constexpr double kFirstShare = 0.05;
constexpr double kLeastDecompositionShare = 0.03;
constexpr double kShareAfterGain = 3;
constexpr double kShareAfterFailure = 0.85;
// The emulator gets at most this share, so that a large problem still has its global search. On a small one,
// whose turns are short and soon over, they count as this long.
constexpr double kLargestEmulatorShare = 0.5;
constexpr Work kLeastTurnBesideEmulator = 1e6;
// The first step of a built-in sampler is expected to take so many passes over the problem.
constexpr double kFirstStepPasses = 4;
// On its own, an outside sampler needs this many subproblems in a pass to tell a local optimum from bad luck.
constexpr std::size_t kLeastSubproblemsAlone = 8;
// Workers meet at the end of each step. One whose last subproblem took at least this share of the longest
// would keep the others waiting, so it does not start another.
constexpr double kNearlyLargest = 0.7;

// Tilings are kept up to a number, and up to so many variables in all of them.
constexpr std::size_t kMostTilings = 256;
constexpr std::size_t kMostTiledVariables = 1 << 22;

// The heat of a run, relative to the temperature at which this share of uphill flips is accepted. Noise adds
// up over the variables that move together, so less of it does as much.
constexpr double kHeatAcceptance = 0.08;
constexpr TemperatureRange kThermalHeat{1.1, 0.25};
constexpr TemperatureRange kNoiseHeat{0.95, 0.12};

}  // namespace

QuboDecomposition::QuboDecomposition(const Qubo& qubo, const Sampler& sampler,
                                     const DecompositionSettings& settings, const SubproblemWatcher& watcher,
                                     std::size_t workers, std::uint64_t seed, const Stop& stop)
    : Decomposition(settings),
      qubo_(qubo),
      sampler_(sampler),
      watcher_(watcher),
      random_(seed),
      stop_(stop),
      population_(kPopulationSize),
      news_(workers),
      workload_(workers),
      share_(kFirstShare) {
  if (sampler.calls() == Calls::as_earned && qubo.size() > 0)
    next_pass_ = kFirstStepPasses * pass_work(qubo) / usual_turn_work(qubo) / kFirstShare;
  // A limited number of subproblems gains most when all go to one solution.
  const bool has_one_worker = !sampler.is_concurrent() || (settings.partition_only && has_limit());
  for (std::size_t k = 0; k < (has_one_worker ? 1 : workers); ++k)
    workers_.emplace_back(qubo, sampler, watcher, random_.next(), stop);
}

void QuboDecomposition::note_find(const Solution& find) { news_.offer(find); }

bool QuboDecomposition::is_due(std::uint64_t pass) const {
  if (sampler_.calls() == Calls::as_earned && sampler_.takes_whole(qubo_)) return false;
  return sampler_.calls() == Calls::every_pass || static_cast<double>(pass) >= next_pass_;
}

void QuboDecomposition::hand_out_starts(const Pool& pool) {
  for (std::size_t k = 0; k < workers_.size(); ++k) {
    const Solution& start = k < news_.size() ? news_.at(k) : pool.best();
    if (!has_begun_ || (k < news_.size() && start.energy < workers_[k].partitioner().current().energy))
      workers_[k].start_from(start);
  }
  news_.clear();
  has_begun_ = true;
}

Quota QuboDecomposition::quota_of(std::size_t worker, std::optional<double> steps_left) const {
  const std::size_t left = settings().most_subproblems - statistics().subproblems;
  const std::size_t share = left / workers_.size() + (worker < left % workers_.size() ? 1 : 0);
  if (sampler_.calls() == Calls::every_pass)
    return {std::min(share, settings().partition_only ? kLeastSubproblemsAlone : news_.capacity()),
            std::nullopt, steps_left};
  Work work = usual_turn_work(qubo_);
  for (const DecompositionWorker& each : workers_)
    work = std::max(work, kNearlyLargest * each.largest_subproblem_work());
  return {share, work, steps_left};
}

void QuboDecomposition::step(const Pool& pool, std::uint64_t pass, std::optional<double> steps_left) {
  hand_out_starts(pool);
  if (settings().partition_only && !heat_) {
    const double melting = Thermometer(qubo_, stop_).temperature_at(kHeatAcceptance);
    const TemperatureRange shares = sampler_.is_thermal() ? kThermalHeat : kNoiseHeat;
    heat_ = {shares.hot * melting, shares.cold * melting};
  }
  const SharedState shared{pool, settings().partition_only ? population_ : pool, tilings_, settings().choice,
                           heat_};
  std::vector<Quota> quotas;
  quotas.reserve(workers_.size());
  for (std::size_t k = 0; k < workers_.size(); ++k) quotas.push_back(quota_of(k, steps_left));
  const Work work_before = work();
  std::vector<Work> works(workers_.size());
  const auto step_of = [&](std::size_t k) {
    const Work before = workers_[k].work();
    workers_[k].step(shared, quotas[k]);
    works[k] = workers_[k].work() - before;
  };
  if (watcher_) {
    // The workers do not depend on each other within a step, so this only puts what it sees in order.
    for (std::size_t k = 0; k < workers_.size(); ++k) step_of(k);
  } else {
    parallel_for(workers_.size(), step_of);
  }
  workload_.add_step(works);
  const bool has_gained =
      std::any_of(workers_.begin(), workers_.end(), [&](const DecompositionWorker& worker) {
        return worker.partitioner().current().energy < pool.best().energy;
      });
  schedule_next_step(has_gained, (work() - work_before) / static_cast<double>(workers_.size()), pass);
}

void QuboDecomposition::schedule_next_step(bool has_gained, Work step_work, std::uint64_t pass) {
  rest_ = has_gained ? 1 : std::min(2 * rest_, kLongestRest);
  share_ =
      std::clamp(share_ * (has_gained ? kShareAfterGain : kShareAfterFailure), kLeastDecompositionShare, 1.0);
  const double passes =
      sampler_.calls() == Calls::as_earned
          ? step_work / usual_turn_work(qubo_) / share_
          : std::max(static_cast<double>(rest_),
                     step_work / std::max(usual_turn_work(qubo_), kLeastTurnBesideEmulator) /
                         kLargestEmulatorShare);
  next_pass_ = static_cast<double>(pass) + passes;
}

Decomposition::Finds QuboDecomposition::release_finds() {
  Finds finds;
  if (!has_begun_) return finds;
  // Without a unit, sums in another order may differ in their last bit.
  const auto checked = [&](Solution solution) {
    assert(qubo_.unit() == 0 || solution.energy == qubo_.energy(solution.bits));
    return qubo_.unit() != 0 ? std::move(solution) : qubo_.evaluated(std::move(solution.bits));
  };
  for (DecompositionWorker& worker : workers_) {
    DecompositionWorker::Results results = worker.release_results();
    for (auto& tiling : results.tilings) keep(std::move(tiling));
    for (Solution& solution : results.settled) {
      finds.settled.push_back(checked(std::move(solution)));
      if (settings().partition_only) population_.offer(finds.settled.back());
    }
    for (Solution& solution : results.merged) finds.others.push_back(checked(std::move(solution)));
    finds.others.push_back(checked(worker.partitioner().current()));
  }
  return finds;
}

void QuboDecomposition::keep(std::shared_ptr<const Tiling> tiling) {
  if (tilings_.size() < std::clamp<std::size_t>(kMostTiledVariables / qubo_.size(), 1, kMostTilings)) {
    tilings_.push_back(std::move(tiling));
  } else {
    tilings_[random_.below(tilings_.size())] = std::move(tiling);
  }
}

std::optional<Energy> QuboDecomposition::latest() const {
  return has_begun_ ? std::optional(workers_.front().partitioner().current().energy) : std::nullopt;
}

PartitionStatistics QuboDecomposition::statistics() const {
  PartitionStatistics total;
  for (const DecompositionWorker& worker : workers_) total.add(worker.partitioner().statistics());
  return total;
}

Work QuboDecomposition::work() const {
  Work total = 0;
  for (const DecompositionWorker& worker : workers_) total += worker.work();
  return total;
}

}  // namespace kiln
