#pragma once

#include <deque>

#include "engine/model/interval.hpp"

namespace kiln {

// Narrows the domain of v so that `cofactor` times v to the power of `exponent` can lie in `allowed`. Returns
// false if no value is left.
bool narrow_domain(Domain& domain, Interval cofactor, std::size_t exponent, Interval allowed);

struct Narrowing {
  Variable variable;
  Domain before;
  Domain after;
};

// Bound propagation (Savelsbergh, 1994; for products, Belotti and others, 2009). The least and the most that
// the other terms of a row can add up to leave only so much room for each term, and that bounds its
// variables.
//
// No solution of the row is ever cut off: it keeps its tolerance, and is given its rounding error too.
class RowPropagator {
 public:
  // The model must outlive this.
  explicit RowPropagator(const IntegerModel& model) : model_(model) {}

  // Returns false if the row cannot hold within the domains. That may leave one of them empty.
  bool propagate(const Row& row, std::vector<Domain>& domains);
  // What the last call has changed, in order.
  [[nodiscard]] const std::vector<Narrowing>& narrowings() const { return narrowings_; }
  // How many terms were looked at since the last call.
  std::size_t take_effort() { return std::exchange(effort_, 0); }

 private:
  bool narrow_factors(const ModelTerm& term, Interval allowed, std::vector<Domain>& domains);

  const IntegerModel& model_;
  std::vector<Interval> ranges_;  // Of the terms of the row in hand.
  std::vector<Narrowing> narrowings_;
  std::size_t effort_ = 0;
};

// Two rows can push each other's bounds by one unit for billions of rounds. So propagation gives up after
// looking at this many terms.
std::size_t most_propagation_effort(const IntegerModel& model);

// Propagates through all the hard rows. A narrower domain sends its other rows to be looked at again.
class Propagator {
 public:
  // The model must outlive this.
  explicit Propagator(const IntegerModel& model);

  // Both return false if some row cannot hold within the domains. The first begins with every row, and the
  // second with those of the variables whose domains have changed.
  bool propagate(std::vector<Domain>& domains);
  bool propagate(std::vector<Domain>& domains, std::span<const Variable> changed);

  // After a false: the row that could not hold.
  [[nodiscard]] std::uint32_t failed_row() const { return failed_row_; }
  // How many terms were looked at since the last call.
  std::size_t take_effort() { return std::exchange(effort_, 0); }

 private:
  void enqueue(std::uint32_t row);
  void enqueue_rows_of(Variable v);
  bool empty_queue(std::vector<Domain>& domains);

  const IntegerModel& model_;
  std::vector<std::uint32_t> rows_;  // The hard rows of each variable, one variable after the other.
  std::vector<std::size_t> starts_;
  std::deque<std::uint32_t> queue_;
  Bits is_queued_;
  RowPropagator row_propagator_;
  std::uint32_t failed_row_ = 0;
  std::size_t effort_ = 0;
};

}  // namespace kiln
