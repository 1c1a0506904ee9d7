#include "engine/transform/recover/recovery.hpp"

#include <utility>

#include "engine/transform/recover/certainty.hpp"
#include "engine/transform/recover/comparison.hpp"
#include "engine/transform/recover/forms/forms.hpp"
#include "engine/transform/recover/prepare/forced_values.hpp"
#include "engine/transform/recover/prepare/propagation.hpp"
#include "engine/transform/recover/prepare/snapping.hpp"

namespace kiln {
namespace {

// Whichever form is looked for first may take couplers that belong to another. So if the first reading of the
// weights is not convincing, there are others, which begin differently.
enum Reading : unsigned {
  kPivotsFirst = 1,
  kSlackThenCliques = 2,
  kCliquesFirst = 4,
  kNoConstraints = 8,
  kRewardedCliquesAlone = 16,
  kCircuit = 32,
};
constexpr unsigned kWithAnySquares = kPivotsFirst | kSlackThenCliques | kCliquesFirst;
constexpr unsigned kWithConstraints = kWithAnySquares | kRewardedCliquesAlone;
constexpr unsigned kWithObjective = kWithConstraints | kNoConstraints;

struct RecoveryStep {
  void (*take)(Findings& findings);
  unsigned readings;
};

constexpr RecoveryStep kRecoverySteps[] = {
    {take_gates, kCircuit},
    {take_targets_of_gates, kCircuit},
    {take_products, kPivotsFirst | kCliquesFirst},
    {take_squares_with_slack, kSlackThenCliques},
    {take_clique_cover, kSlackThenCliques | kCliquesFirst},
    {take_squares, kWithAnySquares},
    {restore_spurious_squares, kWithAnySquares},
    {take_rewarded_cliques, kRewardedCliquesAlone},
    {take_implications_out_of_squares, kWithConstraints},
    {take_domain_walls, kWithConstraints},
    {take_targets_from_slack, kWithConstraints},
    {take_implications_between_squares, kWithConstraints},
    {take_targets_from_costs, kWithConstraints},
    {restore_spurious_rows, kWithConstraints},
    {propose_covers, kWithConstraints},
    {propose_implications, kWithConstraints},
    {propose_conflicts, kWithConstraints},
    {take_proposed_pairs, kWithConstraints},
    {find_ancillas, kWithObjective},
    {find_gadgets, kWithObjective},
    {find_slack, kWithConstraints},
    {find_one_hot_integers, kWithConstraints},
    {find_domain_wall_integers, kWithConstraints},
    {find_weighted_integers, kWithObjective},
};

// Each reading holds up the search. So a problem with more couplers than this gets only the first reading.
constexpr std::size_t kMostCouplersReadAgain = 1'500'000;
// One with more than this is read neither as a circuit nor with forced values.
constexpr std::size_t kMostCouplersReadInEveryWay = 200'000;
constexpr int kMostRoundsOfFixing = 3;
// A later reading must be shorter than this share of the best so far, unless it is convincing.
constexpr double kLengthOfBetterReading = 0.995;
// One with forced values says less about the model, and so must be shorter than this share.
constexpr double kLengthOfBetterForcedReading = 0.95;
// As a share of the penalty.
constexpr double kLargestErrorOfReward = 0.05;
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
  if (reading != kCircuit && has_only_pieces(penalties)) return read(qubo, kNoConstraints, rounding, stop);
  return std::move(penalties);
}

// The best of the readings of one QUBO.
class BestReading {
 public:
  BestReading(const Qubo& qubo, const Rounding& rounding, const Stop& stop)
      : qubo_(qubo), rounding_(rounding), stop_(stop), best_(read(qubo, kPivotsFirst, rounding, stop)) {}

  Penalties choose() && {
    if (!is_settled(kMostCouplersReadAgain)) {
      try_readings(qubo_, other_readings(), {}, kLengthOfBetterReading);
    } else if (qubo_.coupler_count() <= kMostCouplersReadAgain && may_have_mistaken_conflicts()) {
      try_readings(qubo_, {kRewardedCliquesAlone}, {}, kLengthOfBetterReading);
    }
    if (!is_settled(kMostCouplersReadInEveryWay) && try_circuit()) return std::move(best_);
    // Fixing and reading help each other, so they take turns for as long as there is something new to fix.
    for (int round = 0; round < kMostRoundsOfFixing && !is_settled(kMostCouplersReadInEveryWay); ++round) {
      if (!fix_more_values()) break;
      std::vector<Reading> readings = other_readings();
      readings.insert(readings.begin(), kPivotsFirst);
      try_readings(with_values_put_in(qubo_, forced_), readings, forced_, kLengthOfBetterForcedReading);
    }
    return std::move(best_);
  }

 private:
  [[nodiscard]] bool is_settled(std::size_t most_couplers) const {
    return qubo_.coupler_count() == 0 || qubo_.coupler_count() > most_couplers || is_convincing(best_);
  }

