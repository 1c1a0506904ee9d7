#include "engine/exact/mixed/completion.hpp"

namespace kiln {
namespace {

constexpr Work kMixedPassWorkPerTerm = 60;
// The most work of one linear or quadratic program, which is about a minute.
constexpr Work kMostWorkOfProgram = 6e10;
// The most times that concave squares get new tangents.
constexpr int kMostConcaveSteps = 60;
// They get no more once a step has gained less than this share of the objective.
constexpr double kLeastGainOfConcaveStep = 1e-8;

}  // namespace

Work RealCompletion::work_of_pass() const {
  return kMixedPassWorkPerTerm * static_cast<double>(program().term_count());
}

Solution RealCompletion::from_given(const Solution& given) const {
  Solution solution = views_.forward(View::mixed, given);
  solution.point = separable_->forward(std::move(solution.point));
  return solution;
}

Solution RealCompletion::scored(Point point) const {
  for (int column = 0; column < program().size(); ++column)
    point[column] = program().nearest(column, std::isfinite(point[column]) ? point[column] : 0);
  Solution solution = views_.back(View::mixed, {.point = separable_->back(point)});
  solution.point = separable_->forward(std::move(point));
  return solution;
}

MipState RealCompletion::solve(const LinearProgram& program, MipSettings::Aim aim, Work& work,
                               const Stop& stop) const {
  MipState state = MipRun(solver_, program, {aim}, stop).advance(kMostWorkOfProgram);
  work += state.work;
  return state;
}

Solution RealCompletion::completed(Solution solution, Work& work, const Stop& stop) const {
  Box box = box_of(program().linear);
  for (int column = 0; column < program().size(); ++column) {
    if (program().is_integer(column)) box[column] = {solution.point[column], solution.point[column]};
  }
  work += work_of_pass();
  const std::optional<ClampedProgram> clamped = ClampedProgram::of(program(), std::move(box), {});
  for (int step = 0; clamped && step < kMostConcaveSteps; ++step) {
    const MipOfProgram mip(*clamped, {.centre = &solution.point});
    const MipState state = solve(mip.program(), MipSettings::Aim::completion, work, stop);
    if (!state.has_solution()) break;
    work += work_of_pass();
    Solution next = scored(mip.back(state.solution));
    const double gain = solution.is_feasible() ? (solution.energy - next.energy).value() : kInfinity;
    // A solution that uses the tolerance of its rows may seem a little better, but that is no gain.
    const double tolerance =
        optimality_tolerance(next.energy.value(), program().constant, program().largest_cost());
    if (next.is_feasible() ? gain < -tolerance : next.violation > solution.violation) break;
    solution = std::move(next);
    if (mip.is_relaxation() || !solution.is_feasible() ||
        gain <= kLeastGainOfConcaveStep * std::abs(solution.energy.value()))
      break;
  }
  return solution;
}

}  // namespace kiln
