#include "engine/transform/recover/recovered_model.hpp"

#include "engine/model/model_builder.hpp"

namespace kiln {
namespace {

class ModelWriter {
 public:
  explicit ModelWriter(const Penalties& penalties)
      : penalties_(penalties), variable_of_(penalties.objective.size()), squares_(variable_of_.size()) {}

  RecoveredModel write(std::shared_ptr<const Qubo> objective) && {
    add_variables();
    builder_.add_to_objective(penalties_.constant, {});
    if (builder_.size() == objective->size()) {
      builder_.share_quadratic_part(std::move(objective));
    } else {
      add_objective();
    }
    for (const RowPenalty& row : penalties_.rows) {
      if (!row.slack.bits.empty()) encoding_.add_slack(row);
      if (!row.serves_slack) add_row(row);
    }
    for (const PairPenalty& pair : penalties_.pairs) {
      if (!pair.serves_slack) add_row(pair.as_row());
    }
    for (const ProductPenalty& product : penalties_.products) add_row(product.as_row());
    return {std::move(builder_).build(), std::move(encoding_)};
  }

 private:
  // An integer takes the place of its lowest bit. Its other bits and the slack get no variable.
  void add_variables() {
    for (const RowPenalty& row : penalties_.rows) {
      for (const Summand bit : row.slack.bits) variable_of_[bit.variable] = kNoVariable;
    }
    std::vector<const EncodedInteger*> integer_at(variable_of_.size());
    for (const EncodedInteger& integer : penalties_.integers) {
      // Unary bits stay as they are. A flip of one is a step of the integer already, and they may just as
      // well be twins, such as two vertices with the same neighbours, which the specialists need as bits.
      if (integer.bits.back().coefficient == 1) continue;
      for (const Summand bit : integer.bits) variable_of_[bit.variable] = kNoVariable;
      integer_at[integer.bits.front().variable] = &integer;
    }
    for (Variable bit = 0; bit < variable_of_.size(); ++bit) {
      if (const EncodedInteger* integer = integer_at[bit]) {
        variable_of_[bit] = builder_.add_variable({0, integer->highest()});
        encoding_.add_integer(*integer);
        const Summand second = integer->bits[1];
        squares_[bit] = penalties_.objective.coupler(bit, second.variable) /
                        (2 * static_cast<double>(second.coefficient));
      } else if (variable_of_[bit] != kNoVariable) {
        variable_of_[bit] = builder_.add_variable(Domain::binary());
        encoding_.add_bit(bit);
      }
    }
  }

  // The lowest bit of an integer has its weights, except that the bit's square has merged with its linear
  // term.
  void add_objective() {
    const Qubo& objective = penalties_.objective;
    for (Variable bit = 0; bit < objective.size(); ++bit) {
      const Variable v = variable_of_[bit];
      if (v == kNoVariable) continue;
      builder_.add_to_objective(objective.linear(bit) - squares_[bit], {v});
      if (squares_[bit] != 0) builder_.add_to_objective(squares_[bit], {v, v});
      for (const auto [to, weight] : objective.row(bit)) {
        if (to > bit && variable_of_[to] != kNoVariable)
          builder_.add_to_objective(weight, {v, variable_of_[to]});
      }
    }
  }

  // A violation of t costs penalty * t * (t + width).
  void add_row(const RowPenalty& row) {
    for (const auto [bit, coefficient] : row.terms) {
      if (variable_of_[bit] != kNoVariable) terms_.add(static_cast<double>(coefficient), {variable_of_[bit]});
    }
    builder_.add_row(terms_,
                     RowLimits::soft(static_cast<double>(row.lower()), static_cast<double>(row.upper()),
                                     row.penalty * static_cast<double>(row.width), row.penalty));
  }

  const Penalties& penalties_;
  std::vector<Variable> variable_of_;  // For each bit.
  std::vector<double> squares_;        // At the lowest bit of an integer: the coefficient of its square.
  ModelBuilder builder_;
  BitEncoding encoding_;
  Polynomial terms_;
};

}  // namespace

RecoveredModel model_behind(const std::shared_ptr<const Penalties>& penalties) {
  return ModelWriter(*penalties).write({penalties, &penalties->objective});
}

}  // namespace kiln
