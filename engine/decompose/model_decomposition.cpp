#include "engine/decompose/model_decomposition.hpp"

#include "engine/model/evaluation.hpp"

namespace kiln {
namespace {

// However many variables a sampler takes, the rows of more than this many make a QUBO too dense to help.
constexpr double kMostFreeBits = 500;
constexpr double kFreeBitsAfterMisfit = 0.75;
constexpr double kFreeBitsAfterFit = 1.05;
constexpr int kNeighbourhoodsTried = 20;
// A sampler has few bits of precision, and its answers are checked on the model.
constexpr double kSubproblemRoundingSteps = 64;
// On its own, the sampler needs this many subproblems in a pass to tell a local optimum from bad luck.
constexpr int kModelSubproblemsAlone = 8;
constexpr Work kClampingWork = 1e5;
constexpr Work kClampingWorkPerTerm = 50;

}  // namespace

ModelDecomposition::ModelDecomposition(const IntegerModel& model, const Sampler& sampler,
                                       const DecompositionSettings& settings,
                                       const SubproblemWatcher& watcher, std::uint64_t seed, const Stop& stop)
    : Decomposition(settings),
      model_(model),
      sampler_(sampler),
      watcher_(watcher),
      random_(seed),
      stop_(stop),
      neighbourhoods_(model),
      free_bits_(std::min(static_cast<double>(sampler.size_limit()), kMostFreeBits)) {}

// If the rows of even one variable do not fit, the sampler gets a part of that QUBO.
std::optional<QuboOfModel> ModelDecomposition::subproblem_around(const Solution& centre) {
  const QuboOfModel::Settings choices{centre.is_feasible() ? std::optional(centre.energy) : std::nullopt,
                                      std::nullopt, kSubproblemRoundingSteps};
  std::optional<QuboOfModel> subproblem;
  for (int tries = 0; tries < kNeighbourhoodsTried; ++tries) {
    stop_.check();
    work_ += kClampingWork + kClampingWorkPerTerm * static_cast<double>(model_.term_count());
    try {
      subproblem.emplace(model_,
                         neighbourhoods_.around(centre, static_cast<std::size_t>(free_bits_), random_),
                         choices, stop_);
    } catch (const InputError&) {
      // Its numbers are too large for a QUBO. Those of a smaller one may not be.
    }
    const bool fits = subproblem && subproblem->qubo().size() <= sampler_.size_limit();
    const bool is_smallest = free_bits_ <= 1;
    free_bits_ =
        std::clamp(free_bits_ * (fits ? kFreeBitsAfterFit : kFreeBitsAfterMisfit), 1.0, kMostFreeBits);
    if (fits || is_smallest) break;
  }
  return subproblem;
}

Solution ModelDecomposition::improve(const Solution& centre) {
  const std::optional<QuboOfModel> subproblem = subproblem_around(centre);
  if (!subproblem || subproblem->qubo().size() == 0) return centre;
  const Qubo& qubo = subproblem->qubo();
  Pool start(1);
  start.offer(qubo.evaluated(subproblem->forward(centre.values)));
  Partitioner partitioner(qubo, sampler_, watcher_, random_.next(), stop_);
  partitioner.start_from(start.best());
  partitioner.cover_variables(start, settings().choice, 0);
  partitioner.solve_next();
  work_ += partitioner.work();
  Solution found = evaluated(model_, subproblem->back(partitioner.current().bits));
  PartitionStatistics statistics = partitioner.statistics();
  statistics.improved = found.score() < centre.score() ? 1 : 0;
  statistics_.add(statistics);
  return found.score() <= centre.score() ? found : centre;
}

void ModelDecomposition::step(const Pool& pool, std::uint64_t pass, std::optional<double> /*steps_left*/) {
  // Now and then a runner-up takes its turn, since the best may be stuck.
  Solution current = random_.coin() ? pool.best() : pool.at(random_.below(pool.size()));
  if (!current.is_feasible()) current = pool.best();
  for (int left = settings().partition_only ? kModelSubproblemsAlone : 1; left > 0 && !is_exhausted();
       --left) {
    current = improve(current);
    finds_.others = {current};
    latest_ = current.energy;
  }
  rest_ = current.score() < pool.best().score() ? 1 : std::min(2 * rest_, kLongestRest);
  next_pass_ = pass + (sampler_.calls() == Calls::every_pass ? 0 : rest_);
}

}  // namespace kiln
