#include "engine/transform/penalize/penalize.hpp"

#include <algorithm>
#include <bit>
#include <functional>

#include "engine/model/objective_bound.hpp"
#include "engine/model/row_forms.hpp"

namespace kiln {
namespace {

// The sums of a row stay below this, so that their squares are exact in an Energy.
constexpr double kLargestPenalizedSum = 0x1p48;

int bits_for(std::int64_t steps) { return std::bit_width(static_cast<std::uint64_t>(steps)); }

// Nothing is built for this, so a model that is too large costs no memory. Slack is left out.
double least_couplers(const IntegerModel& model) {
  const auto bits_of = [&](Variable v) { return static_cast<double>(bits_for(model.domain(v).steps())); };
  double couplers = 0;
  for (Variable v = 0; v < model.size(); ++v) {
    for (const Variable other : model.quadratic_part().neighbours(v))
      couplers += bits_of(v) * bits_of(other) / 2;
  }
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    double bits = 0;
    for (const ModelTerm& term : model.row(k).terms) bits += bits_of(model.factors(term)[0]);
    couplers += bits * (bits - 1) / 2;
  }
  return couplers;
}

// For a linear row of bits. With one bound, all is rounded to the safe side, so that whatever satisfies the
// result satisfies the row. With two there is no such side.
ScaledRow rounded_to_whole_numbers(const Row& row, double steps) {
  double largest = 0;
  for (const ModelTerm& term : row.terms) largest = std::max(largest, std::abs(term.coefficient));
  const auto rounded = [&](double value, bool is_bound) {
    const double scaled = value / largest * steps;
    if (row.has_lower() && row.has_upper()) return std::round(scaled);
    return row.has_upper() != is_bound ? std::ceil(scaled) : std::floor(scaled);
  };
  ScaledRow scaled{{}, {rounded(row.lower.value(), true), rounded(row.upper.value(), true)}, steps / largest};
  for (const ModelTerm& term : row.terms)
    scaled.coefficients.push_back(static_cast<std::int64_t>(rounded(term.coefficient, false)));
  return scaled;
}

class Penalizer {
 public:
  Penalizer(const IntegerModel& model, double most_couplers, const Stop& stop, const PenaltyChoices& choices)
      : model_(model),
        most_couplers_(most_couplers),
        stop_(stop),
        choices_(choices),
        hard_penalty_(hard_row_penalty(model)) {}

  std::optional<PenalizedModel> run() && {
    add_variables();
    add_objective();
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      stop_.poll(k);
      if (!choices_.hard_penalties.empty()) hard_penalty_ = choices_.hard_penalties[k];
      if (!add_row(model_.row(k))) return std::nullopt;
    }
    result_.is_relaxation = choices_.hard_penalties.empty() && choices_.rounding_steps == 0 &&
                            !model_.has_soft_rows() && is_exact();
    result_.qubo = Qubo(size_, std::move(terms_));
    return std::move(result_);
  }

 private:
  // A variable is its lower bound plus these.
  [[nodiscard]] std::span<const Summand> bits_of(Variable v) const {
    return {bits_.data() + bit_starts_[v], bits_.data() + bit_starts_[v + 1]};
  }

  void add_variables() {
    for (const Domain& domain : model_.domains()) {
      EncodedInteger code = binary_code(domain.steps(), size_);
      for (const auto [bit, place] : code.bits) bits_.push_back({bit, place * domain.step});
      bit_starts_.push_back(bits_.size());
      if (domain.is_binary()) {
        result_.encoding.add_bit(size_ - 1);
      } else {
        result_.encoding.add_integer(std::move(code), domain.lower, domain.step);
      }
    }
  }

  void add_constant(Energy value) {
    result_.constant += value;
    constant_magnitude_ += std::abs(value.value());
  }

  void add_linear(Energy coefficient, Variable v) {
    if (coefficient == 0) return;
    add_constant(coefficient.exactly_times(static_cast<double>(model_.domain(v).lower)));
    for (const auto [bit, place] : bits_of(v))
      terms_.push_back({bit, bit, coefficient.exactly_times(static_cast<double>(place))});
  }

