#pragma once

#include <functional>
#include <optional>
#include <string>

#include "engine/decompose/decomposition.hpp"
#include "engine/schedule/patience.hpp"
#include "engine/search/global_search.hpp"

namespace kiln {

inline constexpr std::uint64_t kDefaultSeed = 20170101;
// What found a solution that came through Observer::immigrants.
inline constexpr std::string_view kAnotherRank = "another rank";

struct SolverSettings {
  std::uint64_t seed = kDefaultSeed;
  // Searches run side by side. It changes the result; the size of the thread pool does not.
  std::size_t workers = 1;
  // Passes without a better energy; see Patience. Ignored when there is a target, or a proof is wanted.
  std::optional<std::uint64_t> repeats;
  std::optional<Energy> target;  // Only a feasible solution can reach it.
  std::size_t solutions = 1;
  bool report_ties = false;       // Whether on_solution should see all it can of a small problem's optima.
  bool keeps_pool = false;        // Whether the outcome has all the solutions that were kept along the way.
  std::optional<Solution> start;  // Only its bits or its values are read.
  SearchSettings search;
  DecompositionSettings decomposition;
};

enum class StopReason {
  repeats,
  target,
  optimal,
  timeout,
  interrupted,
  subproblem_limit,
  sampler_failed,
  out_of_memory,
  infeasible
};

// As the report has it.
std::string_view name_of(StopReason reason);

struct RunProgress {
  const Solution& best;
  Energy latest;
  std::uint64_t passes;
  std::size_t subproblems;
  Bound bound{};
  std::uint64_t nodes = 0;  // See Outcome.
};

// All are optional, and are called from one thread at a time.
struct Observer {
  // The best of the first search, then each better solution and each new one of the best energy.
  std::function<void(const RunProgress& progress, const Solution& solution)> on_solution;
  // After the first search, as pass 0, and after each later pass.
  std::function<void(const RunProgress& progress)> on_pass;
  // At every step, during the first search too.
  std::function<void(const RunProgress& progress)> on_tick;
  SubproblemWatcher on_subproblem;
  // Sees the solutions that are worth passing on to searches elsewhere.
  std::function<void(const Solution& solution)> on_emigrant;
  // Asked at every step for solutions that searches elsewhere have found. Only their bits or values are read.
  std::function<std::vector<Solution>()> immigrants;
};

// Whether it is a proof that rests on the outside solver alone.
bool needs_confirmation(const Claim& claim);

struct RunResult {
  // Distinct, best first; never empty. Only the first can be infeasible.
  std::vector<Pool::Member> solutions;
  StopReason reason = StopReason::repeats;
  Claim claim;                    // About the first solution.
  std::string obstacle_to_proof;  // Why no method can prove this problem, if that was found.
  // Only for a claim that needs confirmation: whether a second solve has shown the same.
  std::optional<bool> is_confirmed;
  std::vector<std::string> refuted_provers;  // Those that gave a bound which a solution has beaten.
  std::vector<std::string> warnings;         // Sentences for the user, about those and other mishaps.
  std::string found_by;
  std::string failure;  // The message, if the sampler failed or memory ran out.
  std::uint64_t passes = 0;
  std::uint64_t nodes = 0;  // Of branch and bound on the max-cut form.
  PartitionStatistics partition;
  // Those in a QUBO's weights. Null if they were not sought, or the time ended first.
  std::shared_ptr<const Penalties> penalties;
  std::vector<MethodStatistics> methods;  // See method_name. Empty if there was no global search.
  double longest_wait = 0;                // See Workload.

  [[nodiscard]] bool proved_optimal() const { return claim.status == Status::optimal; }
  void note_refuted(const std::string& prover);
};

// Of solutions that are sorted best first.
inline void drop_infeasible_runners_up(std::vector<Pool::Member>& solutions) {
  while (solutions.size() > 1 && !solutions.back().is_feasible()) solutions.pop_back();
}

// Minimises on the current thread pool. A stop, a failed sampler or a lack of memory ends the run with the
// best solutions so far. Throws InputError for a start outside the domains, and UnboundedError.
RunResult minimise(GivenProblem problem, const Sampler& sampler, const SolverSettings& settings,
                   const Observer& observer = {}, const Stop& stop = {});

}  // namespace kiln
