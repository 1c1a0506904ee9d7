#pragma once

#include <functional>
#include <optional>
#include <string>

#include "engine/decompose/decomposition.hpp"
#include "engine/schedule/patience.hpp"
#include "engine/schedule/shared_state.hpp"

namespace kiln {

// What found a solution that came through Observer::immigrants.
inline constexpr std::string_view kAnotherRank = "another rank";

struct SolverSettings : RunSettings {
  // Passes without a better energy; see Patience. Ignored when there is a target, or a proof is wanted.
  std::optional<std::uint64_t> repeats;
  std::optional<Energy> target;  // Only a feasible solution can reach it.
  // Without a target, this ends the run as one would. But the run may give up before it is reached.
  std::optional<Energy> good_enough;
  std::optional<std::size_t> distance;  // Only minimise_at_distance reads it.
  // The run ends once the bound is within this share of the best objective, which is its energy plus the
  // offset.
  std::optional<double> gap;
  Energy objective_offset;
  bool keeps_pool = false;        // Whether the outcome has all the solutions that were kept along the way.
  std::optional<Solution> start;  // Only its bits, its values or its point are read.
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
  infeasible,
  gap
};

// As the report has it.
std::string_view name_of(StopReason reason);

struct RunProgress {
  const Solution& best;
  Energy latest;
  std::uint64_t passes;
  std::size_t subproblems;
  Bound bound{};
  std::uint64_t nodes = 0;  // Of branch and bound on the max-cut form.
};

// What processes that share a run tell each other.
struct News {
  std::vector<Solution> solutions{};  // Only their bits, values or points are read.
  std::vector<ProvedBound> bounds{};
};

// All are optional, and are called from one thread at a time.
struct Observer {
  // The best of the first search, then each better solution and each new one of the best energy.
  std::function<void(const RunProgress& progress, const Solution& solution)> on_solution;
  // After the first search, as pass 0, and after each later pass.
  std::function<void(const RunProgress& progress)> on_pass;
  // At every step, during the first search too.
  std::function<void(const RunProgress& progress)> on_tick;
  // After each better solution, and each better bound, with the name of what has found it.
  std::function<void(const RunProgress& progress, std::string_view source)> on_improvement;
  SubproblemWatcher on_subproblem;
  // At every step, it gets what this process has found since the last, and returns what others have.
  std::function<News(const News& ours)> exchange;
};

struct RunResult {
  // Distinct, best first; never empty. Only the first can be infeasible.
  std::vector<Pool::Member> solutions;
  StopReason reason = StopReason::repeats;
  Claim claim;                    // About the first solution.
  std::string obstacle_to_proof;  // Why no method can prove this problem, if that was found.
  // Only for a claim that needs confirmation: whether a second solve has shown the same.
  std::optional<bool> is_confirmed;
  // Whether it gave up by its own rule, although no other runs had come to the same energy.
  bool ended_in_doubt = false;
  BestBounds bounds;  // All that were believed, and the sources of those that a solution has beaten.
  std::string found_by;
  std::string failure;  // The message, if the sampler failed or memory ran out.
  std::uint64_t passes = 0;
  Ledger ledger;
  // Those in a QUBO's weights. Null if they were not sought, or the time ended first.
  std::shared_ptr<const Penalties> penalties;
  double longest_wait = 0;  // See Workload.

  [[nodiscard]] bool proved_optimal() const { return claim.status == Status::optimal; }
  [[nodiscard]] std::size_t subproblems() const { return ledger.counters["subproblems"]; }
  // Takes the solutions, the claim and the ledger from the state, which is then empty.
  void conclude(SharedState& state, std::size_t count);
};

// Minimises on the current thread pool. A stop, a failed sampler or a lack of memory ends the run with the
// best solutions so far. Throws InputError for a start outside the domains, and UnboundedError.
RunResult minimise(GivenProblem problem, const Sampler& sampler, const SolverSettings& settings,
                   const Observer& observer = {}, const Stop& stop = {});

}  // namespace kiln
