#include "engine/search/special/least_squares/quadratic_form.hpp"

namespace kiln {
namespace {

constexpr Variable kMostQuadraticFormVariables = 500;
// Running sums in doubles must still tell neighbouring values apart.
constexpr std::int64_t kLargestQuadraticFormValue = 1 << 24;
// The multiplications after which coordinate descent ends.
constexpr double kCoordinateDescentWork = 3e7;
// It ends sooner when no variable has moved this far.
constexpr double kSmallestCoordinateStep = 1e-6;
// This share of the diagonal is added to it, so that a form which is flat in some direction has a factor too.
constexpr double kRidge = 1e-7;

}  // namespace

bool QuadraticForm::suits(const IntegerModel& model) {
  const auto is_plain = [](const Domain& domain) {
    return domain.step == 1 && domain.largest_magnitude() <= kLargestQuadraticFormValue;
  };
  if (model.size() > kMostQuadraticFormVariables || !std::ranges::all_of(model.domains(), is_plain) ||
      std::ranges::any_of(model.higher_terms(), [](const ModelTerm& term) { return term.degree > 2; }))
    return false;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    if (row.is_hard || row.linear_cost != 0 || row.lower != row.upper || !row.is_linear()) return false;
  }
  const auto wide =
      std::ranges::count_if(model.domains(), [](const Domain& domain) { return domain.steps() > 1; });
  return 2 * wide > model.size() && (model.row_count() > 0 || !model.higher_terms().empty());
}

QuadraticForm::QuadraticForm(const IntegerModel& model)
    : hessian(model.size(), RealVector(model.size())), linear(model.size()) {
  model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
    if (factors.size() == 1) {
      linear[factors[0]] += coefficient.value();
    } else {
      hessian[factors[0]][factors[1]] += coefficient.value();
      hessian[factors[1]][factors[0]] += coefficient.value();
    }
  });
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    for (const ModelTerm& a : row.terms) {
      const double slope = 2 * row.quadratic_cost * a.coefficient;
      linear[a.variable] -= slope * row.upper.value();
      for (const ModelTerm& b : row.terms) hessian[a.variable][b.variable] += slope * b.coefficient;
    }
  }
}

RealVector QuadraticForm::continuous_minimum(const std::vector<Domain>& domains) const {
  RealVector point;
  for (const Domain& domain : domains) point.push_back(static_cast<double>(domain.nearest(0)));
  RealVector gradient = gradient_at(point);
  const auto most_sweeps = static_cast<std::size_t>(kCoordinateDescentWork) / (point.size() * point.size());
  double longest_step = 1;
  for (std::size_t sweep = 0; sweep < most_sweeps && longest_step > kSmallestCoordinateStep; ++sweep) {
    longest_step = 0;
    for (std::size_t k = 0; k < point.size(); ++k) {
      const double downhill =
          hessian[k][k] > 0 ? -gradient[k] / hessian[k][k] : std::copysign(kInfinity, -gradient[k]);
      const double step = std::clamp(point[k] + downhill, static_cast<double>(domains[k].lower),
                                     static_cast<double>(domains[k].upper)) -
                          point[k];
      point[k] += step;
      subtract_multiple(gradient, -step, hessian[k]);
      longest_step = std::max(longest_step, std::abs(step));
    }
  }
  return point;
}

std::optional<std::vector<RealVector>> QuadraticForm::cholesky_factor(
    const std::vector<Variable>& variables) const {
  std::vector<RealVector> factor(variables.size(), RealVector(variables.size()));
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const RealVector& row = hessian[variables[i]];
    for (std::size_t j = 0; j < i; ++j)
      factor[i][j] = (row[variables[j]] - dot(factor[i], factor[j])) / factor[j][j];
    const double pivot = (1 + kRidge) * row[variables[i]] - dot(factor[i], factor[i]);
    if (!(pivot > 0)) return std::nullopt;
    factor[i][i] = std::sqrt(pivot);
  }
  return factor;
}

}  // namespace kiln
