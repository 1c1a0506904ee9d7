#include "engine/transform/mixed/implied_bounds.hpp"

namespace kiln {
namespace {

// Bounds can creep towards each other for ever, so the rows are gone over this many times at most.
constexpr int kMostNarrowingPasses = 12;
// A new bound is worth another look at its rows if it takes this share of the range away.
constexpr double kNotableShareOfRange = 0.01;
// A bound beyond this magnitude is of no use.
constexpr double kLargestImpliedBound = 1e15;

class BoxNarrowing {
 public:
  BoxNarrowing(const LinearProgram& program, std::span<const Indicator> indicators, Box& box)
      : program_(program), indicators_(indicators), box_(box), changed_in_pass_(box.size()) {}

  bool run() {
    for (has_changed_ = true; has_changed_ && pass_ < kMostNarrowingPasses;) {
      has_changed_ = false;
      ++pass_;
      // Passes in both directions follow a chain of rows quickly, whichever way it runs.
      for (int k = 0; k < program_.row_count(); ++k) {
        const int row = pass_ % 2 == 1 ? k : program_.row_count() - 1 - k;
        if (is_due(row) && !visit(row)) return false;
      }
    }
    return true;
  }

 private:
  // The least of a row's activity times a sign, without the terms that have no least.
  struct Least {
    double sum = 0;
    int unbounded_terms = 0;
    double error = 0;
  };

  [[nodiscard]] Indicator indicator(int row) const {
    return indicators_.empty() ? Indicator() : indicators_[row];
  }

  [[nodiscard]] bool is_due(int row) const {
    const auto has_changed = [&](int column) { return changed_in_pass_[column] >= pass_ - 1; };
    return (indicator(row).exists() && has_changed(static_cast<int>(indicator(row).bit))) || pass_ == 1 ||
           std::ranges::any_of(program_.columns_of(row), has_changed);
  }

  [[nodiscard]] double least_of_term(int at, double sign) const {
    return (sign * program_.entry_values[at] * box_[program_.entry_columns[at]]).lower;
  }

  [[nodiscard]] Least least_of(int row, double sign, double limit) const {
    Least least;
    double magnitude = std::abs(limit);
    for (const int at : program_.entries_of(row)) {
      const double term = least_of_term(at, sign);
      least.unbounded_terms += std::isinf(term) ? 1 : 0;
      least.sum += std::isinf(term) ? 0 : term;
      magnitude += std::isinf(term) ? 0 : std::abs(term);
    }
    least.error = rounding_error(magnitude, program_.columns_of(row).size() + 2);
    return least;
  }

  bool visit(int row) {
    const Indicator own = indicator(row);
    const double other_value = own.value ? 0 : 1;
    const bool is_open = own.exists() && box_[own.bit].lower != box_[own.bit].upper;
    if (own.exists() && !is_open && box_[own.bit].lower == other_value) return true;
    for (const double sign : {1.0, -1.0}) {
      const double limit = sign > 0 ? program_.row_upper[row] : -program_.row_lower[row];
      if (std::isinf(limit)) continue;
      const Least least = least_of(row, sign, limit);
      if (least.unbounded_terms == 0 && least.sum > limit + kFeasibilityTolerance + least.error) {
        if (is_open) set_range(own.bit, {other_value, other_value});
        return is_open;
      }
      if (is_open || least.unbounded_terms > 1) continue;
      for (const int at : program_.entries_of(row)) narrow_column(at, sign, limit, least);
    }
    return true;
  }

  void narrow_column(int at, double sign, double limit, const Least& least) {
    const double own_least = least_of_term(at, sign);
    if (std::isinf(own_least) != (least.unbounded_terms == 1)) return;
    const int column = program_.entry_columns[at];
    const bool is_integer = program_.is_integer[column] != 0;
    const double coefficient = sign * program_.entry_values[at];
    const double room = limit - least.sum + (std::isinf(own_least) ? 0 : own_least) + least.error +
                        (is_integer ? kFeasibilityTolerance : 0);
    // With a negative coefficient, this is an upper bound on minus the column.
    const double direction = coefficient > 0 ? 1 : -1;
    const Interval range = direction * box_[column];
    double bound = room / std::abs(coefficient);
    if (is_integer) bound = std::floor(bound);
    const double scale = std::isinf(range.lower) ? std::abs(bound) + 1 : range.upper - range.lower;
    const double least_gain = is_integer || std::isinf(range.upper) ? 0 : kNotableShareOfRange * scale;
    if (!(std::abs(bound) < kLargestImpliedBound) || bound >= range.upper - least_gain) return;
    if (range.lower < range.upper)
      set_range(column, direction * Interval{range.lower, std::max(bound, range.lower)});
  }

  void set_range(std::size_t column, Interval range) {
    box_[column] = range;
    changed_in_pass_[column] = pass_;
    has_changed_ = true;
  }

  const LinearProgram& program_;
  std::span<const Indicator> indicators_;
  Box& box_;
  std::vector<int> changed_in_pass_;
  int pass_ = 0;
  bool has_changed_ = false;
};

}  // namespace

Box box_of(const LinearProgram& program) {
  Box box(program.column_count());
  for (std::size_t column = 0; column < box.size(); ++column)
    box[column] = {program.column_lower[column], program.column_upper[column]};
  return box;
}

Interval activity_range(const LinearProgram& program, int row, const Box& box) {
  Interval sum;
  for (const int at : program.entries_of(row))
    sum = sum + program.entry_values[at] * box[program.entry_columns[at]];
  return sum;
}

bool narrow_by_rows(const LinearProgram& program, std::span<const Indicator> indicators, Box& box) {
  return BoxNarrowing(program, indicators, box).run();
}

Box implied_box(const MixedModel& model, Box box) {
  LinearProgram program;
  for (Variable v = 0; v < model.size(); ++v)
    program.add_column(0, box[v].lower, box[v].upper, !model.is_real(v));
  for (std::uint32_t k = 0; k < model.polynomials.row_count(); ++k) {
    const Row row = model.polynomials.row(k);
    if (!row.is_hard || !row.is_linear() || model.indicator(k).exists()) continue;
    for (const ModelTerm& term : row.terms)
      program.add_entry(static_cast<int>(term.variable), term.coefficient);
    const double more_tolerance = std::max(row.tolerance - kFeasibilityTolerance, 0.0);
    program.end_row(row.lower.value() - more_tolerance, row.upper.value() + more_tolerance);
  }
  return narrow_by_rows(program, {}, box) ? box : box_of(program);
}

}  // namespace kiln
