#include "engine/decompose/lns/subproblem_solver.hpp"

#include "engine/exact/mip/mip_run.hpp"
#include "engine/exact/sat/clause_optimiser.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/schedule/scheduler.hpp"
#include "engine/transform/linearize/mip_of_model.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostSubproblemProducts = 500;
constexpr Work kSubproblemPresolveWorkPerTerm = 300;
// A subproblem must have this much work for each of its clauses.
constexpr Work kSubproblemWorkPerClause = 500;
constexpr double kWidestNarrowColumn = 32;
constexpr double kLeastNarrowShare = 0.3;
constexpr double kLargestNegligibleFraction = 1e-5;

// Wide integers slow the outside solver down manifold. Beside many bits they are loads, times or slack, which
// mostly come out whole by themselves. So they are real at first, and are made whole once the rest is
// settled.
LinearProgram with_real_wide_columns(LinearProgram program) {
  std::vector<int> wide;
  for (int column = 0; column < program.column_count(); ++column) {
    if (program.column_upper[column] - program.column_lower[column] > kWidestNarrowColumn)
      wide.push_back(column);
  }
  const auto narrow = program.costs.size() - wide.size();
  if (static_cast<double>(narrow) < kLeastNarrowShare * program.column_count()) return program;
  for (const int column : wide) program.is_integer[column] = 0;
  return program;
}

bool has_fraction(const LinearProgram& program, const std::vector<double>& solution) {
  for (std::size_t column = 0; column < solution.size(); ++column) {
    if (program.is_integer[column] != 0 &&
        std::abs(std::remainder(solution[column], 1)) > kLargestNegligibleFraction)
      return true;
  }
  return false;
}

LinearProgram with_integers_fixed(LinearProgram program, const Bits& is_fixed,
                                  const std::vector<double>& solution) {
  for (std::size_t column = 0; column < solution.size(); ++column) {
    if (is_fixed[column] != 0)
      program.column_lower[column] = program.column_upper[column] = std::round(solution[column]);
  }
  return program;
}

// Nothing if it does not take the subproblem.
std::optional<SubproblemResult> with_mip_solver(const IntegerModel& model, const Values& start, Work work,
                                                const MipSolver& solver, Random& random, const Stop& stop) {
  const Solution known = evaluated(model, start);
  const std::optional<MipOfModel> mip = MipOfModel::of(
      model, {kMostSubproblemProducts, known.is_feasible() ? std::optional(known.energy) : std::nullopt},
      stop);
  if (!mip || !mip_solver_name()) return std::nullopt;
  const auto run = [&](LinearProgram program, std::vector<double> first) {
    return MipRun(solver, std::move(program),
                  {MipSettings::Aim::improvement, random.next(), std::move(first)}, stop)
        .advance(work);
  };
  const LinearProgram& program = mip->program();
  const std::vector<double> first = known.is_feasible() ? mip->forward(start) : std::vector<double>();
  const LinearProgram relaxed = with_real_wide_columns(program);
  MipState state = run(relaxed, first);
  if (has_fraction(program, state.solution)) {
    const MipState completed = run(with_integers_fixed(program, relaxed.is_integer, state.solution), {});
    state.solution = completed.solution;
    state.work += completed.work;
  }
  return SubproblemResult{state.solution.empty() ? start : mip->back(state.solution), state.is_solved,
                          state.work};
}

// A subproblem with too many clauses is left unsolved, so that the next one is smaller.
SubproblemResult with_sat_solver(const IntegerModel& model, const Values& start, Work work,
                                 const SatSolver& solver, Random& random, const Stop& stop) {
  std::optional<ClausesOfModel> clauses =
      ClausesOfModel::of(model, ClausesOfModel::SoftRows::priced,
                         static_cast<std::size_t>(work / kSubproblemWorkPerClause), stop);
  if (!clauses) return {start, false, work / 2};
  ClauseOptimiser optimiser(model, std::move(*clauses), solver, {random.next()}, stop);
  optimiser.note_solution(evaluated(model, start));
  // A solution that only ties with the start still moves the search on.
  optimiser.allow_tie();
  try {
    optimiser.advance(work);
  } catch (const Interrupted&) {
    // What it has found is still wanted.
  } catch (const HelperError& error) {
    solver.note_error(error.what());
  }
  const std::optional<Solution> found = optimiser.take_solution();
  return {found ? found->values : start, optimiser.is_finished(), optimiser.work()};
}

SubproblemResult with_own_methods(const IntegerModel& model, const Values& start, Work work,
                                  const SubproblemSolver& solver, Random& random, const Stop& stop) {
  SharedState state(model, evaluated(model, start), 1);
  Values latest = start;
  // A solution that only ties with the start still moves the search on.
  state.listener.on_offer = [&](const Find& find, std::string_view /*source*/, bool /*is_new*/,
                                bool /*is_better*/) {
    if (find.solution.score() <= state.best().score()) latest = find.solution.values;
  };
  Views views(model, {solver.settings, random.next()}, stop);
  Scheduler scheduler(views, solver.own_methods, state);
  scheduler.find_first_answers();
  if (!state.is_settled()) scheduler.start_searches(true);
  Work spent = 0;
  while (spent < work && !state.is_settled() && !stop.requested()) spent += scheduler.advance(1).work;
  return {std::move(latest), state.is_settled(), spent};
}

}  // namespace

SubproblemResult SubproblemSolver::solve(const IntegerModel& model, const Values& start, Work work,
                                         Random& random, const Stop& stop) const {
  const PresolvedModel presolved(model, stop);
  const IntegerModel& reduced = presolved.reduced();
  const Values reduced_start = presolved.forward(start);
  std::optional<SubproblemResult> result =
      reduced.size() == 0 || presolved.is_infeasible() ? SubproblemResult{reduced_start, true}
      : kind == Kind::mip ? with_mip_solver(reduced, reduced_start, work, mip, random, stop)
                          : with_sat_solver(reduced, reduced_start, work, sat, random, stop);
  if (!result) result = with_own_methods(reduced, reduced_start, work, *this, random, stop);
  return {presolved.back(std::move(result->values)), result->is_solved,
          result->work + kSubproblemPresolveWorkPerTerm * static_cast<double>(model.term_count())};
}

}  // namespace kiln
