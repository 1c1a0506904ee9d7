#pragma once

#include "engine/model/given_problem.hpp"
#include "engine/model/interval.hpp"

namespace kiln {

// A lower bound on the objective while the variables are anywhere in some domains. The objective is split
// into one part for each variable, and each part is minimised by itself. Soft rows add the cost of the least
// violation that they can have. Hard rows are ignored, so this is a relaxation.
class ObjectiveBound {
 public:
  enum class SoftRows { counted, left_out };

  // The model must outlive this.
  explicit ObjectiveBound(const IntegerModel& model, SoftRows soft_rows = SoftRows::counted);

  // Safe against rounding, and raised to the next value that the objective can have. Nothing if a missing
  // bound lets the objective fall without limit.
  Bound within(std::span<const Domain> domains);

  // After `within` on the same domains: takes from them the values at which no solution can beat the
  // incumbent, and appends the variables that lost any. Returns false if a domain is left empty.
  bool narrow(std::vector<Domain>& domains, Energy incumbent, std::vector<Variable>& changed) const;

  // The least value that the objective can have from this one up.
  [[nodiscard]] Energy raised(Energy bound) const;
  // The largest that it can have below this value of its own, or that value if there is no such gap.
  [[nodiscard]] Energy next_below(Energy objective) const { return objective - unit_; }

  // Whether every variable of the objective and of the soft rows is fixed.
  [[nodiscard]] bool is_constant_within(std::span<const Domain> domains) const;
  // How many terms `within` looks at.
  [[nodiscard]] std::size_t effort() const { return effort_; }

 private:
  // The part of a free variable x is x * (slope + square * x).
  struct Part {
    Interval slope;
    double least = 0;
  };

  void add_part_of(Variable v, std::span<const Domain> domains);
  void add(double least, double magnitude);

  const IntegerModel& model_;
  std::vector<double> squares_;
  std::vector<Variable> costly_;  // The variables on which the objective depends.
  std::vector<std::uint32_t> soft_rows_;
  std::size_t effort_;
  double unit_;  // All values of the objective are its constant plus multiples of this. 0 if there is none.

  // Of the last call.
  std::vector<Part> parts_;
  double least_ = 0;
  double magnitude_ = 0;
};

// What a unit of the variable adds to a quadratic part, with the couplers to the variables that count. It is
// widened by its rounding.
template <class Counts>
Interval slope_within(const Qubo& part, Variable v, std::span<const Domain> domains, Counts counts) {
  Interval slope{part.linear(v), part.linear(v)};
  Interval magnitudes{std::abs(slope.lower), std::abs(slope.upper)};
  for (const auto [to, weight] : part.row(v)) {
    if (!counts(to)) continue;
    const Interval summand = weight * Interval::of(domains[to]);
    slope = slope + summand;
    magnitudes = {magnitudes.lower + std::abs(summand.lower), magnitudes.upper + std::abs(summand.upper)};
  }
  return {slope.lower - rounding_error(magnitudes.lower, part.degree(v)),
          slope.upper + rounding_error(magnitudes.upper, part.degree(v))};
}

// A bound on the objective without the cost of the soft rows, within the model's own domains.
inline Bound least_of_polynomial(const IntegerModel& model) {
  return ObjectiveBound(model, ObjectiveBound::SoftRows::left_out).within(model.domains());
}

// At least the difference between any two values of the objective, with the cost of the soft rows. It is
// infinite if a bound that matters is missing.
double objective_spread(const IntegerModel& model, std::span<const Domain> domains);

// The domains, with a finite guess in place of each missing bound: far enough out for the variable to reach
// the bounds of its rows by itself. Nothing may be proved with these.
std::vector<Domain> with_guessed_bounds(const IntegerModel& model);

// The domains, narrowed by the rows and by the objective of a feasible solution, if one is given. They keep
// every solution that is no worse than that.
std::vector<Domain> implied_domains(const IntegerModel& model, std::optional<Energy> incumbent);

// A cost for violating a hard row that outweighs the whole objective. It is a power of two, which rounds
// nothing. 0 if there are no hard rows.
double hard_row_penalty(const IntegerModel& model);

}  // namespace kiln
