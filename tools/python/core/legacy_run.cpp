#include "tools/python/core/legacy_run.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostRowsByImpact = 20;
constexpr std::size_t kMostRowsByDiversity = 70;
// Turning spins into bits rounds the weights, and parts energies that were equal by up to this share of them
// all.
constexpr double kTieShare = 1e-14;

}  // namespace

LegacyRun::LegacyRun(SolveCall& call, const SolveOptions& options, int verbosity, TextSink sink)
    : problem_(call.problem()),
      verbosity_(verbosity),
      sink_(std::move(sink)),
      style_{call.scale(), options.subproblem_size != 0 ? options.subproblem_size : kDefaultSubproblemSize,
             call.settings.decomposition.choice == Choice::impact ? 'o' : 'd', options.target,
             options.timeout.value_or(kLegacyTimeout)},
      most_rows_(style_.algorithm == 'o' ? kMostRowsByImpact : kMostRowsByDiversity) {
  call.settings.report_ties = true;
  call.settings.keeps_pool = true;
  call.observer.on_pass = [this](const RunProgress& progress) {
    rows_.offer(progress.best);
    if (verbosity_ >= 2)
      sink_(pass_trace(style_.scale, progress.passes, progress.latest, progress.best.energy));
  };
  if (verbosity < 1) return;
  call.observer.on_solution = [this](const RunProgress& progress, const Solution& solution) {
    print_block(solution, progress.subproblems);
  };
}

void LegacyRun::print_block(const Solution& solution, std::size_t subproblems) {
  std::string text;
  write_block(problem_, style_, solution, {subproblems, ++blocks_, processor_seconds()},
              [&](std::string_view piece) { text += piece; });
  sink_(text);
  last_printed_ = solution.energy;
}

std::vector<Pool::Member> LegacyRun::finish(const RunResult& outcome) {
  const Solution& best = outcome.solutions.front();
  if (verbosity_ >= 0 && last_printed_ != best.energy) print_block(best, outcome.subproblems());
  const Qubo& qubo = problem_.qubo;
  const Energy limit = best.energy + (qubo.unit() != 0 ? 0 : kTieShare * qubo.total_magnitude());
  const auto offer_if_tied = [&](const Solution& solution) {
    if (solution.energy <= limit && !rows_.contains(solution)) rows_.offer(solution);
  };
  offer_if_tied(best);
  // Callers count on both mirror images of an optimum without fields.
  offer_if_tied(qubo.evaluated(mirror_image(best.bits)));
  for (const Solution& solution : outcome.solutions) offer_if_tied(solution);
  return rows_.release(most_rows_);
}

}  // namespace kiln
