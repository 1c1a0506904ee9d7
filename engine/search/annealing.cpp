#include "engine/search/annealing.hpp"

#include <algorithm>

#include "engine/model/descent.hpp"
#include "engine/model/temperature.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/lanes.hpp"
#include "engine/search/presolve.hpp"
#include "engine/search/restrict.hpp"

namespace kiln {
namespace {
// Enough parents to break a spin glass into small blocks, and few enough to leave large ones.
constexpr std::size_t kLargestGroup = 10;

TemperatureRange annealing_range(const Qubo& qubo, const Stop& stop) {
  const Thermometer thermometer(qubo, stop);
  return {thermometer.temperature_at(0.13), thermometer.temperature_at(0.0002)};
}

Work pass_work(const Qubo& qubo) { return qubo.size() * (40 + 10 * qubo.mean_degree()); }

Bits solve_briefly(const Qubo& qubo, Random& random, Work& work, const Stop& stop);

// Replaces `child` by its recombination with the others, unless they differ so much that hardly any
// variables move together. Then it returns false.
bool try_recombining(const Qubo& qubo, Bits& child, std::span<const Bits> others, Random& random, Work& work,
                     const Stop& stop) {
  std::vector<std::uint32_t> differences(qubo.size());
  for (const Bits& other : others) {
    for (Variable v = 0; v < qubo.size(); ++v) differences[v] = differences[v] << 1 | (other[v] ^ child[v]);
  }
  const Blocks blocks = connected_blocks(
      qubo, [&](Variable a, Variable b, double) { return differences[a] == differences[b]; }, stop);
  work += 0.4 * pass_work(qubo);
  if (blocks.count() > 0.6 * qubo.size()) return false;
  const Qubo contracted = contract(qubo, child, blocks, stop);
  stop.check();
  work += 0.6 * pass_work(qubo);
  const Bits flips = solve_briefly(contracted, random, work, stop);
  if (contracted.energy(flips) > 0) return true;
  for (Variable v = 0; v < qubo.size(); ++v) child[v] ^= flips[blocks.block_of[v]];
  return true;
}

std::vector<Bits> anneal_briefly(const Qubo& qubo, Random& random, Work& work, const Stop& stop) {
  constexpr int kSweeps = 40;
  const LaneModel model(qubo, {}, stop);
  const TemperatureRange range = annealing_range(qubo, stop);
  Lanes lanes(model, random.next());
  lanes.randomise();
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    stop.check();
    lanes.sweep(range.at(static_cast<double>(sweep) / kSweeps), 1);
  }
  lanes.quench();
  work += kSweeps * (model.sweep_work + 1000) + 3 * pass_work(qubo) + 100'000;
  // On the smallest problems annealing leaves nothing for recombination to find.
  return lanes.ranked(qubo.size() < 64 ? 1 : 2 * kLargestGroup);
}

// For the smaller problems that recombination leaves.
Bits solve_briefly(const Qubo& qubo, Random& random, Work& work, const Stop& stop) {
  const Presolved presolved(qubo, stop, 10);
  const Qubo& core = presolved.core();
  work += 6 * pass_work(qubo);
  if (core.size() == 0) return presolved.extend({});

  std::vector<Bits> replicas = anneal_briefly(core, random, work, stop);

  // The first parent is still a candidate: it is all zeros here.
  if (replicas.size() > 1) replicas.insert(replicas.begin() + 1, presolved.restrict(Bits(qubo.size())));
  return presolved.extend(recombine(core, replicas, 20 * pass_work(core), random, work, stop));
}

struct AnnealingTables {
  AnnealingTables(const Qubo& qubo, const Clusters& clusters, const Stop& stop)
      : model(qubo, clusters, stop), range(annealing_range(qubo, stop)) {}
  LaneModel model;
  TemperatureRange range;
};

class LaneAnnealing final : public Search {
 public:
  LaneAnnealing(const Qubo& qubo, std::shared_ptr<const AnnealingTables> tables, AnnealingStyle style,
                std::uint64_t seed)
      : qubo_(qubo),
        tables_(std::move(tables)),
        style_(style),
        random_(seed),
        lanes_(tables_->model, random_.next()),
        cooling_(32 * tables_->model.sweep_work) {
    start_run();
  }

