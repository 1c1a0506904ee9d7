#include "engine/search/annealing.hpp"

#include <algorithm>
#include <cstdlib>

#include "engine/model/descent.hpp"
#include "engine/model/temperature.hpp"
#include "engine/search/cooling.hpp"
#include "engine/search/lanes.hpp"
#include "engine/search/presolve.hpp"
#include "engine/search/restrict.hpp"

namespace kiln {
namespace {
double P(const char* n, double d) { const char* s = getenv(n); return s ? atof(s) : d; }

TemperatureRange annealing_range(const Qubo& qubo, const Stop& stop) {
  const Thermometer thermometer(qubo, stop);
  return {thermometer.temperature_at(P("HOT", 0.15)), thermometer.temperature_at(P("COLD", 0.001))};
}

Work pass_work(const Qubo& qubo) { return qubo.size() * (40 + 10 * qubo.mean_degree()); }

// Recombines the best replica with the others, a few at a time, for as long as that is affordable.
Bits merge_replicas(const Qubo& qubo, std::vector<Bits> replicas, Work allowance, Random& random, Work& work,
                    const Stop& stop) {
  const auto kGroup = static_cast<std::size_t>(P("GROUP", 4));
  const Work limit = work + allowance;
  std::size_t first = 0;
  try {
    while (first + 1 < replicas.size() && work < limit) {
      const std::size_t count = std::min(kGroup, replicas.size() - first);
      Bits child = recombine(qubo, std::span(replicas).subspan(first, count), random, work, stop);
      first += count - 1;
      replicas[first] = std::move(child);
    }
  } catch (const Interrupted&) {
    // What has been merged so far still counts.
  }
  return std::move(replicas[first]);
}

// A short anneal for the small problems that recombination leaves.
Bits solve_briefly(const Qubo& qubo, Random& random, Work& work, const Stop& stop) {
  const Presolved presolved(qubo, stop);
  const Qubo& core = presolved.core();
  work += 6 * pass_work(qubo);
  if (core.size() == 0) return presolved.extend({});
  const int kSweeps = static_cast<int>(P("BRIEF", 40));
  const LaneModel model(core, {}, stop);
  const TemperatureRange range = annealing_range(core, stop);
  Lanes lanes(model, random.next());
  lanes.randomise();
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    stop.check();
    lanes.sweep(range.at(static_cast<double>(sweep) / kSweeps), 1);
  }
  lanes.quench();
  work += kSweeps * (model.sweep_work + 1000) + 3 * pass_work(core) + 50'000;
  std::vector<Bits> replicas = lanes.ranked();
  // The first parent is still a candidate: it is all zeros here.
  replicas.insert(replicas.begin() + 1, presolved.restrict(Bits(qubo.size())));
  if (core.size() < 64) replicas.resize(1);
  return presolved.extend(merge_replicas(core, std::move(replicas), P("SUB", 20) * pass_work(core), random, work, stop));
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
      const double sweeps = std::clamp(std::floor(cooling_.length() / sweep_work / 100), 1.0, std::ceil(2e4 / sweep_work));
      lanes_.sweep(temperature, static_cast<std::size_t>(sweeps));
      credit_ -= sweeps * sweep_work + 1000;
      cooling_.spend(sweeps * sweep_work + 1000);
      sweeps_since_resampling_ += sweeps;
      if (style_.resample) resample_if_due(temperature);
      if (cooling_.finished()) found = finish_run(budget.stop);
    }
    return found;
  }

 private:
  void start_run() {
    lanes_.randomise();
    resampled_at_ = 0;
    sweeps_since_resampling_ = 0;
  }

  void resample_if_due(double temperature) {
    static const double steps = P("STEPS", 100), press = P("PRESS", 1);
    if (sweeps_since_resampling_ < 40 || cooling_.progress() < resampled_at_ + 1 / steps) return;
    lanes_.resample(press * (1 / temperature - 1 / tables_->range.at(resampled_at_)));
    credit_ -= 3 * tables_->model.sweep_work;
    resampled_at_ = cooling_.progress();
    sweeps_since_resampling_ = 0;
  }

  Solution finish_run(const Stop& stop) {
    lanes_.quench();
    std::vector<Bits> replicas = lanes_.ranked();
    if (!style_.recombine) replicas.resize(1);
    merge_work_ = pass_work(qubo_);
    Bits merged = merge_replicas(qubo_, std::move(replicas), P("ALLOW", 0.5) * cooling_.length(), random_, merge_work_, stop);
    credit_ -= merge_work_;
    cooling_.next_run();
    start_run();
    return qubo_.evaluated(descend(qubo_, std::move(merged), stop));
  }

  const Qubo& qubo_;
  std::shared_ptr<const AnnealingTables> tables_;
  AnnealingStyle style_;
  Random random_;
  Lanes lanes_;
  Cooling cooling_;
  Work credit_ = 0;
  Work merge_work_ = 0;
  double resampled_at_ = 0;
  double sweeps_since_resampling_ = 0;
};

}  // namespace

Bits recombine(const Qubo& qubo, std::span<const Bits> parents, Random& random, Work& work, const Stop& stop) {
  Bits child = parents.front();
  std::vector<std::uint32_t> differences(qubo.size());
  for (std::size_t p = 1; p < parents.size(); ++p) {
    for (Variable v = 0; v < qubo.size(); ++v) differences[v] |= std::uint32_t{1} * (parents[p][v] ^ child[v]) << p;
  }
  const Blocks blocks = connected_blocks(
      qubo, [&](Variable a, Variable b, double) { return differences[a] == differences[b]; }, stop);
  work += pass_work(qubo);
  // Without real shrinkage the recursion would not end soon.
  if (blocks.count() > 0.7 * qubo.size()) return child;
  const Qubo contracted = contract(qubo, child, blocks, stop);
  const Bits flips = solve_briefly(contracted, random, work, stop);
  if (contracted.energy(flips) > 0) return child;
  for (Variable v = 0; v < qubo.size(); ++v) child[v] ^= flips[blocks.block_of[v]];
  return child;
}

SearchFactory lane_annealing(const Qubo& qubo, AnnealingStyle style, const Stop& stop) {
  const Clusters clusters = style.move_clusters ? tied_clusters(qubo, stop) : Clusters();
  if (style.move_clusters && clusters.empty()) return {};
  return [&qubo, style, tables = std::make_shared<const AnnealingTables>(qubo, clusters, stop)](std::uint64_t seed) {
    return std::make_unique<LaneAnnealing>(qubo, tables, style, seed);
  };
}

}  // namespace kiln
