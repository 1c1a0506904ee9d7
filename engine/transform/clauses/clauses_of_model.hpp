#pragma once

#include "engine/runtime/stop.hpp"
#include "engine/runtime/work.hpp"
#include "engine/transform/clauses/summands.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A model as clauses, and a weighted sum of literals to minimise, which is called its cost.
//
// Where coefficients are not whole, they are rounded, and the error is granted to the row or charged against
// the bound. A soft row that is not whole is left out. So this is a relaxation, unless a missing bound has
// been guessed or soft rows have been made hard. No bound comes back from such a restriction.
class ClausesOfModel : public RelaxingTransformation {
 public:
  enum class SoftRows { priced, made_hard };

  // Nothing if that would take more clauses than allowed, or the model's numbers are too large.
  static std::optional<ClausesOfModel> of(const IntegerModel& model, SoftRows soft_rows,
                                          std::size_t most_clauses, const Stop& stop);

  // Further clauses may be added to it.
  Formula& formula() { return formula_; }
  [[nodiscard]] const WeightedSum& cost() const { return cost_.sum; }
  [[nodiscard]] bool is_restriction() const { return is_restriction_; }
  // Whether the least cost, if it is found and proved, proves the model too.
  [[nodiscard]] bool can_prove() const;
  [[nodiscard]] std::size_t clause_count() const { return formula_.clause_count(); }
  // What it took to make this.
  [[nodiscard]] Work work() const { return work_; }

  // The literals of the model's variables that are true at these values.
  [[nodiscard]] std::vector<Literal> forward(const Values& values) const;
  [[nodiscard]] Values back(const TruthValues& assignment) const;
  // A solution that is better than this objective has a cost below the result, unless rounding hides its
  // gain.
  [[nodiscard]] LiteralWeight cost_to_beat(Energy objective) const;
  // Takes a cost that no assignment is below, or nothing if there is no assignment.
  [[nodiscard]] ProvedBound bound_back(std::optional<LiteralWeight> cost) const;

 private:
  friend class ClauseEncoder;

  Variable model_size_ = 0;
  Formula formula_;
  IntegerLiterals integers_;
  RoundedForm objective_;
  ShiftedSum cost_;
  bool is_restriction_ = false;
  bool lacks_soft_rows_ = false;
  Work work_ = 0;
};

}  // namespace kiln
