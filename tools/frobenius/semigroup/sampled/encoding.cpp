#include "tools/frobenius/semigroup/sampled/encoding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace kiln {
namespace {

constexpr Integer kLargestExactWeight = Integer{1} << 53;
constexpr std::size_t kMostEncodedBits = 2000;
// A large place value of z_k would be a step that no anneal takes, so its range is cut into about this many.
constexpr Integer kStepsOfBasisVector = 16;
// What a bit of z_k costs that is set out of order.
constexpr Integer kWallPenalties = 10;
// Widens a range that was worked out in doubles.
constexpr double kRoundingMargin = 1e-6;

// The objective and the terms of a square must stay exact too.
constexpr Integer kLargestBound = kLargestExactWeight / 4;
// A longer factor makes no weight that any encoding accepts.
constexpr std::size_t kMostFactorBits = 120;

Int128 magnitude(Int128 a) { return a < 0 ? -a : a; }

// Schur's bound on the Frobenius number of the generators up to this one, plus the modulus.
BigInt schur_bound(const Generators& generators, std::size_t last, const BigInt& modulus) {
  return (generators[0] - 1) * (generators[last] - 1) - 1 + modulus;
}

// Where the bound for all generators is too large, that for the first few without a common divisor holds too.
BigInt proved_bound(const Generators& generators, const BigInt& modulus) {
  std::size_t last = generators.size() - 1;
  if (!schur_bound_fits(generators, modulus)) {
    last = 0;
    for (BigInt divisor = generators[0]; divisor > 1;) divisor = common_divisor(generators[++last], divisor);
  }
  return schur_bound(generators, last, modulus);
}

// Some representation has fewer than m / gcd(m, a_j) of a_j, for every smaller generator m, since that many
// can be traded for copies of m. No Apéry element holds that many for m the modulus either.
BigInt most_copies(const BigVector& generators, std::size_t j, const BigInt& modulus, const BigInt& bound) {
  BigInt most = std::max<BigInt>(bound / generators[j], 0);
  const auto trade_for = [&](const BigInt& m) {
    most = std::min(most, m / common_divisor(m, generators[j]) - 1);
  };
  if (modulus != 0) trade_for(modulus);
  for (std::size_t k = 0; k < j && most > 0; ++k) trade_for(generators[k]);
  return most;
}

BigInt all_ones_covering(const BigInt& value) { return value > 0 ? (BigInt(1) << bit_length(value)) - 1 : 0; }

}  // namespace

bool schur_bound_fits(const Generators& generators, const BigInt& modulus) {
  return schur_bound(generators, generators.size() - 1, modulus) <= kLargestBound;
}

Encoded::Encoded(const Generators& generators, const Question& question, Encoding encoding,
                 const std::optional<BigInt>& bound, const CongruenceLattice* lattice)
    : generators_(generators.values()),
      question_(question),
      encoding_(encoding),
      bound_(question.modulus == 0 ? question.value : proved_bound(generators, question.modulus)) {
  if (bound) bound_ = std::min(bound_, *bound);
  // Only an Apéry element is minimised, and so enters the weights as it is.
  if (question.modulus != 0 && bound_ > kLargestBound) {
    throw InputError(fmt::format(
        "no encoding fits: values may reach {}, and a double holds weights exactly only up to 2^53", bound_));
  }
  if (encoding == Encoding::paper) {
    encode_as_in_paper();
  } else if (encoding == Encoding::lattice) {
    encode_in_lattice(*lattice);
  } else {
    encode_with_carries();
  }
  if (question.modulus != 0) state_objective();
}

// In the lattice encoding half of T is stated in z. With all of it in x, a soft penalty would pull x below
// the point that z names; with none, z would stray further into negative coefficients.
void Encoded::state_objective() {
  const auto share_of_z = [&](std::size_t j) {
    return encoding_ == Encoding::lattice ? generators_[j] / 2 : 0;
  };
  for (Variable v = 0; v < size(); ++v) {
    const auto& [role, j, place] = bits_[v];
    if (role == Role::coefficient) objective_.terms.emplace_back(v, place * (generators_[j] - share_of_z(j)));
  }
  for (std::size_t j = 0; j < generators_.size() && encoding_ == Encoding::lattice; ++j) {
    objective_.constant += equations_[j].constant * share_of_z(j);
    for (const auto& [v, factor] : equations_[j].terms) {
      if (bits_[v].role == Role::basis_vector) objective_.terms.emplace_back(v, factor * share_of_z(j));
    }
  }
}

std::pair<BigInt, BigInt> Encoded::Equation::range() const {
  std::pair range{constant, constant};
  for (const auto& [v, factor] : terms) (factor < 0 ? range.first : range.second) += factor;
  return range;
}

