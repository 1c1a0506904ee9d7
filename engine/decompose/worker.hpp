#pragma once

#include "engine/decompose/heating.hpp"
#include "engine/decompose/partitioner.hpp"
#include "engine/qubo/temperature.hpp"

namespace kiln {

// What all workers may read during a step.
struct WorkersSnapshot {
  const Pool& elite;       // The best solutions of the whole run.
  const Pool& population;  // Those with which a worker merges.
  std::span<const std::shared_ptr<const Tiling>> tilings;
  Choice choice;
  std::optional<TemperatureRange> heat;  // Given if runs may begin with heat.
};

// What ends a worker's step, whichever comes first.
struct Quota {
  std::size_t subproblems;
  // Nothing if the sampler's work is unknown. The step then ends with its covering.
  std::optional<Work> work;
  // How many more steps there will be, when it is certain that the clock ends the run.
  std::optional<double> steps_left;
};

// One thread's series of runs, in which nothing but the sampler ever proposes a move. A run has three phases:
//
//   cooling    coverings with falling heat, which shake the solution out of its valley;
//   settling   coverings of variables and of tied blocks in turn, until they gain nothing;
//   merging    the same for the blocks in which the best solution differs from this one and the population,
//              so that it takes over each region that the run has done better.
class DecompositionWorker {
 public:
  DecompositionWorker(const Qubo& qubo, const Sampler& sampler, const SubproblemWatcher& watcher,
                      std::uint64_t seed, const Stop& stop);

  // Drops the run in hand, for one that settles this solution.
  void start_from(Solution solution);
  void step(const WorkersSnapshot& shared, const Quota& quota);

  [[nodiscard]] const Partitioner& partitioner() const { return partitioner_; }
  [[nodiscard]] Work work() const { return partitioner_.work() + own_work_; }
  [[nodiscard]] Work largest_subproblem_work() const { return largest_subproblem_work_; }

  // What the steps since the last call have produced for the shared state.
  struct Results {
    std::vector<Solution> settled;
    std::vector<Solution> merged;
    std::vector<std::shared_ptr<const Tiling>> tilings;
  };
  Counters take_counters() { return partitioner_.take_counters(); }
  Results release_results() { return std::exchange(results_, {}); }

 private:
  enum class Phase { cooling, settling, merging };
  struct Mark {
    Energy energy;
    Work work;
  };

  [[nodiscard]] Mark mark() const { return {partitioner_.current().energy, work()}; }
  [[nodiscard]] Budget budget_for(const Quota& quota) const;
  void enter(Phase phase);
  void begin_covering(const WorkersSnapshot& shared, const Quota& quota);
  void cover_variables(const WorkersSnapshot& shared, double heat);
  void cover_differences(const WorkersSnapshot& shared);
  void end_covering(const WorkersSnapshot& shared);
  void end_settling(const WorkersSnapshot& shared);
  void end_run(const WorkersSnapshot& shared);

  const Qubo& qubo_;
  bool takes_blocks_;
  const Stop& stop_;
  Random random_;
  Partitioner partitioner_;
  Heating heating_;
  Results results_;
  Work own_work_ = 0;
  Work largest_subproblem_work_ = 0;
  double steps_ = 0;

  // The run in hand.
  Solution settled_;
  Energy best_before_merging_;
  Work work_before_settling_ = 0;

  // The phase in hand.
  Phase phase_ = Phase::settling;
  std::size_t coverings_ = 0;
  std::size_t coverings_without_gain_ = 0;
  std::optional<Mark> before_covering_;  // Nothing between two coverings.
};

}  // namespace kiln