  void add_objective() {
    add_constant(model_.constant());
    model_.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
      if (factors.size() == 1) return add_linear(coefficient, factors[0]);
      add_linear(coefficient.exactly_times(static_cast<double>(model_.domain(factors[0]).lower)), factors[1]);
      const auto second_lower = static_cast<double>(model_.domain(factors[1]).lower);
      for (const auto [bit, place] : bits_of(factors[0])) {
        const Energy weight = coefficient.exactly_times(static_cast<double>(place));
        if (second_lower != 0) terms_.push_back({bit, bit, weight.exactly_times(second_lower)});
        for (const auto [other, other_place] : bits_of(factors[1]))
          terms_.push_back({bit, other, weight.exactly_times(static_cast<double>(other_place))});
      }
    });
    result_.highest_objective = result_.constant;
    for (const Term& term : terms_) result_.highest_objective += std::max(term.weight, Energy());
  }

  [[nodiscard]] double penalty_for(const Row& row, double violation) const {
    return row.is_hard ? hard_penalty_ : row.cost_of(violation);
  }

  bool add_row(const Row& row) {
    if (const std::optional<ForbiddenPair> pair = as_forbidden_pair(model_, row)) {
      ForbiddenPair in_bits = *pair;
      in_bits.first = bits_of(pair->first)[0].variable;
      in_bits.second = bits_of(pair->second)[0].variable;
      const double penalty = penalty_for(row, pair->violation);
      in_bits.add_penalty(penalty, terms_);
      if (!pair->first_value && !pair->second_value) add_constant(penalty);
      return true;
    }
    if (row.terms.empty() && choices_.rounding_steps > 0) return true;
    std::optional<ScaledRow> scaled = scaled_to_whole_numbers(model_, row);
    if (!scaled && choices_.rounding_steps > 0)
      scaled = rounded_to_whole_numbers(row, choices_.rounding_steps);
    return scaled && add_linear_row(row, *scaled);
  }

  bool add_linear_row(const Row& row, const ScaledRow& scaled) {
    double magnitude = 0;
    for (std::size_t k = 0; k < row.terms.size(); ++k) {
      magnitude += std::abs(static_cast<double>(scaled.coefficients[k])) *
                   static_cast<double>(model_.domain(row.terms[k].variable).largest_magnitude() + 1);
    }
    if (magnitude > kLargestPenalizedSum) return false;
    Sum sum;
    double offset = 0;
    for (std::size_t k = 0; k < row.terms.size(); ++k) {
      const Variable v = row.terms[k].variable;
      offset += static_cast<double>(scaled.coefficients[k] * model_.domain(v).lower);
      for (const auto [bit, place] : bits_of(v)) sum.push_back({bit, scaled.coefficients[k] * place});
    }
    // Where the row cannot hold, the nearest sum is asked for.
    const auto least = static_cast<double>(lowest_value(sum));
    const auto most = static_cast<double>(highest_value(sum));
    const double lower = std::clamp(scaled.limits.lower - offset, least, most);
    const double upper = std::clamp(scaled.limits.upper - offset, lower, most);
    if (lower == least && upper == most) return true;

    RowPenalty square = square_for(static_cast<std::int64_t>(lower), static_cast<std::int64_t>(upper),
                                   lower == least, upper == most, penalty_for(row, 1 / scaled.factor));
    square.terms = std::move(sum);
    if (!add_square(square)) return false;
    if (square.has_slack()) result_.encoding.add_slack(std::move(square));
    return true;
  }

  // A penalty of t (t - 1) allows two values without any slack, and four with one bit that is worth 2. That
  // serves for three as well, as in a clause of three literals, if the fourth cannot be reached.
  RowPenalty square_for(std::int64_t lower, std::int64_t upper, bool lower_is_least, bool upper_is_most,
                        double penalty) {
    const std::int64_t values = upper - lower + 1;
    if (values == 2) return {{}, {}, lower, 1, penalty / 2};
    if (values == 4 || (values == 3 && (lower_is_least || upper_is_most)))
      return {{}, {{{size_++, 2}}}, lower_is_least ? upper - 1 : lower + 2, 1, penalty / 2};
    return {{}, binary_code(upper - lower, size_), upper, 0, penalty};
  }

  bool add_square(const RowPenalty& row) {
    Sum all = row.terms;
    all.insert(all.end(), row.slack.bits.begin(), row.slack.bits.end());
    const auto length = static_cast<double>(all.size());
    if ((row_couplers_ += length * (length - 1) / 2) > most_couplers_) return false;
    const auto weight = [&](Int128 product) { return Energy::from_integer(product).times(row.penalty); };
    add_constant(weight(Int128{row.target} * (row.target + row.width)));
    for (auto a = all.begin(); a != all.end(); ++a) {
      stop_.poll(a - all.begin());
      const Int128 factor = a->coefficient;
      terms_.push_back({a->variable, a->variable, weight(factor * (factor - 2 * row.target - row.width))});
      for (auto b = a + 1; b != all.end(); ++b)
        terms_.push_back({a->variable, b->variable, weight(2 * factor * b->coefficient)});
    }
    return true;
  }

  // Each weight is a whole multiple of a coefficient or of half the penalty. So nothing has been rounded if
  // those have no bits too far below the total of all weights.
  [[nodiscard]] bool is_exact() const {
    double total = constant_magnitude_ + hard_penalty_ + std::numeric_limits<double>::min();
    for (const Term& term : terms_) total += std::abs(term.weight.value());
    const int lowest_bit = std::ilogb(total) - Energy::kExactBits;
    bool is_exact = model_.constant().is_multiple_of_power_of_two(lowest_bit) &&
                    Energy(hard_penalty_ / 2).is_multiple_of_power_of_two(lowest_bit);
    model_.for_each_objective_term([&](Energy coefficient, std::span<const Variable> /*factors*/) {
      is_exact &= coefficient.is_multiple_of_power_of_two(lowest_bit);
    });
    return is_exact;
  }

  const IntegerModel& model_;
  double most_couplers_;
  const Stop& stop_;
  const PenaltyChoices& choices_;
  double hard_penalty_;  // Of the row in hand.
  Sum bits_;             // Variable after variable.
  std::vector<std::size_t> bit_starts_{0};
  Variable size_ = 0;
  std::vector<Term> terms_;
  double row_couplers_ = 0;
  double constant_magnitude_ = 0;
  PenalizedModel result_;
};

}  // namespace

std::optional<PenalizedModel> penalize(const IntegerModel& model, double most_couplers, const Stop& stop,
                                       const PenaltyChoices& choices) {
  const auto& domains = model.domains();
  const auto higher = model.higher_terms();
  if (!std::all_of(domains.begin(), domains.end(), std::mem_fn(&Domain::is_bounded)) ||
      (!higher.empty() && higher.back().degree > 2) || least_couplers(model) > most_couplers)
    return std::nullopt;
  return Penalizer(model, most_couplers, stop, choices).run();
}

}  // namespace kiln
