#include "engine/transform/recover/recovery_error.hpp"

#include "engine/model/objective_bound.hpp"
#include "engine/transform/recover/prepare/forced_values.hpp"

namespace kiln {
namespace {

// They take 24 bytes each, and as much again while they are sorted.
constexpr double kMostLeftoverTerms = 2e7;
// More than an Energy loses in a sum, relative to the magnitude of the summands.
constexpr double kEnergySumError = 0x1p-80;

// A QUBO from which the parts of a model are taken away.
class Leftover {
 public:
  Leftover(const Qubo& qubo, const RecoveredModel& recovered)
      : size_(qubo.size()), terms_(qubo.terms()), variable_at_(size_, kNoVariable) {
    for (Variable v = 0; v < recovered.model.size(); ++v) {
      codes_.push_back(recovered.encoding.code_of(v));
      variable_at_[codes_.back().back().variable] = v;
    }
  }

  // This must come first. Forcing a variable loses nothing if its field always has the right sign. Recovery
  // has checked that in rounded sums only, so here it is charged with the worst field that it can have.
  void put_in(const std::vector<ForcedValue>& forced) {
    if (forced.empty()) return;
    std::vector<std::size_t> turn(size_, forced.size());
    for (std::size_t k = 0; k < forced.size(); ++k) turn[forced[k].variable] = k;
    const Bits values = bits_with(forced, size_);
    std::vector<Energy> worst_fields(size_);
    const auto add_to_field = [&](Variable v, Variable other, Energy weight) {
      const bool is_known = other == v || turn[other] < turn[v];
      if (is_known ? other == v || values[other] != 0 : (weight > 0) == (values[v] != 0))
        worst_fields[v] += weight;
    };
    for (Term& term : terms_) {
      note_summand(term.weight);
      add_to_field(term.i, term.j, term.weight);
      if (term.i != term.j) add_to_field(term.j, term.i, term.weight);
      if (turn[term.i] < forced.size()) std::swap(term.i, term.j);
      if (turn[term.j] == forced.size()) continue;
      const Energy weight = values[term.j] != 0 ? term.weight : 0;
      const bool is_constant = turn[term.i] < forced.size();
      if (is_constant && values[term.i] != 0) constant_ += weight;
      term = {term.i, term.i, is_constant ? 0 : weight};
    }
    for (const auto [v, value] : forced)
      constant_ += std::min(value != 0 ? -worst_fields[v] : worst_fields[v], Energy());
  }

  // The objective of a recovered model is at most quadratic.
  void take_objective(const IntegerModel& model) {
    constant_ += -model.constant();
    model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
      for (const auto [bit, place] : codes_[factors.front()]) {
        if (factors.size() == 1) take(bit, bit, coefficient, place);
        for (const auto [other, other_place] : factors.size() == 1 ? Sum() : codes_[factors.back()])
          take(bit, other, coefficient, Int128{place} * other_place);
      }
    });
  }

  // The row is written out as the model has it, where an integer has the coefficient of its highest bit.
  void take_penalty(const RowPenalty& row) {
    Sum sum = row.slack.bits;
    for (const auto [bit, coefficient] : row.terms) {
      if (row.serves_slack) sum.push_back({bit, coefficient});
      if (row.serves_slack || variable_at_[bit] == kNoVariable) continue;
      const Sum& code = codes_[variable_at_[bit]];
      is_exact_division_ &= coefficient % code.back().coefficient == 0;
      for (const auto [each, place] : code)
        sum.push_back({each, coefficient / code.back().coefficient * place});
    }
    constant_ += -row.constant();
    for (std::size_t k = 0; k < sum.size(); ++k) {
      const auto [bit, coefficient] = sum[k];
      take(bit, bit, row.penalty, Int128{coefficient} * (coefficient - 2 * row.target - row.width));
      for (const auto [other, other_coefficient] : std::span(sum).first(k))
        take(bit, other, row.penalty, 2 * Int128{coefficient} * other_coefficient);
    }
  }

