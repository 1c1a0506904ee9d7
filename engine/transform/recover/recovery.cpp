#include "engine/transform/recover/recovery.hpp"

#include "engine/transform/recover/certainty.hpp"
#include "engine/transform/recover/forms/forms.hpp"
#include "engine/transform/recover/prepare/forced_values.hpp"
#include "engine/transform/recover/prepare/snapping.hpp"

namespace kiln {
namespace {

// Whichever form is looked for first may take couplers that belong to another. So if the first reading of the
// weights is not convincing, there are others, which begin differently.
enum Reading : unsigned { kPivotsFirst = 1, kSlackThenCliques = 2, kCliquesFirst = 4, kEveryReading = 7 };

struct RecoveryStep {
  void (*take)(Findings& findings);
  unsigned readings;
};

constexpr RecoveryStep kRecoverySteps[] = {
    {take_products, kPivotsFirst | kCliquesFirst},
    {take_squares_with_slack, kSlackThenCliques},
    {take_clique_cover, kSlackThenCliques | kCliquesFirst},
    {take_squares, kEveryReading},
    {restore_spurious_squares, kEveryReading},
    {take_implications_out_of_squares, kEveryReading},
    {take_domain_walls, kEveryReading},
    {take_targets_from_slack, kEveryReading},
    {take_implications_between_squares, kEveryReading},
    {take_targets_from_costs, kEveryReading},
    {restore_spurious_rows, kEveryReading},
    {propose_covers, kEveryReading},
    {propose_implications, kEveryReading},
    {propose_conflicts, kEveryReading},
    {take_proposed_pairs, kEveryReading},
    {find_ancillas, kEveryReading},
    {find_gadgets, kEveryReading},
    {find_slack, kEveryReading},
    {find_one_hot_integers, kEveryReading},
    {find_domain_wall_integers, kEveryReading},
    {find_weighted_integers, kEveryReading},
};

// Each reading holds up the search. So a problem with more couplers than these gets only the first, or none
// with forced values.
constexpr std::size_t kMostCouplersReadAgain = 1'500'000;
constexpr std::size_t kMostCouplersReadWithForced = 200'000;
// A later reading must be shorter than these shares of the best so far. One with forced values says less
// about the model, and so must gain more.
constexpr double kLengthOfBetterReading = 0.995;
constexpr double kLengthOfBetterForcedReading = 0.9;
// Readings are compared to this share of the lightest coupler.
constexpr double kPrecisionOfDescription = 0.25;

Penalties read(const Qubo& qubo, Reading reading, const Rounding& rounding, const Stop& stop) {
  Findings findings{Residual(qubo), rounding, stop};
  if (findings.residual.loses_whole_units()) return {};
  for (const RecoveryStep& step : kRecoverySteps) {
    stop.check();
    if ((step.readings & reading) != 0) step.take(findings);
  }
  Penalties& penalties = findings.penalties;
  if (penalties.empty()) return {};
  penalties.objective = findings.residual.as_qubo();
  penalties.constant = penalties.constant_of_penalties();
  mark_doubtful(penalties);
  return std::move(penalties);
}

// The best of the readings of one QUBO.
class BestReading {
 public:
  BestReading(const Qubo& qubo, const Rounding& rounding, const Stop& stop)
      : qubo_(qubo), rounding_(rounding), stop_(stop), best_(read(qubo, kPivotsFirst, rounding, stop)) {}

  Penalties choose() && {
    if (is_convincing(best_) || qubo_.coupler_count() > kMostCouplersReadAgain) return std::move(best_);
    std::vector<Reading> readings;
    const auto has_slack = [](const RowPenalty& row) { return !row.slack.bits.empty(); };
    if (!best_.products.empty() || std::ranges::any_of(best_.rows, has_slack))
      readings.push_back(kSlackThenCliques);
    if (may_have_clique_cover(qubo_)) readings.push_back(kCliquesFirst);
    if (readings.empty() && best_.rows.empty()) return std::move(best_);

    const std::vector<double> couplers = some_couplers(qubo_, qubo_.coupler_count() + 1);
    precision_ = kPrecisionOfDescription * *std::ranges::min_element(couplers);
    is_forced_.resize(qubo_.size());
    try_readings(qubo_, readings, {}, kLengthOfBetterReading);
    if (is_convincing(best_) || qubo_.coupler_count() > kMostCouplersReadWithForced) return std::move(best_);

    const std::vector<ForcedValue> forced = forced_values(qubo_);
    for (const ForcedValue each : forced) is_forced_[each.variable] = 1;
    readings.insert(readings.begin(), kPivotsFirst);
    if (!forced.empty())
      try_readings(with_values_put_in(qubo_, forced), readings, forced, kLengthOfBetterForcedReading);
    return std::move(best_);
  }

 private:
  [[nodiscard]] double length_of(const Penalties& penalties) const {
    if (!penalties.empty()) return description_length(penalties, precision_, is_forced_);
    Penalties nothing;
    nothing.objective = qubo_;
    return description_length(nothing, precision_, is_forced_);
  }

  void try_readings(const Qubo& qubo, const std::vector<Reading>& readings,
                    const std::vector<ForcedValue>& forced, double share_to_beat) {
    double length_to_beat = share_to_beat * length_of(best_);
    for (const Reading reading : readings) {
      Penalties penalties = read(qubo, reading, rounding_, stop_);
      if (!penalties.has_constraints()) continue;
      const double length = length_of(penalties);
      if (length >= length_to_beat) continue;
      length_to_beat = kLengthOfBetterReading * length;
      best_ = std::move(penalties);
      best_.forced = forced;
      if (is_convincing(best_)) return;
    }
  }

  const Qubo& qubo_;
  Rounding rounding_;
  const Stop& stop_;
  Penalties best_;
  double precision_ = 0;
  Bits is_forced_;
};

Qubo times(const Qubo& qubo, double factor) {
  std::vector<Term> terms = qubo.terms();
  for (Term& term : terms) term.weight = term.weight.value() * factor;
  return {qubo.size(), std::move(terms)};
}

void multiply(Penalties& penalties, double factor) {
  for (RowPenalty& row : penalties.rows) row.penalty *= factor;
  for (PairPenalty& pair : penalties.pairs) pair.penalty *= factor;
  for (ProductPenalty& product : penalties.products) product.penalty *= factor;
  for (Gadget& gadget : penalties.gadgets) {
    for (double& energy : gadget.table) energy *= factor;
  }
  penalties.objective = times(penalties.objective, factor);
  penalties.constant = penalties.constant_of_penalties();
}

// What the QUBO has beyond the one whose penalties were read.
Qubo remainder_of(const Qubo& qubo, const Qubo& as_read) {
  std::vector<Term> terms = qubo.terms();
  for (const auto& [i, j, weight] : as_read.terms()) terms.push_back({i, j, -weight});
  return {qubo.size(), std::move(terms)};
}

}  // namespace

Penalties recover_penalties(const Qubo& qubo, const Stop& stop) {
  const Rounding rounding = rounding_of_couplers(qubo);
  const std::optional<SnappedQubo> whole = snapped(qubo, rounding);
  Penalties penalties = BestReading(whole ? whole->qubo : qubo, whole ? Rounding() : rounding, stop).choose();
  if (penalties.empty() || (!whole && penalties.forced.empty())) return penalties;
  const Qubo as_read = with_values_put_in(whole ? whole->qubo : qubo, penalties.forced);
  if (whole) multiply(penalties, whole->unit);
  penalties.remainder = remainder_of(qubo, whole ? times(as_read, whole->unit) : as_read);
  return penalties;
}

}  // namespace kiln
