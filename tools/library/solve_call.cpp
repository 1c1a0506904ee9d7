#include "tools/library/solve_call.hpp"
#include "engine/decompose/samplers/anneal_sampler.hpp"
#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln {
namespace {

// Passes the search's progress on to the caller.
class ProgressRelay {
 public:
  ProgressRelay(const SolveCall& call, const SolveOptions& options) : call_(call), options_(options) {}

  void report(const RunProgress& progress) {
    if (!options_.on_progress) return;
    if (reported_energy_ != progress.best.energy)
      reported_bits_ = spread(call_.problem(), progress.best.bits);
    reported_energy_ = progress.best.energy;
    calling_back([&] {
      options_.on_progress({reported_bits_, call_.shown(progress.best.energy), progress.passes,
                            progress.subproblems, watch_.seconds()});
    });
  }

 private:
  const SolveCall& call_;
  const SolveOptions& options_;
  Stopwatch watch_;
  std::optional<Energy> reported_energy_;
  Assignment reported_bits_;
};

FullResult full_result(const Model& model, const SolveOptions& options) {
  SolveCall call(model, options);
  ProgressRelay relay(call, options);
  call.observer.on_tick = [&](const RunProgress& progress) { relay.report(progress); };
  const Outcome handle = call.run();
  const RunResult& outcome = handle.data().result;
  const Solution& best = outcome.solutions.front();
  relay.report({best, best.energy, outcome.passes, outcome.subproblems()});

  FullResult result;
  result.best = {spread(call.problem(), best.bits), call.shown(best.energy), outcome.proved_optimal(),
                 outcome.found_by};
  for (const Pool::Member& member : outcome.solutions)
    result.solutions.push_back(
        {spread(call.problem(), member.bits), call.shown(member.energy), member.count});
  result.stop_reason = public_name_of(outcome.reason);
  result.bound = handle.bound();
  result.proved_by = outcome.claim.proved_by;
  result.passes = outcome.passes;
  result.subproblems = outcome.subproblems();
  return result;
}

}  // namespace

std::unique_ptr<Sampler> sampler_for(const Qubo& qubo, const SolveOptions& options) {
  const std::size_t size = options.subproblem_size != 0 ? options.subproblem_size : kDefaultSubproblemSize;
  if (options.warm_sampler) return callback_sampler(options.warm_sampler, size);
  if (options.sampler)
    return callback_sampler(
        [&options](const Model& model, const Assignment& /*current*/) { return options.sampler(model); },
        size);
  if (options.topology.empty() && options.target_graph.empty())
    return options.subproblem_size == 0 ? built_in_sampler(qubo) : std::make_unique<TabuSampler>(size);
  EmulatorSettings settings = subproblem_emulation();
  settings.reads = options.reads.value_or(settings.reads);
  settings.sweeps = options.sweeps.value_or(settings.sweeps);
  if (options.chain_strength) settings.chain_strengths = {*options.chain_strength};
  if (settings.reads == 0) throw Error("a subproblem needs at least one read");
  return std::make_unique<AnnealSampler>(target_chip(options.target_graph, options.topology),
                                         with_controls(settings, options.emulator), qubo,
                                         options.subproblem_size, EmbeddingMethod::automatic);
}

SolveCall::SolveCall(const Model& model, const SolveOptions& options)
    : options_(options),
      given_(model.data().problem),
      offset_(model.offset()),
      stop_(stop_for(options.cancellation, options.timeout.value_or(Stop::kNoLimit))) {
  if (options.solutions == 0) throw Error("at least one solution must be asked for");
  if (options.prove && options.partition_only)
    throw Error("subproblems alone prove nothing, so prove excludes partition_only");
  if (options.maximise) negated_.emplace(given_).maximise();
  settings.seed = options.seed.value_or(kDefaultSeed);
  settings.workers = options.threads != 0 ? options.threads : available_threads();
  if (options.repeats != kUsualRepeats) settings.repeats = options.repeats;
  settings.search.proves = options.prove;
  settings.objective_offset = scale().offset;
  settings.solutions = options.solutions;
  settings.decomposition.partition_only = options.partition_only;
  if (options.target) settings.target = scale().energy_for(*options.target);
  if (options.start)
    settings.start = Solution{problem().gather(checked_bits(*options.start, problem().size))};
  sampler = with_public_errors([&] { return sampler_for(problem().qubo, options); });
}

Outcome SolveCall::run() {
  Options options = options_of(settings, *sampler, observer, stop_);
  options.data().start = partial_start;
  Outcome outcome = solve_or_throw(problem_of(problem()), options);
  outcome.data().facts.scale = scale();
  outcome.data().facts.offset = problem().offset.times(sign());
  return outcome;
}

inline namespace v3 {

FullResult solve_fully(const Model& model, const SolveOptions& options) {
  return with_public_errors([&] { return full_result(model, options); });
}

Result solve(const Model& model, const SolveOptions& options) { return solve_fully(model, options).best; }

}  // namespace v3
}  // namespace kiln
