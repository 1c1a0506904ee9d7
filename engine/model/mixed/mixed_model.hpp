#pragma once

#include <optional>

#include "engine/model/integer_model.hpp"
#include "engine/model/interval.hpp"

// A model that has more than an IntegerModel can hold: real variables, or logical constraints. It is a type
// of its own, so that no method for integers can be given one by mistake.
namespace kiln {

// A bound of a real variable from this magnitude on is missing, as in dimod and most solvers.
inline constexpr double kMissingRealBound = 1e20;

struct MixedVariable {
  Interval bounds{0, kInfinity};
  bool is_integer = false;
  // A semi-continuous or semi-integer variable is 0, or else within its bounds.
  bool is_semi = false;

  static MixedVariable of(const Domain& domain) { return {Interval::of(domain), true}; }
  // From its least value to its greatest.
  [[nodiscard]] Interval range() const {
    return is_semi ? Interval{std::min(bounds.lower, 0.0), std::max(bounds.upper, 0.0)} : bounds;
  }
};

// The row of an indicator constraint must hold only while a bit has this value.
struct Indicator {
  Variable bit = kNoVariable;  // kNoVariable for a row that must always hold.
  bool value = true;
  // Whether the row must also be broken while the bit has the other value. Its activity must be whole.
  bool is_equivalence = false;

  [[nodiscard]] bool exists() const { return bit != kNoVariable; }
  [[nodiscard]] bool enforces_row_at(const Point& point) const {
    return !exists() || (point[bit] > 0.5) == value;
  }
};

// At most `type` of the members are not 0, and those are neighbours (Beale and Tomlin, 1970).
struct SpecialOrderedSet {
  struct Member {
    double weight;
    Variable variable;
  };

  std::size_t type = 1;           // 1 or 2.
  std::vector<Member> members{};  // By rising weight.
};

// One of Gurobi's general constraints: a variable is a function of others.
struct GeneralConstraint {
  enum class Function { conjunction, disjunction, minimum, maximum, absolute_value };
  static constexpr std::string_view kNames[] = {"AND", "OR", "MIN", "MAX", "ABS"};

  Function function = Function::maximum;
  Variable result = kNoVariable;
  std::vector<Variable> arguments{};
  std::optional<double> constant{};  // One more argument, of MIN or MAX.

  [[nodiscard]] std::string_view name() const { return kNames[static_cast<int>(function)]; }
  [[nodiscard]] bool is_over_bits() const { return function <= Function::disjunction; }
  // Of several, only the least or the greatest matters.
  void add_constant(double value) {
    constant = function == Function::minimum ? std::min(value, constant.value_or(value))
                                             : std::max(value, constant.value_or(value));
  }
  [[nodiscard]] double value_at(const Point& point) const;
};

// MixedBuilder makes one. Real variables are in linear terms anywhere, and in the objective's products of
// two.
//
// Its constraints are numbered through: the rows, the sets, the general constraints, and then one for each
// variable, which only a semi-continuous or semi-integer one can violate.
struct MixedModel {
  // The objective, the rows and the names. The domain of a real variable there says nothing.
  IntegerModel polynomials;
  std::vector<MixedVariable> variables;
  std::vector<Indicator> indicators{};  // One for each row, or none.
  std::vector<SpecialOrderedSet> sets{};
  std::vector<GeneralConstraint> general_constraints{};

  [[nodiscard]] Variable size() const { return polynomials.size(); }
  [[nodiscard]] bool is_real(Variable v) const { return !variables[v].is_integer; }
  [[nodiscard]] bool has_reals() const { return !std::ranges::all_of(variables, &MixedVariable::is_integer); }
  [[nodiscard]] bool has_logical_constraints() const {
    return !indicators.empty() || !sets.empty() || !general_constraints.empty() ||
           std::ranges::any_of(variables, &MixedVariable::is_semi);
  }
  // Whether its polynomials say all that there is to it.
  [[nodiscard]] bool is_integer_model() const { return !has_reals() && !has_logical_constraints(); }
  [[nodiscard]] Indicator indicator(std::uint32_t row) const {
    return indicators.empty() ? Indicator() : indicators[row];
  }

  [[nodiscard]] std::uint32_t first_set() const { return polynomials.row_count(); }
  [[nodiscard]] std::uint32_t first_general_constraint() const { return first_set() + sets.size(); }
  [[nodiscard]] std::uint32_t first_semi_variable() const {
    return first_general_constraint() + general_constraints.size();
  }
  [[nodiscard]] std::uint32_t constraint_count() const { return first_semi_variable() + size(); }

  // The value within the variable's range, and whole if it is an integer, that is nearest to this one.
  [[nodiscard]] double nearest(Variable v, double value) const;
  // Each variable at its value nearest to 0.
  [[nodiscard]] Point default_point() const;
};

// The shortest text that reads back as the very same double. A whole value has neither a point nor an
// exponent.
std::string text_of_value(double value);

// An IntegerModel as it is.
MixedModel as_mixed(const IntegerModel& model);

// How far a constraint is from holding. Within its tolerance that is 0.
double violation_of(const MixedModel& model, std::uint32_t constraint, const Point& point);

// The point with its objective and its violation, summed afresh. The variables' ranges are not checked.
Solution evaluated(const MixedModel& model, Point point);

// Throws InputError unless there is one value for each variable, and it is one that the variable can have. A
// real one that is beyond a bound by no more than the tolerance is moved to that bound.
void check_ranges(const MixedModel& model, Point& point);

// How near to a bound an objective must be to count as optimal, where reals are computed in floating point.
// The constant is the part of the objective that no variable changes.
double optimality_tolerance(double objective, double constant, double largest_cost);

}  // namespace kiln