Variable Encoded::add_number(Role role, std::size_t index, BigInt largest) {
  const auto first = static_cast<Variable>(bits_.size());
  const BigInt top_place = role == Role::basis_vector ? 1 + largest / kStepsOfBasisVector : largest;
  for (BigInt place = 1; largest > 0; largest -= place, place = std::min(2 * place, top_place))
    bits_.push_back({role, index, std::min(place, largest)});
  if (bits_.size() > kMostEncodedBits)
    throw InputError(
        fmt::format("the QUBO would have more variables than the limit of {}", kMostEncodedBits));
  return first;
}

// Subtracts `factor` times a new number that ranges from `least` to `most`.
void Encoded::subtract_number(Equation& equation, Role role, std::size_t index, const BigInt& factor,
                              const BigInt& least, const BigInt& most) {
  equation.constant -= factor * least;
  for (Variable v = add_number(role, index, most - least); v < size(); ++v)
    equation.terms.emplace_back(v, -factor * bits_[v].place);
}

void Encoded::encode_as_in_paper() {
  Equation equation{-question_.value, {}};
  for (std::size_t j = 0; j < generators_.size(); ++j) {
    for (Variable v = add_number(Role::coefficient, j, all_ones_covering(bound_ / generators_[j]));
         v < size(); ++v) {
      equation.terms.emplace_back(v, bits_[v].place * generators_[j]);
    }
  }
  if (const BigInt& s = question_.modulus; s != 0) {
    subtract_number(equation, Role::quotient, 0, s, 0, all_ones_covering((bound_ - question_.value) / s));
  }
  equations_.push_back(std::move(equation));
}

// Only remainders enter the congruence, so its numbers stay below the modulus however large the generators.
void Encoded::encode_with_carries() {
  const BigInt& s = question_.modulus;
  Equation whole{-question_.value, {}};
  for (std::size_t j = 0; j < generators_.size(); ++j) {
    for (Variable v = add_number(Role::coefficient, j, most_copies(generators_, j, s, bound_)); v < size();
         ++v) {
      const BigInt amount = bits_[v].place * generators_[j];
      whole.terms.emplace_back(v, s != 0 ? centred_remainder(amount, s) : amount);
    }
  }
  if (s != 0) {
    const auto [least, most] = whole.range();
    subtract_number(whole, Role::quotient, 0, s, ceiling_divide(least, s), floor_divide(most, s));
  }
  split_into_columns(std::move(whole));
}

// As in long addition: each digit's column must sum to a multiple of the radix, which is carried on.
void Encoded::split_into_columns(Equation whole) {
  // Radix 2 samples a little better, but needs a third more variables.
  constexpr Integer kRadix = 4;
  const auto is_small = [&](const auto& term) { return abs(term.second) <= kRadix; };
  while (!std::all_of(whole.terms.begin(), whole.terms.end(), is_small)) {
    Equation column{centred_remainder(whole.constant, kRadix), {}};
    whole.constant = (whole.constant - column.constant) / kRadix;
    for (auto& [v, factor] : whole.terms) {
      BigInt digit = centred_remainder(factor, kRadix);
      if (2 * digit == -kRadix && factor > 0) digit = -digit;
      if (digit != 0) column.terms.emplace_back(v, digit);
      factor = (factor - digit) / kRadix;
    }
    const auto [least, most] = column.range();
    const BigInt least_carry = ceiling_divide(least, kRadix);
    const auto first_carry = static_cast<Variable>(size());
    subtract_number(column, Role::carry, equations_.size(), kRadix, least_carry, floor_divide(most, kRadix));
    whole.constant += least_carry;
    for (Variable v = first_carry; v < size(); ++v) whole.terms.emplace_back(v, bits_[v].place);
    equations_.push_back(std::move(column));
  }
  equations_.push_back(std::move(whole));
}

// x = solution + the sum of z_k times basis vector k: one equation for each x_j. With the best x for each z,
// the energy is a convex function of z, so an anneal is drawn towards the answer from afar.
void Encoded::encode_in_lattice(const CongruenceLattice& lattice) {
  const WholeVector solution = lattice.solution(to_word(question_.value));
  BigVector most(generators_.size());
  for (std::size_t j = 0; j < generators_.size(); ++j) {
    most[j] = most_copies(generators_, j, question_.modulus, bound_);
    Equation& equation = equations_.emplace_back(Equation{solution[j], {}});
    subtract_number(equation, Role::coefficient, j, 1, 0, most[j]);
  }
  for (std::size_t k = 0; k < generators_.size(); ++k) {
    // z_k is linear in x, so it is bounded by its values at the corners of the simplex, and of the box.
    double at_origin = 0;
    std::pair<double, double> simplex;
    std::pair<double, double> box;
    for (std::size_t j = 0; j < generators_.size(); ++j) {
      const double slope = lattice.inverse(k, j);
      at_origin -= slope * static_cast<double>(solution[j]);
      const double at_corner = slope * static_cast<double>(bound_) / static_cast<double>(generators_[j]);
      simplex = {std::min(simplex.first, at_corner), std::max(simplex.second, at_corner)};
      (slope < 0 ? box.first : box.second) += slope * static_cast<double>(most[j]);
    }
    const auto lowest =
        std::llround(std::ceil(at_origin + std::max(simplex.first, box.first) - kRoundingMargin));
    const auto highest =
        std::llround(std::floor(at_origin + std::min(simplex.second, box.second) + kRoundingMargin));
    const Variable first = add_number(Role::basis_vector, k, highest - lowest);
    for (std::size_t j = 0; j < generators_.size(); ++j) {
      const Integer entry = lattice.basis()[k][j];
      equations_[j].constant += entry * lowest;
      for (Variable v = first; v < size() && entry != 0; ++v)
        equations_[j].terms.emplace_back(v, entry * bits_[v].place);
    }
  }
}

