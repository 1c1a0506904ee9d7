#pragma once

#include <algorithm>
#include <vector>

#include "engine/qubo/qubo.hpp"

// How constraints are written in a QUBO: as penalties over bits. Recovery finds these in the weights, and
// penalize makes them. The parts add up to the QUBO's energy for all bits:
//
//   energy = objective + remainder + the penalties of rows, pairs and products + constant
//
// So a wrong guess about them can cost a search time, but never makes an answer wrong. The searches do not
// read penalties; they get the IntegerModel that these stand for.
namespace kiln {

struct Summand {
  Variable variable = 0;
  std::int64_t coefficient = 0;
};
using Sum = std::vector<Summand>;

std::int64_t value_of(const Sum& sum, const Bits& bits);
// The sum is by rising variable. It is 0 for a variable that the sum lacks.
std::int64_t coefficient_of(const Sum& sum, Variable v);
std::int64_t lowest_value(const Sum& sum);
std::int64_t highest_value(const Sum& sum);
// Whether every coefficient is 1.
bool counts_bits(const Sum& sum);
// Whether every coefficient is 1 or -1.
bool has_unit_coefficients(const Sum& sum);

// A number in bits, which can be anything from its lowest value to its highest.
struct EncodedInteger {
  enum class Code {
    weighted,  // Binary, two's complement, unary and mixtures of them, by rising magnitude.
    one_hot,   // One bit for each value, by rising value. A row of their own keeps exactly one of them set.
    domain_wall,  // Unary, with an implication from each bit to the next.
  };

  Sum bits;
  Code code = Code::weighted;
  // A bit that each of its own implies, as the power of a plant implies that the plant is on.
  Variable indicator = kNoVariable;

  [[nodiscard]] std::int64_t lowest() const;
  [[nodiscard]] std::int64_t highest() const;
  // Sets the bits. Of equal coefficients the last are set first.
  void encode(std::int64_t value, Bits& all_bits) const;
};

// With t = terms + slack - target, a row costs penalty * t * (t - width). A width of 0 makes that a square.
// A width of 1 allows two values without any slack, as in "at most one".
struct RowPenalty {
  Sum terms;  // By rising variable.
  EncodedInteger slack;
  std::int64_t target = 0;
  std::int64_t width = 0;
  double penalty = 0;
  // It only keeps another row's slack well formed, and is no constraint of the model.
  bool serves_slack = false;
  // It is a constraint, but one that always holds once the bits of an integer have become one variable.
  bool serves_integer = false;
  // The weights would fit another reading about as well, so nobody is told that a solution breaks it.
  bool is_doubtful = false;

  [[nodiscard]] bool has_slack() const { return !slack.bits.empty(); }
  // The values of `terms` that the slack can make up for.
  [[nodiscard]] std::int64_t lower() const { return target - slack.highest(); }
  [[nodiscard]] std::int64_t upper() const { return target + width - slack.lowest(); }
  // How far `terms` is outside those.
  [[nodiscard]] std::int64_t violation(const Bits& bits) const;
  [[nodiscard]] Energy cost(const Bits& bits) const;
  // What it costs when all bits are 0.
  [[nodiscard]] Energy constant() const;
  // Gives the slack the value that leaves the least penalty.
  void complete_slack(Bits& bits) const;
  // Whether it says that exactly one, or at most one, of its variables is set.
  [[nodiscard]] bool is_choice() const;
};

// A row of two variables. These can be as many as the couplers, so they are kept small.
struct PairPenalty {
  enum class Kind : std::uint8_t {
    conflict,     // Not both.
    implication,  // If the first, then the second.
    cover,        // At least one.
  };

  Variable first = 0;
  Variable second = 0;
  double penalty = 0;  // Paid when it is broken.
  Kind kind = Kind::conflict;
  // As in a RowPenalty.
  bool serves_slack = false;
  bool serves_integer = false;
  bool is_doubtful = false;

