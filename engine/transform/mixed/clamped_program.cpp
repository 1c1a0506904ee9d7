#include "engine/transform/mixed/clamped_program.hpp"

namespace kiln {
namespace {

// The outside solver cuts down a smaller big M by itself.
constexpr double kLeastBigMToCutDown = 1e3;
// A row that can be violated by no more than this needs no big M.
constexpr double kNegligibleExcess = 1e-9;
// A big M is at least this, since a tiny coefficient troubles the solver as a huge one does.
constexpr double kLeastBigM = 1e-2;

// Convex squares only add to the objective, so its linear part is at most the cutoff too.
bool narrow_by_rows_and_cutoff(const MixedProgram& program, double cutoff, Box& box) {
  const auto is_concave = [](const MixedProgram::Product& square) { return square.weight < 0; };
  if (std::isinf(cutoff) || std::ranges::any_of(program.products, is_concave))
    return narrow_by_rows(program.linear, program.indicators, box);
  MixedProgram with_cutoff = program;
  for (int column = 0; column < program.size(); ++column) {
    if (program.linear.costs[column] != 0) with_cutoff.linear.add_entry(column, program.linear.costs[column]);
  }
  with_cutoff.end_row({-kInfinity, cutoff - program.constant});
  return narrow_by_rows(with_cutoff.linear, with_cutoff.indicators, box);
}

}  // namespace

std::optional<ClampedProgram> ClampedProgram::of(const MixedProgram& original, Box box,
                                                 const Settings& settings) {
  const Box given = box;
  if (!narrow_by_rows_and_cutoff(original, settings.cutoff, box)) return std::nullopt;
  ClampedProgram clamped;
  clamped.add_columns(original, given, box);
  for (int row = 0; row < original.linear.row_count(); ++row) {
    if (!clamped.add_row(original, row, settings.largest_big_m)) return std::nullopt;
  }
  return clamped;
}

void ClampedProgram::add_columns(const MixedProgram& original, const Box& given, const Box& narrowed) {
  number_of_.assign(original.size(), -1);
  fixed_values_.resize(original.size());
  for (int column = 0; column < original.size(); ++column) {
    if (narrowed[column].lower == narrowed[column].upper) {
      fixed_values_[column] = narrowed[column].lower;
      continue;
    }
    const bool is_integer = original.is_integer(column);
    const Interval bounds = is_integer ? narrowed[column] : given[column];
    number_of_[column] =
        program_.linear.add_column(original.linear.costs[column], bounds.lower, bounds.upper, is_integer);
    columns_.push_back(column);
    ranges_.push_back(narrowed[column]);
  }
  program_.constant = original.objective_at(fixed_values_);
  for (const MixedProgram::Product& square : original.products) {
    const int column = number_of_[square.first];
    if (column >= 0) program_.products.push_back({column, column, square.weight});
  }
}

bool ClampedProgram::add_row(const MixedProgram& original, int row, double largest_big_m) {
  Indicator indicator = original.indicators[row];
  if (indicator.exists() && number_of_[indicator.bit] < 0) {
    if (!indicator.enforces_row_at(fixed_values_)) return true;
    indicator = {};
  }
  const LinearProgram& linear = original.linear;
  entries_.clear();
  Energy fixed_part;
  double fixed_magnitude = 0;
  Interval range;
  for (const int at : linear.entries_of(row)) {
    const int column = number_of_[linear.entry_columns[at]];
    const double value = linear.entry_values[at];
    if (column >= 0) {
      entries_.emplace_back(column, value);
      range = range + value * program_.bounds_of(column);
    } else if (const double fixed = fixed_values_[linear.entry_columns[at]]; fixed != 0) {
      fixed_part += Energy(value).exactly_times(fixed);
      fixed_magnitude += std::abs(value * fixed);
    }
  }
  const auto moved = [&](double limit) { return std::isinf(limit) ? limit : (limit - fixed_part).value(); };
  Interval limits{moved(linear.row_lower[row]), moved(linear.row_upper[row])};
  if (indicator.exists()) {
    indicator.bit = number_of_[indicator.bit];
    add_side_with_indicator(1, limits.upper, indicator, largest_big_m);
    add_side_with_indicator(-1, -limits.lower, indicator, largest_big_m);
    return true;
  }
  if (entries_.empty())
    return std::max(limits.lower, -limits.upper) <=
           kFeasibilityTolerance + rounding_error(fixed_magnitude, linear.columns_of(row).size());
  if (range.lower >= limits.lower && range.upper <= limits.upper) return true;
  if (std::isinf(limits.lower)) limits.upper = cut_down_big_ms(1, limits.upper);
  if (std::isinf(limits.upper)) limits.lower = -cut_down_big_ms(-1, -limits.lower);
  write_entries(1);
  program_.end_row(limits);
  return true;
}

double ClampedProgram::largest_excess(double sign, double limit) const {
  Energy excess = -limit;
  for (const auto& [column, value] : entries_) {
    const double end = sign * value > 0 ? ranges_[column].upper : ranges_[column].lower;
    if (std::isinf(end)) return kInfinity;
    excess += Energy(sign * value).exactly_times(end);
  }
  return excess.value();
}

void ClampedProgram::write_entries(double sign) {
  for (const auto& [column, value] : entries_) program_.linear.add_entry(column, sign * value);
}

void ClampedProgram::add_side_with_indicator(double sign, double limit, Indicator indicator,
                                             double largest_big_m) {
  const double excess = std::isinf(limit) ? 0 : largest_excess(sign, limit);
  if (excess <= kNegligibleExcess) return;
  double smallest = 1;
  for (const auto& entry : entries_) smallest = std::min(smallest, std::abs(entry.second));
  if (excess > largest_big_m * smallest) {
    write_entries(sign);
    return program_.end_row({-kInfinity, limit}, indicator);
  }
  // The bit may be in its own row too.
  const double big_m = std::max(excess, kLeastBigM);
  double of_bit = indicator.value ? big_m : -big_m;
  for (const auto& [column, value] : entries_) {
    if (column == static_cast<int>(indicator.bit)) {
      of_bit += sign * value;
    } else {
      program_.linear.add_entry(column, sign * value);
    }
  }
  if (of_bit != 0) program_.linear.add_entry(static_cast<int>(indicator.bit), of_bit);
  program_.end_row({-kInfinity, indicator.value ? limit + big_m : limit});
}

// No bit needs a coefficient beyond the most by which its row can be violated (Savelsbergh, 1994). Returns
// the new limit.
double ClampedProgram::cut_down_big_ms(double sign, double limit) {
  const auto is_big_m = [&](const auto& entry) {
    return std::abs(entry.second) > kLeastBigMToCutDown && program_.is_bit(entry.first);
  };
  if (std::ranges::none_of(entries_, is_big_m)) return limit;
  const double enough = std::max(std::ceil(largest_excess(sign, limit)), 1.0);
  Energy new_limit = limit;
  for (auto& entry : entries_) {
    double& value = entry.second;
    if (!is_big_m(entry) || std::abs(value) <= 2 * enough) continue;
    if (sign * value > 0) new_limit += Energy(enough) - sign * value;
    value = std::copysign(enough, value);
  }
  return new_limit.value();
}

Point ClampedProgram::forward(const Point& point) const {
  Point own(columns_.size());
  for (std::size_t k = 0; k < own.size(); ++k) own[k] = point[columns_[k]];
  return own;
}

Point ClampedProgram::back(const Point& point) const {
  Point all = fixed_values_;
  for (std::size_t k = 0; k < columns_.size(); ++k) all[columns_[k]] = point[k];
  return all;
}

}  // namespace kiln
