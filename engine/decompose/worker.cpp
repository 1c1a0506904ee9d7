#include "engine/decompose/worker.hpp"

#include <algorithm>

#include "engine/decompose/tied_blocks.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"

namespace kiln {
namespace {

// Settling ends after this many coverings in a row that gain nothing.
constexpr std::size_t kSettlingPatience = 2;
// Merging ends after this many.
constexpr std::size_t kMergingPatience = 3;
// Where there is heat, more of that gains faster than a longer settling would.
constexpr std::size_t kSettlingCoveringsAfterHeat = 2;
// Solutions that differ in fewer blocks have nothing to mix, and a call of the sampler may cost money.
constexpr Variable kFewestMergedBlocks = 3;

// Choosing and embedding variables gets this share of the work. Beyond it, earlier tilings serve again.
constexpr double kSelectionShare = 0.14;

}  // namespace

DecompositionWorker::DecompositionWorker(const Qubo& qubo, const Sampler& sampler,
                                         const SubproblemWatcher& watcher, std::uint64_t seed,
                                         const Stop& stop)
    : qubo_(qubo),
      takes_blocks_(sampler.takes_blocks()),
      stop_(stop),
      random_(seed),
      partitioner_(qubo, sampler, watcher, random_.next(), stop) {}

void DecompositionWorker::start_from(Solution solution) {
  partitioner_.start_from(std::move(solution));
  enter(Phase::settling);
}

void DecompositionWorker::enter(Phase phase) {
  if (phase == Phase::settling) work_before_settling_ = work();
  phase_ = phase;
  coverings_ = 0;
  coverings_without_gain_ = 0;
  before_covering_.reset();
}

void DecompositionWorker::step(const WorkersSnapshot& shared, const Quota& quota) {
  ++steps_;
  const Work work_before = work();
  for (std::size_t solved = 0; solved < quota.subproblems;) {
    if (!before_covering_) begin_covering(shared, quota);
    const Work work_so_far = work();
    const bool has_solved = partitioner_.solve_next();
    if (has_solved) {
      ++solved;
      largest_subproblem_work_ = std::max(largest_subproblem_work_, work() - work_so_far);
    } else {
      end_covering(shared);
    }
    if (solved > 0 && (quota.work ? work() - work_before >= *quota.work : !has_solved)) break;
  }
}

Budget DecompositionWorker::budget_for(const Quota& quota) const {
  Budget budget{work() / steps_, std::nullopt, stop_};
  if (quota.steps_left) budget.horizon = *quota.steps_left * budget.work;
  if (quota.work) budget.deadline = work_before_deadline(stop_, work());
  return budget;
}

void DecompositionWorker::begin_covering(const WorkersSnapshot& shared, const Quota& quota) {
  before_covering_ = mark();
  if (phase_ == Phase::cooling) {
    heating_.plan(budget_for(quota));
    cover_variables(shared, shared.heat->at(heating_.progress()));
  } else if (phase_ == Phase::merging) {
    cover_differences(shared);
  } else if (coverings_ % 2 == 1 && takes_blocks_) {
    partitioner_.cover_blocks(tied_blocks(qubo_, partitioner_.current().bits, random_, own_work_, stop_));
  } else {
    cover_variables(shared, 0);
  }
}

void DecompositionWorker::cover_variables(const WorkersSnapshot& shared, double heat) {
  if (shared.tilings.empty() || partitioner_.selection_work() <= kSelectionShare * work()) {
    partitioner_.cover_variables(shared.elite, shared.choice, heat);
  } else {
    partitioner_.cover_again(shared.tilings[random_.below(shared.tilings.size())], heat);
  }
}

// Few parents give a few large blocks, and many give small ones.
void DecompositionWorker::cover_differences(const WorkersSnapshot& shared) {
  const Pool& population = shared.population;
  std::vector<Bits> parents{settled_.bits, shared.elite.best().bits};
  for (std::size_t more = population.empty() ? 0 : random_.below(kParentsPerContraction); more > 0; --more)
    parents.push_back(population.at(random_.below(population.size())).bits);
  Blocks blocks = blocks_that_move_together(qubo_, partitioner_.current().bits, parents, stop_);
  own_work_ += pass_work(qubo_);
  const Bits& bits = partitioner_.current().bits;
  const bool differ =
      std::any_of(parents.begin(), parents.end(), [&](const Bits& other) { return other != bits; });
  if (differ && blocks.count() >= kFewestMergedBlocks) partitioner_.cover_blocks(std::move(blocks));
}

void DecompositionWorker::end_covering(const WorkersSnapshot& shared) {
  if (auto tiling = partitioner_.end_covering()) results_.tilings.push_back(std::move(tiling));
  const Mark before = *std::exchange(before_covering_, std::nullopt);
  ++coverings_;
  coverings_without_gain_ = mark().energy < before.energy ? 0 : coverings_without_gain_ + 1;

  if (phase_ == Phase::cooling) {
    heating_.note_covering(work() - before.work);
    if (heating_.has_cooled()) enter(Phase::settling);
  } else if (phase_ == Phase::settling) {
    if (shared.heat ? coverings_ == kSettlingCoveringsAfterHeat
                    : coverings_without_gain_ == kSettlingPatience)
      end_settling(shared);
  } else if (coverings_without_gain_ == kMergingPatience) {
    results_.merged.push_back(partitioner_.current());
    end_run(shared);
  }
}

void DecompositionWorker::end_settling(const WorkersSnapshot& shared) {
  settled_ = partitioner_.current();
  results_.settled.push_back(settled_);
  if (shared.elite.best().energy < settled_.energy) partitioner_.start_from(shared.elite.best());
  best_before_merging_ = partitioner_.current().energy;
  takes_blocks_ ? enter(Phase::merging) : end_run(shared);
}

void DecompositionWorker::end_run(const WorkersSnapshot& shared) {
  if (!shared.heat) return start_from(shared.elite.at(random_.below(shared.elite.size())));
  heating_.next_run({settled_.energy, best_before_merging_, mark().energy, work() - work_before_settling_},
                    random_);
  enter(Phase::cooling);
}

}  // namespace kiln