  // A heavy clique of conflicts can pass for "exactly one", and the true rows then for conflicts. The rewards
  // of its variables do not match its penalty.
  [[nodiscard]] bool may_have_mistaken_conflicts() const {
    const auto lacks_its_reward = [&](const RowPenalty& row) {
      return !row.terms.empty() && row.is_choice() && row.width == 0 &&
             std::abs(qubo_.linear(row.terms.front().variable) + row.penalty) >
                 kLargestErrorOfReward * row.penalty;
    };
    return !best_.pairs.empty() && std::ranges::any_of(best_.rows, lacks_its_reward) &&
           may_have_rewarded_cliques(qubo_);
  }

  // Gates can be fitted to any couplers. So they are believed only if they explain the linear weights too.
  bool try_circuit() {
    if (leaves_almost_nothing(best_) || !may_be_circuit(qubo_)) return false;
    Penalties circuit = read(qubo_, kCircuit, rounding_, stop_);
    if (!leaves_almost_nothing(circuit)) return false;
    // What is left may come from a gate that was misread.
    if (circuit.objective.total_magnitude() != 0) {
      for (RowPenalty& row : circuit.rows) row.is_doubtful = true;
    }
    best_ = std::move(circuit);
    return true;
  }

  // Those that stand a chance.
  [[nodiscard]] std::vector<Reading> other_readings() const {
    std::vector<Reading> readings;
    if (!best_.products.empty() || std::ranges::any_of(best_.rows, &RowPenalty::has_slack))
      readings.push_back(kSlackThenCliques);
    if (may_have_rewarded_cliques(qubo_)) readings.push_back(kRewardedCliquesAlone);
    if (may_have_clique_cover(qubo_)) readings.push_back(kCliquesFirst);
    if (2 * std::ranges::count_if(best_.rows, &RowPenalty::is_doubtful) > std::ssize(best_.rows))
      readings.push_back(kNoConstraints);
    return readings;
  }

  // Fixes what the weights force. If that is nothing new, it fixes what the best reading's rows force, and
  // what the weights force then. Returns whether the QUBO has lost any couplers.
  bool fix_more_values() {
    if (forced_.empty() && fix(forced_values(qubo_))) return true;
    if (!fix(values_forced_by_rows(best_))) return false;
    fix(forced_values(with_values_put_in(qubo_, forced_)));
    return true;
  }

  // A variable without couplers is always forced, and has hidden nothing. So it does not count as a change.
  bool fix(const std::vector<ForcedValue>& values) {
    bool has_changed = false;
    for (const ForcedValue each : values) {
      if (std::exchange(is_forced_[each.variable], 1) != 0) continue;
      forced_.push_back(each);
      has_changed |= qubo_.degree(each.variable) > 0;
    }
    return has_changed;
  }

  [[nodiscard]] double length_of(const Penalties& penalties) {
    if (precision_ == 0)
      precision_ =
          kPrecisionOfDescription * std::ranges::min(some_couplers(qubo_, qubo_.coupler_count() + 1));
    if (!penalties.empty()) return description_length(penalties, precision_, is_forced_);
    Penalties nothing;
    nothing.objective = qubo_;
    return description_length(nothing, precision_, is_forced_);
  }

  void try_readings(const Qubo& qubo, const std::vector<Reading>& readings,
                    const std::vector<ForcedValue>& forced, double share_to_beat) {
    for (const Reading reading : readings) {
      Penalties penalties = read(qubo, reading, rounding_, stop_);
      if (penalties.empty()) continue;
      const bool convinces = forced.empty() && is_convincing(penalties);
      // Cliques among the conflicts would make a description shorter, but not truer.
      const bool wins_anyway = convinces && reading == kRewardedCliquesAlone && !is_convincing(best_);
      if (!wins_anyway && length_of(penalties) >= (convinces ? 1 : share_to_beat) * length_of(best_))
        continue;
      share_to_beat = kLengthOfBetterReading;
      best_ = std::move(penalties);
      best_.forced = forced;
      if (is_convincing(best_)) return;
    }
  }

  const Qubo& qubo_;
  Rounding rounding_;
  const Stop& stop_;
  Penalties best_;
  double precision_ = 0;  // It is worked out when the first two readings are compared.
  std::vector<ForcedValue> forced_;
  Bits is_forced_ = Bits(qubo_.size());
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
  Penalties penalties =
      BestReading(whole ? whole->qubo : qubo, whole ? whole->rounding : rounding, stop).choose();
  if (penalties.empty() || (!whole && penalties.forced.empty())) return penalties;
  const Qubo as_read = with_values_put_in(whole ? whole->qubo : qubo, penalties.forced);
  if (whole) multiply(penalties, whole->unit);
  penalties.remainder = remainder_of(qubo, whole ? times(as_read, whole->unit) : as_read);
  return penalties;
}

}  // namespace kiln