  std::optional<Solution> advance(const Budget& budget) override {
    const Work sweep_work = tables_->model.sweep_work;
    std::optional<Solution> found;
    cooling_.plan(budget, merge_work_);
    for (credit_ += budget.work; credit_ > 0 && !found;) {
      budget.stop.check();
      const double temperature = tables_->range.at(cooling_.progress());
      // Setting a temperature costs as much as a sweep of a small problem.
      const double sweeps =
          std::clamp(std::floor(cooling_.length() / sweep_work / 100), 1.0, std::ceil(2e4 / sweep_work));
      lanes_.sweep(temperature, static_cast<std::size_t>(sweeps));
      credit_ -= sweeps * sweep_work + 1000;
      cooling_.spend(sweeps * sweep_work + 1000);
      sweeps_since_resampling_ += sweeps;
      if (style_.resample && runs_ >= kProbingRuns && recombination_lead_ <= 0 && !independent_)
        resample_if_due(temperature);
      if (cooling_.finished()) found = finish_run(budget.stop);
    }
    return found;
  }

  std::optional<Bits> salvage() override {
    if (cooling_.progress() < 0.3 || tables_->model.sweep_work > 1e6) return std::nullopt;
    lanes_.quench();
    return lanes_.ranked(1).front();
  }

 private:
  static constexpr int kProbingRuns = 3;

  void start_run() {
    lanes_.randomise();
    resampled_at_ = 0;
    sweeps_since_resampling_ = 0;
  }

  void resample_if_due(double temperature) {
    if (sweeps_since_resampling_ < 40 || cooling_.progress() < resampled_at_ + 0.01) return;
    lanes_.resample(1 / temperature - 1 / tables_->range.at(resampled_at_));
    credit_ -= 3 * tables_->model.sweep_work;
    resampled_at_ = cooling_.progress();
    sweeps_since_resampling_ = 0;
  }

  Solution finish_run(const Stop& stop) {
    lanes_.quench();
    // On a huge problem each step here takes long enough for the clock to matter.
    const std::size_t wanted = qubo_.size() > 100'000 ? kLargestGroup + 1 : kLanes;
    std::vector<Bits> replicas = lanes_.ranked(stop.requested() ? 1 : wanted);
    if (stop.requested()) return qubo_.evaluated(std::move(replicas.front()));
    const Energy best_replica = qubo_.energy(replicas.front());
    const Energy spread = qubo_.energy(replicas[replicas.size() / 2]) - best_replica;
    if (!style_.recombine) replicas.resize(1);
    merge_work_ = pass_work(qubo_);
    Bits merged = recombine(qubo_, replicas, 0.2 * cooling_.length(), random_, merge_work_, stop);
    if (stop.requested()) return qubo_.evaluated(std::move(merged));
    Solution result = qubo_.evaluated(descend(qubo_, std::move(merged), stop));
    if (runs_++ < kProbingRuns)
      recombination_lead_ += (best_replica - result.energy - spread.times(2)).value();
    credit_ -= merge_work_;
    // Resampling funnels all replicas into the widest valley. When that is all it finds, they go it alone.
    independent_ = cooling_.next_run(result.energy) && runs_ % 4 != 0;
    start_run();
    return result;
  }

  const Qubo& qubo_;
  std::shared_ptr<const AnnealingTables> tables_;
  AnnealingStyle style_;
  Random random_;
  Lanes lanes_;
  Cooling cooling_;
  Work credit_ = 0;
  Work merge_work_ = 0;
  int runs_ = 0;
  bool independent_ = false;
  double recombination_lead_ = 0;  // Over what picking the best replica gains.
  double resampled_at_ = 0;
  double sweeps_since_resampling_ = 0;
};

}  // namespace

Bits recombine(const Qubo& qubo, std::span<const Bits> parents, Work allowance, Random& random, Work& work,
               const Stop& stop) {
  const Work limit = work + allowance;
  Bits child = parents.front();
  std::span<const Bits> others = parents.subspan(1);
  try {
    for (std::size_t group = kLargestGroup; group > 0 && !others.empty();) {
      group = std::min(group, others.size());
      if (!try_recombining(qubo, child, others.first(group), random, work, stop)) {
        group /= 2;
        continue;
      }
      others = others.subspan(group);
      if (work > limit) break;
    }
  } catch (const Interrupted&) {
    // What has been merged so far still counts.
  }
  return child;
}

SearchFactory lane_annealing(const Qubo& qubo, AnnealingStyle style, const Stop& stop) {
  const Clusters clusters = style.move_clusters ? tied_clusters(qubo, stop) : Clusters();
  if (style.move_clusters && clusters.empty()) return {};
  return [&qubo, style, tables = std::make_shared<const AnnealingTables>(qubo, clusters, stop)](
             std::uint64_t seed) { return std::make_unique<LaneAnnealing>(qubo, tables, style, seed); };
}

}  // namespace kiln