  Bound least() && {
    if (!is_exact_division_) return std::nullopt;
    note_summand(constant_);
    for (const Term& term : terms_) note_summand(term.weight);
    const bool is_exact =
        is_whole_ && magnitude_ < std::ldexp(1, Energy::kExactBits - kFractionBitsOfExactSums);
    Energy least = constant_ - (is_exact ? 0 : kEnergySumError * magnitude_);
    for (const Term& term : Qubo(size_, std::move(terms_)).terms()) least += std::min(term.weight, Energy());
    return least;
  }

 private:
  // Sums of whole numbers, and of halves, quarters and so on down to this many bits, are checked to be exact.
  static constexpr int kFractionBitsOfExactSums = 20;

  void note_summand(Energy summand) {
    magnitude_ += std::abs(summand.value());
    is_whole_ &= summand.is_multiple_of_power_of_two(-kFractionBitsOfExactSums);
  }

  void take(Variable first, Variable second, Energy weight, Int128 times) {
    const Energy factor = Energy::from_integer(-times);
    terms_.push_back(
        {first, second, weight.exactly_times(factor.value()) + weight.exactly_times(factor.remainder())});
  }

  Variable size_;
  std::vector<Term> terms_;
  Energy constant_;
  // Of all that is added up.
  double magnitude_ = 0;
  bool is_whole_ = true;
  bool is_exact_division_ = true;      // Whether each integer has a whole coefficient in each row.
  std::vector<Sum> codes_;             // For each variable of the model.
  std::vector<Variable> variable_at_;  // For each bit: the variable whose highest bit it is.
};

// Only then does a row cost at least what its soft row does, and never less than 0.
bool is_sound(const RowPenalty& row) { return row.penalty > 0 && (row.width == 0 || row.width == 1); }

}  // namespace

RecoveryError::RecoveryError(const Qubo& qubo, const Penalties& penalties, const RecoveredModel& recovered,
                             const Stop& stop)
    : unit_(qubo.unit()) {
  auto terms = static_cast<double>(qubo.coupler_count());
  for (const RowPenalty& row : penalties.rows)
    terms += std::pow(row.terms.size() + row.slack.bits.size(), 2) / 2;
  if (terms > kMostLeftoverTerms || !recovered.can_bound_qubo) return;

  Leftover leftover(qubo, recovered);
  leftover.put_in(penalties.forced);
  leftover.take_objective(recovered.model);
  bool are_rows_sound = true;
  double least_slack_penalty = kInfinity;
  std::size_t rows_taken = 0;
  const auto take = [&](const RowPenalty& row) {
    stop.poll(rows_taken++);
    are_rows_sound &= is_sound(row);
    leftover.take_penalty(row);
  };
  for (const RowPenalty& row : penalties.rows) {
    take(row);
    if (row.serves_slack) least_slack_penalty = std::min(least_slack_penalty, row.penalty);
  }
  for (const PairPenalty& pair : penalties.pairs) take(pair.as_row());
  for (const ProductPenalty& product : penalties.products) take(product.as_row());
  if (least_slack_penalty < kInfinity)
    least_if_ill_formed_ = *least_of_polynomial(recovered.model) + least_slack_penalty;
  stop.check();
  if (are_rows_sound) least_leftover_ = std::move(leftover).least();
}

ProvedBound RecoveryError::bound_on_qubo(ProvedBound on_model) const {
  // A model without hard rows is never infeasible, whatever a solver says.
  if (!least_leftover_ || !on_model.value || *on_model.value == kInfinity) return {};
  ProvedBound bound = std::move(on_model);
  bound.value = std::min(*bound.value, least_if_ill_formed_) + *least_leftover_;
  if (unit_ == 0) return bound;
  // Every energy is a whole number of units, and no tolerance may pass over one of them.
  double units = std::ceil(bound.value->value() / unit_);
  if (Energy(units - 1).exactly_times(unit_) >= *bound.value) --units;
  return {Energy(units).exactly_times(unit_), bound.source, 0, bound.rests_on_floating_point};
}

}  // namespace kiln
