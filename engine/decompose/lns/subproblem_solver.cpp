#include "engine/decompose/lns/subproblem_solver.hpp"

#include "engine/exact/mip/mip_run.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/search/global_search.hpp"
#include "engine/transform/linearize/mip_of_model.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostSubproblemProducts = 500;
constexpr Work kSubproblemPresolveWorkPerTerm = 300;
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
std::optional<SubproblemResult> with_outside_solver(const IntegerModel& model, const Values& start, Work work,
                                                    const MipSolver& solver, Random& random,
                                                    const Stop& stop) {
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

SubproblemResult with_own_searches(const IntegerModel& model, const Values& start, Work work,
                                   const SearchSettings& settings, Random& random, const Stop& stop) {
  Solution best = evaluated(model, start);
  const auto keep = [&](const Solution& found, std::string_view /*source*/, bool /*is_independent*/) {
    const bool is_better = found.score() < best.score();
    if (found.score() <= best.score()) best = found;
    return is_better;
  };
  BestBounds bounds;
  const auto is_solved = [&] { return claim_for(best, bounds).status == Status::optimal; };
  GlobalSearch search(model, {settings}, bounds, random, stop);
  search.find_first_answers(best, [&](const std::vector<Solution>& found, std::string_view source) {
    keep(found.front(), source, true);
    return true;
  });
  search.start_portfolio(&best);
  Work spent = 0;
  for (; spent < work && !is_solved() && !stop.requested(); spent += search.turn_work())
    search.take_turns(best.score(), std::nullopt, 1, keep);
  return {best.values, is_solved(), spent};
}

}  // namespace

SubproblemResult solve_subproblem(const IntegerModel& model, const Values& start, Work work,
                                  const SearchSettings& settings, const MipSolver& mip_solver, Random& random,
                                  const Stop& stop) {
  const PresolvedModel presolved(model, stop);
  const IntegerModel& reduced = presolved.reduced();
  const Values reduced_start = presolved.forward(start);
  std::optional<SubproblemResult> result =
      reduced.size() == 0 || presolved.is_infeasible()
          ? SubproblemResult{reduced_start, true}
          : with_outside_solver(reduced, reduced_start, work, mip_solver, random, stop);
  if (!result) result = with_own_searches(reduced, reduced_start, work, settings, random, stop);
  return {presolved.back(std::move(result->values)), result->is_solved,
          result->work + kSubproblemPresolveWorkPerTerm * static_cast<double>(model.term_count())};
}

}  // namespace kiln
