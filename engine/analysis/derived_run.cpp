#include "engine/analysis/derived_run.hpp"

#include "engine/decompose/samplers/elimination_sampler.hpp"

namespace kiln {

SolverSettings settings_for_derived_run(const SolverSettings& settings) {
  SolverSettings derived;
  derived.search.disabled = settings.search.disabled;
  derived.seed = settings.seed;
  derived.workers = settings.workers;
  derived.repeats = settings.repeats;
  return derived;
}

SolverSettings settings_for_preparing_run(const SolverSettings& settings) {
  SolverSettings derived = settings_for_derived_run(settings);
  if (derived.repeats > kUsualRepeats) derived.repeats.reset();
  return derived;
}

Stop share_of_time(const Stop& stop, double share) {
  return stop.has_time_limit() ? stop.within(share * stop.seconds_left()) : stop;
}

RunResult minimise_derived(const MixedModel& model, SolverSettings settings,
                           const std::optional<Point>& start, const Observer& observer, const Stop& stop) {
  const GivenProblem problem =
      model.is_integer_model() ? GivenProblem(model.polynomials) : GivenProblem(model);
  if (start) settings.start = problem.checked_at(*start);
  RunResult result = minimise(problem, *built_in_sampler(Qubo()), settings, observer, stop);
  if (result.reason == StopReason::out_of_memory) throw std::bad_alloc();
  for (Solution& solution : result.solutions) solution.point = solution.as_point();
  return result;
}

}  // namespace kiln
