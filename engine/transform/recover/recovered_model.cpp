#include "engine/transform/recover/recovered_model.hpp"

#include "engine/model/model_builder.hpp"
#include "engine/transform/recover/prepare/forced_values.hpp"

namespace kiln {
namespace {

// What takes the place of a bit in the rows, and in its couplers to other variables: offset + variable /
// divisor. They see an integer through its value alone, so one or two of its bits can stand for all.
struct StandIn {
  Variable variable = kNoVariable;
  double offset = 0;
  double divisor = 1;
};

class ModelWriter {
 public:
  ModelWriter(const Penalties& penalties, Purpose purpose)
      : penalties_(penalties),
        objective_(penalties.objective),
        purpose_(purpose),
        stand_ins_(objective_.size()) {}

  RecoveredModel write(std::shared_ptr<const Qubo> objective) && {
    add_variables();
    builder_.add_to_objective(penalties_.constant, {});
    if (!penalties_.forced.empty())
      builder_.add_to_objective(penalties_.remainder.energy(bits_with(penalties_.forced, objective_.size())),
                                {});
    if (builder_.size() == objective->size() && !turns_bits_) {
      builder_.share_quadratic_part(std::move(objective));
    } else {
      add_objective();
    }
    for (const RowPenalty& row : penalties_.rows) {
      if (is_gone(row)) continue;
      if (row.has_slack()) encoding_.add_slack(row);
      if (!row.serves_slack) add_row(row);
    }
    for (const PairPenalty& pair : penalties_.pairs) {
      if (!pair.serves_slack && !is_gone(pair)) add_pair(pair);
    }
    for (const ProductPenalty& product : penalties_.products) add_row(product.as_row());
    return {std::move(builder_).build(), std::move(encoding_), can_bound_qubo_};
  }

 private:
  template <class Constraint>
  [[nodiscard]] bool is_gone(const Constraint& constraint) const {
    return constraint.serves_integer && purpose_ != Purpose::proof;
  }

  // An integer takes the place of its lowest bit.
  void add_variables() {
    Bits has_no_variable(objective_.size());
    for (const RowPenalty& row : penalties_.rows) {
      for (const Summand bit : row.slack.bits) has_no_variable[bit.variable] = 1;
    }
    for (const ForcedValue forced : penalties_.forced) {
      has_no_variable[forced.variable] = 1;
      encoding_.add_forced(forced);
    }
    for (const Gadget& gadget : eliminated_gadgets()) {
      for (const Variable ancilla : gadget.ancillas) has_no_variable[ancilla] = 1;
      encoding_.add_gadget(gadget);
      can_bound_qubo_ = false;
    }
    std::vector<const EncodedInteger*> integer_at(objective_.size());
    for (const EncodedInteger& integer : penalties_.integers) {
      const bool is_exact =
          integer.code == EncodedInteger::Code::weighted && integer.indicator == kNoVariable;
      if (!is_exact && purpose_ == Purpose::proof) continue;
      can_bound_qubo_ &= is_exact;
      for (const Summand bit : integer.bits) has_no_variable[bit.variable] = 1;
      integer_at[integer.bits.front().variable] = &integer;
    }
    for (Variable bit = 0; bit < objective_.size(); ++bit) {
      if (integer_at[bit] != nullptr) {
        add_integer(*integer_at[bit]);
      } else if (has_no_variable[bit] == 0) {
        add_bit(bit);
      }
    }
  }

  // Where most rows ask for all their bits but one, they are choices whose bits have been turned into their
  // opposites. The specialists know them only as choices, so a search gets the bits turned back.
  [[nodiscard]] bool turns_bits() const {
    const auto is_opposite_of_choice = [](const RowPenalty& row) {
      const auto size = std::ssize(row.terms);
      return size > 2 && highest_value(row.terms) == size && lowest_value(row.terms) == 0 &&
             row.lower() == size - 1;
    };
    return purpose_ == Purpose::search && penalties_.gadgets.empty() && penalties_.integers.empty() &&
           std::ranges::count_if(penalties_.rows, is_opposite_of_choice) > std::ssize(penalties_.rows) / 2;
  }

  void add_bit(Variable bit) {
    const Variable v = builder_.add_variable(Domain::binary());
    stand_ins_[bit] = turns_bits_ ? StandIn{v, 1, -1} : StandIn{v};
    turns_bits_ ? encoding_.add_integer({{{bit, -1}}}, 1) : encoding_.add_bit(bit);
    single_bits_.push_back(bit);
  }

  [[nodiscard]] std::span<const Gadget> eliminated_gadgets() const {
    return purpose_ == Purpose::search ? penalties_.gadgets : std::span<const Gadget>();
  }

  // Also adds the terms of the objective that hold only its own bits. They come to a parabola in its value.
  void add_integer(const EncodedInteger& integer) {
    const Variable v = builder_.add_variable({integer.lowest(), integer.highest()});
    encoding_.add_integer(integer);
    const Sum& bits = integer.bits;
    const auto cost = [&](std::size_t k) { return objective_.linear(bits[k].variable); };
    if (integer.code == EncodedInteger::Code::one_hot) {
      stand_ins_[bits[0].variable] = {v, 1, -1};
      stand_ins_[bits[1].variable] = {v};
      return add_parabola(v, cost(0), cost(1), cost(2));
    }
    // The highest place suffers least from rounded weights. In a domain wall, it is the bit that is set
    // first.
    const std::size_t top = bits.size() - 1;
    const auto place = static_cast<double>(bits[top].coefficient);
    const double coupler = objective_.coupler(bits[top].variable, bits[top - 1].variable);
    stand_ins_[bits[top].variable] = {v, 0, place};
    if (integer.code == EncodedInteger::Code::domain_wall)
      return add_parabola(v, 0, cost(top), cost(top) + cost(top - 1) + coupler);
    const double square = coupler / (2 * place * static_cast<double>(bits[top - 1].coefficient));
    builder_.add_to_objective(cost(top) / place - square * place, {v});
    if (square != 0) builder_.add_to_objective(square, {v, v});
  }

