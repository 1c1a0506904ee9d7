#include "engine/decompose/worker.hpp"

#include <algorithm>

#include "engine/decompose/tied_blocks.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"

namespace kiln {
namespace {

// A phase without heat ends after so many coverings in a row that gain nothing.
constexpr std::size_t kSettlingPatience = 2;
constexpr std::size_t kMergingPatience = 3;
// Where there is heat, more of that gains faster than a longer settling would.
constexpr std::size_t kSettlingCoveringsAfterHeat = 2;
// Solutions that differ in fewer blocks have nothing to mix, and a call of the sampler may cost money.
constexpr Variable kFewestMergedBlocks = 3;

// Choosing and embedding variables gets this share of the work. Beyond it, earlier tilings serve again.
constexpr double kSelectionShare = 0.14;

}  // namespace

Lineage::Lineage(const Qubo& qubo, const Sampler& sampler, const SubproblemWatcher& watcher,
                 std::uint64_t seed, const Stop& stop)
    : qubo_(qubo),
      takes_blocks_(sampler.takes_blocks()),
      stop_(stop),
      random_(seed),
      partitioner_(qubo, sampler, watcher, random_.next(), stop) {}

void Lineage::start_from(Solution solution) {
  partitioner_.start_from(std::move(solution));
  enter(Phase::settling);
}

void Lineage::enter(Phase phase) {
  if (phase == Phase::settling) work_before_settling_ = work();
  phase_ = phase;
  coverings_ = 0;
  coverings_without_gain_ = 0;
  before_covering_.reset();
}

void Lineage::step(const Commons& commons, const Quota& quota) {
  ++steps_;
  const Work work_before = work();
  for (std::size_t solved = 0; solved < quota.subproblems;) {
    if (!before_covering_) begin_covering(commons, quota);
    const Work work_so_far = work();
    const bool has_solved = partitioner_.solve_next();
    if (has_solved) {
      ++solved;
      largest_subproblem_work_ = std::max(largest_subproblem_work_, work() - work_so_far);
    } else {
      end_covering(commons);
    }
    if (solved > 0 && (quota.work ? work() - work_before >= *quota.work : !has_solved)) break;
  }
}

Budget Lineage::budget_for(const Quota& quota) const {
  Budget budget{work() / steps_, std::nullopt, stop_};
  if (quota.steps_left) budget.horizon = *quota.steps_left * budget.work;
  if (quota.work) budget.deadline = work_before_deadline(stop_, work());
  return budget;
}

void Lineage::begin_covering(const Commons& commons, const Quota& quota) {
  before_covering_ = mark();
  if (phase_ == Phase::cooling) {
    heating_.plan(budget_for(quota));
    cover_variables(commons, commons.heat->at(heating_.progress()));
  } else if (phase_ == Phase::merging) {
    cover_differences(commons);
  } else if (coverings_ % 2 == 1 && takes_blocks_) {
    partitioner_.cover_blocks(tied_blocks(qubo_, partitioner_.current().bits, random_, own_work_, stop_));
  } else {
    cover_variables(commons, 0);
  }
}

void Lineage::cover_variables(const Commons& commons, double heat) {
  if (commons.tilings.empty() || partitioner_.selection_work() <= kSelectionShare * work()) {
    partitioner_.cover_variables(commons.elite, commons.choice, heat);
  } else {
    partitioner_.cover_again(commons.tilings[random_.below(commons.tilings.size())], heat);
  }
}

// Few parents give a few large blocks, and many give small ones.
void Lineage::cover_differences(const Commons& commons) {
  const Pool& population = commons.population;
  std::vector<Bits> parents{settled_.bits, commons.elite.best().bits};
  for (std::size_t more = population.empty() ? 0 : random_.below(kParentsPerContraction); more > 0; --more)
    parents.push_back(population.at(random_.below(population.size())).bits);
  Blocks blocks = blocks_that_move_together(qubo_, partitioner_.current().bits, parents, stop_);
  own_work_ += pass_work(qubo_);
  const Bits& bits = partitioner_.current().bits;
  const bool differ =
      std::any_of(parents.begin(), parents.end(), [&](const Bits& other) { return other != bits; });
  if (differ && blocks.count() >= kFewestMergedBlocks) partitioner_.cover_blocks(std::move(blocks));
}

void Lineage::end_covering(const Commons& commons) {
  if (auto tiling = partitioner_.end_covering()) yield_.tilings.push_back(std::move(tiling));
  const Mark before = *std::exchange(before_covering_, std::nullopt);
  ++coverings_;
  coverings_without_gain_ = mark().energy < before.energy ? 0 : coverings_without_gain_ + 1;

  if (phase_ == Phase::cooling) {
    heating_.note_covering(work() - before.work);
    if (heating_.has_cooled()) enter(Phase::settling);
  } else if (phase_ == Phase::settling) {
    if (commons.heat ? coverings_ == kSettlingCoveringsAfterHeat
                     : coverings_without_gain_ == kSettlingPatience)
      end_settling(commons);
  } else if (coverings_without_gain_ == kMergingPatience) {
    yield_.merged.push_back(partitioner_.current());
    end_run(commons);
  }
}

void Lineage::end_settling(const Commons& commons) {
  settled_ = partitioner_.current();
  yield_.settled.push_back(settled_);
  if (commons.elite.best().energy < settled_.energy) partitioner_.start_from(commons.elite.best());
  best_before_merging_ = partitioner_.current().energy;
  takes_blocks_ ? enter(Phase::merging) : end_run(commons);
}

void Lineage::end_run(const Commons& commons) {
  if (!commons.heat) return start_from(commons.elite.at(random_.below(commons.elite.size())));
  heating_.next_run({settled_.energy, best_before_merging_, mark().energy, work() - work_before_settling_},
                    random_);
  enter(Phase::cooling);
}

}  // namespace kiln
