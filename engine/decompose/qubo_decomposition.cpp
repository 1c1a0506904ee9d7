#include <algorithm>
#include <cassert>
#include <deque>

#include "engine/decompose/decomposition.hpp"
#include "engine/decompose/worker.hpp"
#include "engine/schedule/turn_length.hpp"

namespace kiln {
namespace {

constexpr std::size_t kPopulationSize = 16;

// Workers meet at the end of each step. One whose last subproblem took at least this share of the longest
// would keep the others waiting, so it does not start another.
constexpr double kNearlyLargest = 0.7;

// The most tilings that are kept.
constexpr std::size_t kMostTilings = 256;
// The most variables in all of them together.
constexpr std::size_t kMostTiledVariables = 1 << 22;

// Heat is relative to the temperature at which this share of uphill flips is accepted.
constexpr double kHeatAcceptance = 0.08;
// The heat of a run with a thermal sampler.
constexpr TemperatureRange kThermalHeat{1.1, 0.25};
// The heat as noise. That adds up over the variables that move together, so less of it does as much.
constexpr TemperatureRange kNoiseHeat{0.95, 0.12};

class QuboDecomposition final : public Method {
 public:
  QuboDecomposition(const Views& views, Decomposer decomposer, std::uint64_t seed)
      : qubo_(*views.given().qubo()),
        decomposer_(std::move(decomposer)),
        threads_(views.run_settings().workers),
        random_(seed),
        stop_(views.stop()) {
    for (std::size_t k = 0; k < decomposer_.workers(views); ++k)
      workers_.emplace_back(qubo_, sampler_, decomposer_.watcher, random_.next(), stop_);
  }

  Delivery advance(const Budget& budget) override;
  Delivery salvage() override;

 private:
  void hand_out_starts(const Pool& pool, const Pool& news);
  [[nodiscard]] Quota quota_of(std::size_t worker, std::optional<double> steps_left) const;
  void keep(std::shared_ptr<const Tiling> tiling);

  const Qubo& qubo_;
  Decomposer decomposer_;
  const Sampler& sampler_ = decomposer_.sampler;
  const DecompositionSettings& settings_ = decomposer_.settings;
  std::size_t threads_;
  Random random_;
  const Stop& stop_;
  std::deque<DecompositionWorker> workers_;
  bool has_begun_ = false;
  std::size_t subproblems_ = 0;

  Pool population_{kPopulationSize};
  std::vector<std::shared_ptr<const Tiling>> tilings_;
  std::optional<TemperatureRange> heat_;
};

void QuboDecomposition::hand_out_starts(const Pool& pool, const Pool& news) {
  for (std::size_t k = 0; k < workers_.size(); ++k) {
    const Solution& start = k < news.size() ? news.at(k) : pool.best();
    if (!has_begun_ || (k < news.size() && start.energy < workers_[k].partitioner().current().energy))
      workers_[k].start_from(start);
  }
  has_begun_ = true;
}

Quota QuboDecomposition::quota_of(std::size_t worker, std::optional<double> steps_left) const {
  const std::size_t share = settings_.share_of_rest(subproblems_, worker, workers_.size());
  if (sampler_.calls() == Calls::every_pass)
    return {std::min(share, settings_.partition_only ? kLeastSubproblemsAlone : threads_), std::nullopt,
            steps_left};
  Work work = usual_turn_work(qubo_);
  for (const DecompositionWorker& each : workers_)
    work = std::max(work, kNearlyLargest * each.largest_subproblem_work());
  return {share, work, steps_left};
}

Delivery QuboDecomposition::advance(const Budget& budget) {
  const Pool& pool = *budget.snapshot.pool;
  const std::optional<double> steps_left =
      budget.horizon ? std::optional(*budget.horizon / budget.work) : std::nullopt;
  hand_out_starts(pool, *budget.snapshot.news);
  if (settings_.partition_only && !heat_) {
    const double melting = Thermometer(qubo_, stop_).temperature_at(kHeatAcceptance);
    const TemperatureRange shares = sampler_.is_thermal() ? kThermalHeat : kNoiseHeat;
    heat_ = {shares.hot * melting, shares.cold * melting};
  }
  const WorkersSnapshot shared{pool, settings_.partition_only ? population_ : pool, tilings_,
                               settings_.choice, heat_};
  std::vector<Quota> quotas;
  quotas.reserve(workers_.size());
  for (std::size_t k = 0; k < workers_.size(); ++k) quotas.push_back(quota_of(k, steps_left));
  std::vector<Work> works(workers_.size());
  decomposer_.for_each_worker(workers_.size(), [&](std::size_t k) {
    const Work before = workers_[k].work();
    workers_[k].step(shared, quotas[k]);
    works[k] = workers_[k].work() - before;
  });
  Delivery delivery = salvage();
  for (const Work work : works) delivery.work += work;
  delivery.work_of_threads = std::move(works);
  return delivery;
}

Delivery QuboDecomposition::salvage() {
  if (!has_begun_) return {};
  Delivery delivery;
  for (DecompositionWorker& worker : workers_) delivery.counters.add(worker.take_counters());
  subproblems_ += delivery.counters["subproblems"];
  delivery.energy_in_hand = workers_.front().partitioner().current().energy;
  // Without a unit, sums in another order may differ in their last bit.
  const auto checked = [&](Solution solution) {
    assert(qubo_.unit() == 0 || solution.energy == qubo_.energy(solution.bits));
    return qubo_.unit() != 0 ? std::move(solution) : qubo_.evaluated(std::move(solution.bits));
  };
  for (DecompositionWorker& worker : workers_) {
    DecompositionWorker::Results results = worker.release_results();
    for (auto& tiling : results.tilings) keep(std::move(tiling));
    for (Solution& solution : results.settled) {
      delivery.finds.push_back(
          {checked(std::move(solution)), settings_.partition_only ? Provenance::run : Provenance::other});
      if (settings_.partition_only) population_.offer(delivery.finds.back().solution);
    }
    for (Solution& solution : results.merged) delivery.finds.push_back({checked(std::move(solution))});
    delivery.finds.push_back({checked(worker.partitioner().current())});
  }
  return delivery;
}

void QuboDecomposition::keep(std::shared_ptr<const Tiling> tiling) {
  if (tilings_.size() < std::clamp<std::size_t>(kMostTiledVariables / qubo_.size(), 1, kMostTilings)) {
    tilings_.push_back(std::move(tiling));
  } else {
    tilings_[random_.below(tilings_.size())] = std::move(tiling);
  }
}

}  // namespace

std::unique_ptr<Method> qubo_decomposition(const Views& views, const Decomposer& decomposer,
                                           std::uint64_t seed) {
  return std::make_unique<QuboDecomposition>(views, decomposer, seed);
}

}  // namespace kiln