Encoded::Weights Encoded::weights(Integer penalty) const {
  const auto refuse = [&] {
    return InputError(encoding_ == Encoding::paper
                          ? "the paper encoding's weights pass 2^53, where a double no longer holds them "
                            "exactly; --encoding carry keeps them small"
                          : "the weights pass 2^53, where a double no longer holds them exactly, and no "
                            "encoding has smaller ones");
  };
  const bool is_for_file = encoding_ != Encoding::lattice;
  const auto penalised = [&](Int128 a, Int128 b) {
    const double rough =
        static_cast<double>(magnitude(a)) * static_cast<double>(magnitude(b)) * static_cast<double>(penalty);
    if (rough > (is_for_file ? 0x1p80 : 0x1p120)) throw refuse();
    return a * penalty * b;
  };
  const auto narrowed = [&](const BigInt& number) {
    if (bit_length(number) > kMostFactorBits) throw refuse();
    return to_int128(number);
  };
  std::vector<Term> terms;
  terms.reserve(objective_.terms.size());
  for (const auto& [v, worth] : objective_.terms)
    terms.push_back({v, v, Energy::from_integer(narrowed(worth))});
  // Equal places of z_k are set in order, as a domain wall. Otherwise the middle of its range would have the
  // most encodings, and an anneal would seldom find an answer at either end.
  for (Variable v = 1; v < size(); ++v) {
    if (bits_[v].role != Role::basis_vector || bits_[v] != bits_[v - 1]) continue;
    const Energy weight = Energy::from_integer(penalised(kWallPenalties, 1));
    terms.insert(terms.end(), {{v, v, weight}, {v - 1, v, weight.times(-1)}});
  }
  Int128 offset = narrowed(objective_.constant);
  std::vector<std::pair<Variable, Int128>> parts;
  for (const Equation& equation : equations_) {
    const Int128 constant = narrowed(equation.constant);
    parts.clear();
    for (const auto& [v, factor] : equation.terms) parts.emplace_back(v, narrowed(factor));
    offset += penalised(constant, constant);
    for (auto a = parts.begin(); a != parts.end(); ++a) {
      terms.push_back(
          {a->first, a->first, Energy::from_integer(penalised(a->second, a->second + 2 * constant))});
      for (auto b = parts.begin(); b != a; ++b)
        terms.push_back({b->first, a->first, Energy::from_integer(penalised(2 * a->second, b->second))});
    }
  }
  Weights result{Qubo(size(), std::move(terms)), offset};
  for (const Term& term : result.qubo.terms()) {
    if (is_for_file && magnitude(term.weight.to_integer()) > kLargestExactWeight) throw refuse();
  }
  return result;
}

Element Encoded::element(const Bits& bits) const {
  Element element{0, Coefficients(generators_.size())};
  for (Variable v = 0; v < size(); ++v) {
    if (bits[v] == 0 || bits_[v].role != Role::coefficient) continue;
    element.coefficients[bits_[v].index] += bits_[v].place;
  }
  element.value = inner_product(element.coefficients, generators_);
  return element;
}

BigInt Encoded::violation(const Bits& bits) const {
  BigInt total = 0;
  for (const Equation& equation : equations_) {
    BigInt error = equation.constant;
    for (const auto& [v, factor] : equation.terms) error += factor * bits[v];
    total += abs(error);
  }
  return total;
}

std::string Encoded::meaning(Variable v) const {
  const auto& [role, index, place] = bits_[v];
  if (role == Role::coefficient)
    return fmt::format("adds {} to the coefficient of {}", place, generators_[index]);
  if (role == Role::quotient) return fmt::format("adds {} to the quotient k", place);
  if (role == Role::basis_vector) return fmt::format("adds {} of basis vector {}", place, index);
  return fmt::format("adds {} to the carry out of column {}", place, index);
}

}  // namespace kiln