  void add_parabola(Variable v, double at_zero, double at_one, double at_two) {
    const double square = (at_two - 2 * at_one + at_zero) / 2;
    builder_.add_to_objective(at_zero, {});
    builder_.add_to_objective(at_one - at_zero - square, {v});
    if (std::abs(square) > objective_.rounding_noise()) builder_.add_to_objective(square, {v, v});
  }

  void add_objective() {
    for (const Variable bit : single_bits_) {
      builder_.add_to_objective(objective_.linear(bit) / stand_ins_[bit].divisor, {stand_ins_[bit].variable});
      builder_.add_to_objective(objective_.linear(bit) * stand_ins_[bit].offset, {});
    }
    for (Variable bit = 0; bit < objective_.size(); ++bit) {
      const StandIn& a = stand_ins_[bit];
      if (a.variable == kNoVariable) continue;
      for (const auto [to, weight] : objective_.row(bit)) {
        const StandIn& b = stand_ins_[to];
        if (to < bit || b.variable == kNoVariable || b.variable == a.variable) continue;
        builder_.add_to_objective(weight / (a.divisor * b.divisor), {a.variable, b.variable});
        if (a.offset != 0) builder_.add_to_objective(weight * a.offset / b.divisor, {b.variable});
        if (b.offset != 0) builder_.add_to_objective(weight * b.offset / a.divisor, {a.variable});
        if (a.offset * b.offset != 0) builder_.add_to_objective(weight * a.offset * b.offset, {});
      }
    }
    for (const Gadget& gadget : eliminated_gadgets()) add_table(gadget);
  }

  // Any table over bits is a polynomial, whose coefficients are its Möbius transform.
  void add_table(const Gadget& gadget) {
    std::vector<double> coefficients = gadget.table;
    for (std::size_t input = 1; input < coefficients.size(); input *= 2) {
      for (std::size_t set = 0; set < coefficients.size(); ++set)
        coefficients[set] -= (set & input) != 0 ? coefficients[set - input] : 0;
    }
    for (std::size_t set = 0; set < coefficients.size(); ++set) {
      std::vector<Variable> factors;
      for (std::size_t k = 0; k < gadget.inputs.size(); ++k) {
        if ((set >> k & 1) != 0) factors.push_back(stand_ins_[gadget.inputs[k]].variable);
      }
      if (std::abs(coefficients[set]) > objective_.rounding_noise())
        builder_.add_to_objective(coefficients[set], factors);
    }
  }

  // An integer n up to u with an indicator y gets the row n <= u y. The QUBO charges for each bit of n that
  // is set, so only a violation of 1 costs the same in both.
  void add_pair(const PairPenalty& pair) {
    const Variable first = stand_ins_[pair.first].variable;
    const Domain& domain = builder_.domains()[first];
    if (domain.is_binary()) return add_row(pair.as_row());
    terms_.add(1, {first});
    terms_.add(static_cast<double>(-domain.upper), {stand_ins_[pair.second].variable});
    builder_.add_row(terms_, RowLimits::soft(static_cast<double>(-domain.upper), 0, pair.penalty, 0));
  }

  // A violation of t costs penalty * t * (t + width). A row over turned bits is turned too, so that it keeps
  // its signs.
  void add_row(const RowPenalty& row) {
    const double sign = turns_bits_ ? -1 : 1;
    double constant = 0;
    for (const auto [bit, coefficient] : row.terms) {
      const StandIn& stand_in = stand_ins_[bit];
      if (stand_in.variable == kNoVariable) continue;
      terms_.add(sign * static_cast<double>(coefficient) / stand_in.divisor, {stand_in.variable});
      constant += static_cast<double>(coefficient) * stand_in.offset;
    }
    const auto [lower, upper] = std::minmax({sign * (static_cast<double>(row.lower()) - constant),
                                             sign * (static_cast<double>(row.upper()) - constant)});
    builder_.add_row(
        terms_, RowLimits::soft(lower, upper, row.penalty * static_cast<double>(row.width), row.penalty));
  }

  const Penalties& penalties_;
  const Qubo& objective_;
  Purpose purpose_;
  std::vector<StandIn> stand_ins_;     // For each bit.
  std::vector<Variable> single_bits_;  // Those that are variables of the model by themselves.
  bool turns_bits_ = turns_bits();
  bool can_bound_qubo_ = !turns_bits_;
  ModelBuilder builder_;
  BitEncoding encoding_;
  Polynomial terms_;
};

}  // namespace

RecoveredModel model_behind(const std::shared_ptr<const Penalties>& penalties, Purpose purpose) {
  return ModelWriter(*penalties, purpose).write({penalties, &penalties->objective});
}

}  // namespace kiln
