#include "engine/transform/linearize/mip_of_model.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/objective_bound.hpp"
#include "engine/model/row_forms.hpp"

namespace kiln {
namespace {

// A quadratic cost is followed through this many straight pieces, and then goes on at the last slope.
constexpr int kMostElasticPieces = 16;
// A solver takes a column as narrow as its tolerance for a fixed one, which cuts solutions off.
constexpr double kNarrowestElasticPiece = 1e-4;
// A row of fractions is written in whole numbers, unless those would be larger than this.
constexpr double kLargestScaledCoefficient = 1e5;
// Costs are written as whole numbers, unless those would be larger than this.
constexpr double kLargestWholeCost = 1e9;
// Otherwise the largest cost is brought to about 2 to this power.
constexpr int kLargestCostExponent = 14;
constexpr std::size_t kMostProgramTerms = 50'000'000;

// A solver's bound may be too high by this, in the program's units.
constexpr double kAbsoluteBoundError = 1e-5;
// It may also be too high by this share of itself.
constexpr double kRelativeBoundError = 1e-9;
// A solver takes a reduced cost below this for 0, and costs that nearly cancel can leave one.
constexpr double kDualTolerance = 1e-7;
// An error of more than this share of the least cost could hide a better solution, so it proves no optimum.
constexpr double kNegligibleShareOfCost = 1e-3;

// The most that all soft rows together cost in a solution that is no worse than the incumbent.
double affordable_cost(const IntegerModel& model, std::optional<Energy> incumbent) {
  const Bound least = incumbent && model.has_soft_rows() ? least_of_polynomial(model) : std::nullopt;
  if (!least) return kInfinity;
  const double room = (*incumbent - *least).value();
  return room + rounding_error(std::abs(room), 4);
}

}  // namespace

std::optional<MipOfModel> MipOfModel::of(const IntegerModel& model, const Settings& settings,
                                         const Stop& stop) {
  if (model.size() == 0 || model.term_count() > kMostProgramTerms) return std::nullopt;
  std::optional<McCormickModel> linear = McCormickModel::of(model, settings.most_products, stop);
  if (!linear) return std::nullopt;
  MipOfModel mip(std::move(*linear));
  const IntegerModel& source = mip.linear_.model();
  for (Variable v = 0; v < source.size(); ++v) {
    const Interval range = Interval::of(source.domain(v));
    mip.program_.add_column(source.quadratic_part().linear(v), range.lower, range.upper, true);
  }
  const double affordable = affordable_cost(model, settings.incumbent);
  for (std::uint32_t k = 0; k < source.row_count(); ++k) {
    stop.poll(k);
    source.row(k).is_hard ? mip.add_hard_row(source.row(k)) : mip.add_soft_row(k, affordable);
  }
  mip.scale_costs(settings.least_given_cost);
  mip.trust_ = trust_in(mip.program_);
  const bool has_finite_costs =
      std::ranges::all_of(mip.program_.costs, [](double cost) { return std::isfinite(cost); });
  if (!has_finite_costs || mip.trust_ == Trust::numbers_too_large) return std::nullopt;
  return mip;
}

// In whole numbers a row needs no tolerance. Any other gets its own, so that it cuts off no solution.
void MipOfModel::add_hard_row(const Row& row) {
  const std::optional<ScaledRow> scaled = scaled_to_whole_numbers(linear_.model(), row);
  const auto is_moderate = [](std::int64_t whole) { return std::abs(whole) <= kLargestScaledCoefficient; };
  const bool is_scaled =
      scaled && (scaled->factor <= 1 ||
                 std::all_of(scaled->coefficients.begin(), scaled->coefficients.end(), is_moderate));
  for (std::size_t k = 0; k < row.terms.size(); ++k) {
    program_.add_entry(static_cast<int>(row.terms[k].variable),
                       is_scaled ? static_cast<double>(scaled->coefficients[k]) : row.terms[k].coefficient);
  }
  if (is_scaled) return program_.end_row(scaled->limits.lower, scaled->limits.upper);
  program_.end_row(row);
}

void MipOfModel::add_soft_row(std::uint32_t index, double affordable) {
  const IntegerModel& source = linear_.model();
  const Row row = source.row(index);
  const std::optional<WholeLimits> whole = whole_limits(source, row);
  const bool is_whole = whole && row.lower == whole->lower && row.upper == whole->upper;
  const double lower =
      is_whole || !row.has_lower() ? row.lower.value() : rounded_towards(row.lower - row.tolerance, -1);
  const double upper =
      is_whole || !row.has_upper() ? row.upper.value() : rounded_towards(row.upper + row.tolerance, 1);
  // Each part of the cost alone limits the violation that an optimum can have.
  double reach = kInfinity;
  if (row.linear_cost > 0) reach = affordable / row.linear_cost;
  if (row.quadratic_cost > 0) reach = std::min(reach, std::sqrt(affordable / row.quadratic_cost));
  reach += rounding_error(reach, 2);
  if (row.cost_of(1) > affordable) reach = std::min(reach, is_whole ? 0.0 : 1.0);

  for (const ModelTerm& term : row.terms)
    program_.add_entry(static_cast<int>(term.variable), term.coefficient);
  const Interval range = range_of_sum(source, row.terms, source.domains());
  if (row.has_upper()) add_elastic_columns(index, upper, 1, std::min(reach, range.upper - upper), is_whole);
  if (row.has_lower()) add_elastic_columns(index, lower, -1, std::min(reach, lower - range.lower), is_whole);
  program_.end_row(lower, upper);
}

// At whole violations the chords between them give the cost exactly. At any others the pieces must stay below
// it, so each has the slope that the cost has where the piece begins.
void MipOfModel::add_elastic_columns(std::uint32_t index, double limit, double direction, double reach,
                                     bool is_whole) {
  const Row row = linear_.model().row(index);
  if (is_whole) reach = std::floor(reach);
  if (!is_whole && reach > 0) reach = std::max(reach, kMostElasticPieces * kNarrowestElasticPiece);
  const double length = is_whole || std::isinf(reach) ? 1 : reach / kMostElasticPieces;
  const int first_column = program_.column_count();
  for (int piece = 0; piece * length < reach; ++piece) {
    const bool is_last = row.quadratic_cost == 0 || piece + 1 == kMostElasticPieces;
    const double slope = row.linear_cost + row.quadratic_cost * (2 * piece * length + (is_whole ? 1 : 0));
    const double width = is_last ? reach - piece * length : length;
    // It comes out whole by itself, so a wide one need not put the program beyond the limits of trust.
    program_.add_entry(program_.add_column(slope, 0, width, is_whole && width <= kWidestTrustedRange),
                       -direction);
    if (is_last) break;
  }
  elastics_.push_back({index, limit, direction, first_column, program_.column_count()});
}

// A solver that sees whole costs can drop each node that does not promise a whole unit.
void MipOfModel::scale_costs(double least_given_cost) {
  std::vector<Term> terms;
  double largest = 0;
  bool are_columns_whole = true;
  for (Variable column = 0; column < program_.costs.size(); ++column) {
    const double cost = program_.costs[column];
    if (cost == 0) continue;
    terms.push_back({column, column, cost});
    largest = std::max(largest, std::abs(cost));
    least_cost_ = std::min(least_cost_, std::abs(cost));
    are_columns_whole &= program_.is_integer[column] != 0;
  }
  const bool are_costs_exact = linear_.model().quadratic_part().remainders().empty();
  const double unit = Qubo(program_.costs.size(), std::move(terms)).unit();
  has_whole_costs_ = are_columns_whole && are_costs_exact && unit != 0 && largest <= kLargestWholeCost * unit;
  cost_scale_ = has_whole_costs_ ? unit
                : largest > 0    ? std::ldexp(1, std::ilogb(largest) - kLargestCostExponent)
                                 : 1;
  for (double& cost : program_.costs) cost /= cost_scale_;
  least_cost_ = std::min(least_cost_, least_given_cost) / cost_scale_;
  for (int column = 0; column < program_.column_count() && !has_whole_costs_; ++column) {
    const double size = std::abs(program_.costs[column]);
    const double range = program_.column_upper[column] - program_.column_lower[column];
    overlooked_cost_ += (kDualTolerance + (size < kSmallestTrustedCost ? size : 0)) * range;
  }
}

std::vector<double> MipOfModel::forward(const Values& values) const {
  const IntegerModel& source = linear_.model();
  const Values all = linear_.forward(values);
  std::vector<double> columns(all.begin(), all.end());
  for (const Elastic& elastic : elastics_) {
    const Energy activity = activity_of(source, source.row(elastic.row).terms, all);
    double left = std::max(elastic.direction * (activity - elastic.limit).value(), 0.0);
    for (int column = elastic.first_column; column < elastic.end_column; ++column) {
      columns.push_back(std::min(left, program_.column_upper[column]));
      left -= columns.back();
    }
  }
  return columns;
}

Values MipOfModel::back(const std::vector<double>& columns) const {
  const IntegerModel& source = linear_.model();
  Values values(source.size());
  for (Variable v = 0; v < source.size(); ++v) {
    const double value = std::clamp(columns[v], -kLargestProgramNumber, kLargestProgramNumber);
    values[v] = source.domain(v).nearest(std::llround(value));
  }
  return linear_.back(values);
}

ProvedBound MipOfModel::bound_back(double program_bound, const std::vector<double>& solution) const {
  if (!is_trusted() || !(program_bound > -kInfinity)) return {};
  // A solver takes values that are nearly whole for whole, and may so have put its own solution's cost too
  // high.
  double cost = solution.empty() ? kInfinity : 0;
  for (std::size_t column = 0; column < solution.size(); ++column)
    cost += program_.costs[column] *
            (program_.is_integer[column] != 0 ? std::round(solution[column]) : solution[column]);
  program_bound = std::min(program_bound, cost);
  if (program_bound == kInfinity) return {kInfinity, "", 0, true};
  const double error = kAbsoluteBoundError + overlooked_cost_ + kRelativeBoundError * std::abs(program_bound);
  const double safe = has_whole_costs_ ? std::ceil(program_bound - error) : program_bound - error;
  const bool is_negligible = !has_whole_costs_ && error <= kNegligibleShareOfCost * least_cost_;
  return {linear_.model().constant() + Energy(safe).exactly_times(cost_scale_), "",
          is_negligible ? 2 * error * cost_scale_ : 0, true};
}

}  // namespace kiln
