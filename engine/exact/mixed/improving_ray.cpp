#include "engine/exact/mixed/improving_ray.hpp"

#include "engine/model/unbounded.hpp"

namespace kiln {
namespace {

// Along a ray, a row counts as level if its terms cancel to within this share of their magnitudes.
constexpr double kLevelShare = 1e-12;
// The objective must fall by more than this share of the magnitudes of its terms.
constexpr double kFallingShare = 1e-7;
// How far a ray is followed, to see which of the user's variables moves most.
constexpr double kLengthOfNamingStep = 1e3;

// The directions that leave no row and no bound, up to a length of 1 in each column.
MixedProgram recession_cone(const MixedProgram& program, const Point& feasible) {
  const auto towards = [](double limit, double length) {
    return std::isinf(limit) ? std::copysign(length, limit) : 0;
  };
  MixedProgram cone{program.linear, program.indicators, {}};
  LinearProgram& linear = cone.linear;
  const double largest_cost = program.largest_cost();
  for (int column = 0; column < cone.size(); ++column) {
    linear.costs[column] /= largest_cost;
    linear.column_lower[column] = towards(linear.column_lower[column], 1);
    linear.column_upper[column] = towards(linear.column_upper[column], 1);
    linear.is_integer[column] = 0;
  }
  for (const MixedProgram::Product& square : program.products)
    linear.column_lower[square.first] = linear.column_upper[square.first] = 0;
  for (int row = 0; row < linear.row_count(); ++row) {
    const bool is_enforced = program.indicators[row].enforces_row_at(feasible);
    linear.row_lower[row] = is_enforced ? towards(linear.row_lower[row], kInfinity) : -kInfinity;
    linear.row_upper[row] = is_enforced ? towards(linear.row_upper[row], kInfinity) : kInfinity;
  }
  return cone;
}

// The solver's tolerances would let a row that rises slowly pass for a level one.
bool is_improving_direction(const MixedProgram& cone, const Point& ray) {
  const LinearProgram& linear = cone.linear;
  for (int row = 0; row < linear.row_count(); ++row) {
    double magnitude = 0;
    for (const int at : linear.entries_of(row))
      magnitude += std::abs(linear.entry_values[at] * ray[linear.entry_columns[at]]);
    if (cone.excess_of(row, cone.activity_at(row, ray)) > kLevelShare * magnitude) return false;
  }
  double magnitude = 0;
  for (int column = 0; column < cone.size(); ++column)
    magnitude += std::abs(linear.costs[column] * ray[column]);
  return cone.objective_at(ray) < -kFallingShare * magnitude;
}

bool may_fall_without_limit(const MixedProgram& program) {
  for (int column = 0; column < program.size(); ++column) {
    if (std::isinf((program.linear.costs[column] * program.bounds_of(column)).lower)) return true;
  }
  return false;
}

}  // namespace

void refuse_if_there_is_ray(const RealCompletion& completion, const Point& feasible, Work& work,
                            const Stop& stop) {
  const MixedProgram& program = completion.program();
  if (!may_fall_without_limit(program)) return;
  const MixedProgram cone = recession_cone(program, feasible);
  Point ray = completion.solve(cone.linear, MipSettings::Aim::completion, work, stop).solution;
  if (ray.empty()) return;
  for (int column = 0; column < cone.size(); ++column) ray[column] = cone.nearest(column, ray[column]);
  if (!is_improving_direction(cone, ray)) return;

  const auto given_point_at = [&](double length) {
    Point point(ray.size());
    for (int column = 0; column < program.size(); ++column)
      point[column] = program.nearest(column, 0) + length * ray[column];
    return completion.views().back(View::mixed, {.point = completion.separable().back(point)}).point;
  };
  const Point from = given_point_at(kLengthOfNamingStep);
  const Point to = given_point_at(2 * kLengthOfNamingStep);
  Variable fastest = 0;
  for (Variable v = 0; v < to.size(); ++v) {
    if (std::abs(to[v] - from[v]) > std::abs(to[fastest] - from[fastest])) fastest = v;
  }
  refuse_as_unbounded(completion.views().given().mixed()->polynomials, fastest, to[fastest] > from[fastest]);
}

}  // namespace kiln