  [[nodiscard]] bool is_broken(const Bits& bits) const {
    return (bits[first] != 0) == (kind != Kind::cover) && (bits[second] != 0) == (kind == Kind::conflict);
  }
  [[nodiscard]] RowPenalty as_row() const;
  // Appends its penalty, but for a constant.
  void add_to(std::vector<Term>& terms) const;
};

// result = left * right, by Rosenberg's penalty * (left right - 2 left result - 2 right result + 3 result).
struct ProductPenalty {
  Variable result = 0;
  Variable left = 0;
  Variable right = 0;
  double penalty = 0;
  bool is_doubtful = false;

  [[nodiscard]] bool is_broken(const Bits& bits) const { return bits[result] != (bits[left] & bits[right]); }
  [[nodiscard]] RowPenalty as_row() const;
};

// Whether a bit that is in no constraint, and is coupled to these inputs, is an ancilla. An ancilla serves
// one gate or clause, whose inputs serve several. So no input of an ancilla is one itself.
template <class DegreeOf>
bool looks_like_ancilla(std::span<const Variable> inputs, DegreeOf degree_of) {
  constexpr std::size_t kMostInputs = 8;
  constexpr std::size_t kInputDegreeFactor = 2;
  const auto serves_several = [&](Variable input) {
    return degree_of(input) >= kInputDegreeFactor * inputs.size();
  };
  return inputs.size() >= 2 && inputs.size() <= kMostInputs &&
         std::all_of(inputs.begin(), inputs.end(), serves_several);
}

// A few ancillas that are coupled only to each other and to a few inputs. The ancillas can be eliminated,
// which leaves a table over the inputs.
struct Gadget {
  std::vector<Variable> inputs;
  std::vector<Variable> ancillas;
  // For each setting of the inputs, with the first as the lowest bit of the index: the least that the
  // ancillas' terms of the objective add up to, and the ancillas that give that, as bits in the same way.
  std::vector<double> table;
  std::vector<std::uint8_t> best_ancillas;

  void set_ancillas(Bits& bits) const;
};

// A variable whose weights make one of its values at least as good as the other, whatever the rest are.
struct ForcedValue {
  Variable variable = 0;
  std::uint8_t value = 0;
};

struct Penalties {
  std::vector<RowPenalty> rows;
  std::vector<PairPenalty> pairs;
  std::vector<ProductPenalty> products;  // Each comes after the products that it is made of.
  // Variables of the objective that are in no constraint and touch no other ancilla. Each is worth
  // min(0, its field), whatever it means.
  std::vector<Variable> ancillas;
  std::vector<Gadget> gadgets;
  // Bits that rows and objective see only through the number that they encode.
  std::vector<EncodedInteger> integers;
  // Domain walls that are not among those, because the objective or a row tells their bits apart.
  std::vector<EncodedInteger> other_domain_walls;
  // The penalties were read with these put in. Each is forced once those before it are.
  std::vector<ForcedValue> forced;
  // Over all the variables. It is left empty if nothing was found, since it would be the QUBO itself.
  Qubo objective;
  // The part of the objective that is of no use to a search: the errors of rounded weights, and the terms of
  // forced variables. It is left empty if there are none.
  Qubo remainder;
  Energy constant;

  [[nodiscard]] bool has_constraints() const { return !rows.empty() || !pairs.empty() || !products.empty(); }
  [[nodiscard]] bool has_ancillas() const { return !ancillas.empty() || !gadgets.empty(); }
  [[nodiscard]] bool empty() const { return !has_constraints() && !has_ancillas() && integers.empty(); }
  [[nodiscard]] Energy cost(const Bits& bits) const;
  // What makes up for the constants of the penalties, which a QUBO lacks.
  [[nodiscard]] Energy constant_of_penalties() const;
  // Rows, pairs and products. Slack that is merely set wrongly breaks nothing.
  [[nodiscard]] std::size_t constraint_count() const;
  // Only those that are not doubtful count. All are doubtful for bits that lack a forced value.
  [[nodiscard]] std::size_t broken_count(const Bits& bits) const;
  [[nodiscard]] bool has_forced_values(const Bits& bits) const;
  // Marks those of `size` variables that are terms of a row, a pair or a product.
  [[nodiscard]] Bits constrained_variables(std::size_t size) const;
  // Gives the slack of each row the value that leaves the least penalty.
  void complete_slack(Bits& bits) const;
};

}  // namespace kiln
