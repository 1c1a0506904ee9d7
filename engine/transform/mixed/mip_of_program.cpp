#include "engine/transform/mixed/mip_of_program.hpp"

namespace kiln {
namespace {

// A tangent is new if it is further than this from all others, relative to its value or to 1.
constexpr double kLeastTangentDistance = 1e-7;
// A square with a finite range begins with tangents at its ends and between this many equal pieces.
constexpr int kFirstTangentPieces = 4;
// A tangent further out than this would only bring large numbers.
constexpr double kFurthestFirstTangent = 1e4;

// The costs are left as they are if the largest is from 1 to this, and none is too small to be trusted.
constexpr double kLargestUnscaledCost = 1e6;
// Otherwise the largest is brought to about 2 to this power.
constexpr int kScaledCostExponent = 18;
// Squares grow with their columns, so beside them the largest cost is at most about 2 to this power.
constexpr int kScaledSquareExponent = 10;
// A steeper tangent takes the program beyond the limits of trust.
constexpr double kSteepestTrustedTangent = 1e6;
// So does one that touches its square at a greater height.
constexpr double kHighestTrustedTangent = 1e8;

// For each column that is 0 unless a bit is set: that bit. Otherwise -1.
std::vector<int> switching_bits(const ClampedProgram& clamped) {
  const MixedProgram& program = clamped.program();
  const LinearProgram& linear = program.linear;
  std::vector<int> bits(program.size(), -1);
  for (int row = 0; row < linear.row_count(); ++row) {
    if (linear.columns_of(row).size() != 2 || program.indicators[row].exists()) continue;
    for (const int place : {0, 1}) {
      const int at = linear.row_starts[row] + place;
      const int column = linear.entry_columns[at];
      const int other = linear.columns_of(row)[1 - place];
      const double limit = linear.entry_values[at] > 0 ? linear.row_upper[row] : linear.row_lower[row];
      if (limit == 0 && clamped.ranges()[column].lower >= 0 && program.is_bit(other)) bits[column] = other;
    }
  }
  return bits;
}

// The eigenvectors of an objective have entries of every size up to 1. A row that only gives such a sum a
// name restricts nothing, so its small entries do no harm.
bool names_sum_for_square(const LinearProgram& program, int row, const Bits& is_squared) {
  const auto entries = program.entries_of(row);
  const auto is_at_most_one = [&](int at) { return std::abs(program.entry_values[at]) <= 1; };
  if (program.columns_of(row).empty() || !std::all_of(entries.begin(), entries.end(), is_at_most_one))
    return false;
  const int last = program.columns_of(row).back();
  return is_squared[last] != 0 && program.entry_values[program.row_starts[row + 1] - 1] == -1 &&
         std::isinf(program.column_lower[last]) && std::isinf(program.column_upper[last]);
}

Trust trust_in_restrictions(LinearProgram program, const std::vector<MixedProgram::Product>& squares) {
  Bits is_squared(program.column_count());
  for (const MixedProgram::Product& square : squares) is_squared[square.first] = 1;
  for (int row = 0; row < program.row_count(); ++row) {
    if (!names_sum_for_square(program, row, is_squared)) continue;
    for (const int at : program.entries_of(row)) program.entry_values[at] = 1;
  }
  return trust_beside_reals(program);
}

// Around the known values too, since a single tangent leaves a column free to run away.
std::vector<double> with_first_tangents(std::vector<double> values, Interval range) {
  const auto [least, most] = std::ranges::minmax(values.empty() ? std::vector{0.0} : values);
  if (range.lower < -kFurthestFirstTangent) range.lower = std::max(range.lower, least - std::abs(least) - 1);
  if (range.upper > kFurthestFirstTangent) range.upper = std::min(range.upper, most + std::abs(most) + 1);
  for (int piece = 0; piece <= kFirstTangentPieces; ++piece)
    values.push_back(std::lerp(range.lower, range.upper, static_cast<double>(piece) / kFirstTangentPieces));
  return values;
}

}  // namespace

void Tangents::add(const MixedProgram& program, const Point& point) {
  for (const MixedProgram::Product& square : program.products) {
    if (square.weight < 0) continue;
    const double value = point[square.first];
    std::vector<double>& known = values_[square.first];
    const auto is_near = [&](double other) {
      return std::abs(other - value) <= kLeastTangentDistance * std::max(std::abs(value), 1.0);
    };
    if (std::ranges::any_of(known, is_near)) continue;
    if (known.size() == most_) known.erase(known.begin());
    known.push_back(value);
    ++count_;
  }
}

std::vector<double> Tangents::of(int column) const {
  const auto found = values_.find(column);
  return found == values_.end() ? std::vector<double>() : found->second;
}

MipOfProgram::MipOfProgram(ClampedProgram clamped, const Settings& settings)
    : clamped_(std::move(clamped)), constant_(clamped_.program().constant) {
  const MixedProgram& source = clamped_.program();
  copy_rows();
  program_.square_costs.resize(source.size());
  for (const MixedProgram::Product& square : source.products) {
    if (square.weight > 0) program_.square_costs[square.first] = square.weight;
    if (square.weight < 0) replace_concave_square(square.first, square.weight, settings.centre);
  }
  scale_costs();
  trust_ = source.products.empty() ? trust_beside_reals(program_)
                                   : trust_in_restrictions(program_, source.products);
  if (settings.tangents == nullptr) {
    std::ranges::fill(program_.is_integer, 0);
    if (std::ranges::count(program_.square_costs, 0) == source.size()) program_.square_costs.clear();
    return;
  }
  const std::vector<double> weights = std::exchange(program_.square_costs, {});
  const std::vector<int> bits = source.products.empty() ? std::vector<int>() : switching_bits(clamped_);
  for (int column = 0; column < source.size(); ++column) {
    if (weights[column] > 0)
      add_tangents(column, weights[column], settings.tangents->of(clamped_.columns()[column]), bits[column]);
  }
}

void MipOfProgram::copy_rows() {
  const MixedProgram& source = clamped_.program();
  const LinearProgram& linear = source.linear;
  for (int column = 0; column < source.size(); ++column)
    program_.add_column(linear.costs[column], linear.column_lower[column], linear.column_upper[column],
                        source.is_integer(column));
  for (int row = 0; row < linear.row_count(); ++row) {
    if (source.indicators[row].exists()) continue;
    for (const int at : linear.entries_of(row))
      program_.add_entry(linear.entry_columns[at], linear.entry_values[at]);
    program_.end_row(linear.row_lower[row], linear.row_upper[row]);
  }
}

// A tangent is the secant between two points that coincide.
void MipOfProgram::replace_concave_square(int column, double weight, const Point* centre) {
  Interval ends = clamped_.ranges()[column];
  if (centre != nullptr || std::isinf(ends.magnitude())) {
    const double value = centre != nullptr ? (*centre)[clamped_.columns()[column]] : 0;
    ends = {value, value};
    is_relaxation_ = false;
  }
  program_.costs[column] += weight * (ends.lower + ends.upper);
  constant_ -= weight * ends.lower * ends.upper;
}

void MipOfProgram::scale_costs() {
  const Interval sizes = sizes_of_costs(program_);
  const bool is_in_scale =
      sizes.upper >= 1 && sizes.upper <= kLargestUnscaledCost && sizes.lower >= kSmallestTrustedCost;
  const bool has_squares = !clamped_.program().products.empty();
  if (sizes.upper == 0 || (is_in_scale && !(has_squares && std::ilogb(sizes.upper) > kScaledSquareExponent)))
    return;
  cost_scale_ =
      std::ldexp(1, std::ilogb(sizes.upper) - (has_squares ? kScaledSquareExponent : kScaledCostExponent));
  for (std::vector<double>* costs : {&program_.costs, &program_.square_costs}) {
    for (double& cost : *costs) cost /= cost_scale_;
  }
}

// If a bit switches the column off, the constant of each tangent is multiplied by that bit. These perspective
// cuts (Frangioni and Gentile, 2006) make the relaxation far tighter.
void MipOfProgram::add_tangents(int column, double weight, std::vector<double> values, int switching_bit) {
  const int square = program_.add_column(1, 0, kInfinity, false);
  outer_squares_.push_back({column, column, weight});
  double reach = 1;
  for (const double value : values) reach = std::max(reach, 2 * std::abs(value) + 1);
  for (const double value : with_first_tangents(std::move(values), clamped_.ranges()[column])) {
    if (std::abs(value) <= kLeastTangentDistance) continue;
    if (2 * weight * std::abs(value) > kSteepestTrustedTangent ||
        weight * value * value > kHighestTrustedTangent) {
      // One that is far from all known values is not worth that.
      if (std::abs(value) > reach) continue;
      trust_ = std::max(trust_, Trust::awkward_coefficients);
    }
    program_.add_entry(square, 1);
    program_.add_entry(column, -2 * weight * value);
    if (switching_bit >= 0) program_.add_entry(switching_bit, weight * value * value);
    program_.end_row(switching_bit >= 0 ? 0 : -weight * value * value, kInfinity);
  }
}

std::vector<double> MipOfProgram::forward(const Point& point) const {
  std::vector<double> columns = clamped_.forward(point);
  for (const auto& [first, second, weight] : outer_squares_)
    columns.push_back(weight * columns[first] * columns[second]);
  return columns;
}

}  // namespace kiln
