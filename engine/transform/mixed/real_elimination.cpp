#include "engine/transform/mixed/real_elimination.hpp"

#include <boost/range/adaptor/reversed.hpp>
#include <functional>
#include <map>

#include "engine/model/evaluation.hpp"
#include "engine/model/mixed/mixed_builder.hpp"
#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostEliminationRounds = 8;
// A substitution may add this many terms to the other rows.
constexpr std::size_t kMostTermsAddedByReal = 1000;
// A variable is solved for only if its coefficient is within this factor of 1. Otherwise the row's tolerance
// would mean something else in the other rows and the objective.
constexpr double kLargestPivot = 1e3;
// One real takes the place of another only if their coefficients are within this factor, so that the rows
// stay well scaled.
constexpr double kLargestRatioOfPair = 10;
// What is left of a substituted term that cancels another is a rounding error, up to this share of it.
constexpr double kCancelledShareOfTerm = 1e-14;
// The share of the optimality tolerance by which a bound is lowered, for the rounding of the quotients.
constexpr double kShareOfToleranceForRounding = 1e-3;

Energy quotient_of(Energy dividend, double divisor) {
  const double first = dividend.value() / divisor;
  return Energy(first) + (dividend - Energy(first).exactly_times(divisor)).value() / divisor;
}

// Energy cannot add to an infinite value.
Energy moved_limit(Energy limit, double change) {
  return std::isinf(limit.value()) ? limit : std::isinf(change) ? change : limit + change;
}

}  // namespace

// One round. No variable that it eliminates is in the row of another, unless both are slacks of that row.
class RealElimination::Writer {
 public:
  Writer(Round& round, bool substitutes_sums)
      : round_(round),
        substitutes_sums_(substitutes_sums),
        model_(round.before),
        polynomials_(model_.polynomials),
        uses_(model_.size()),
        is_locked_(model_.size()),
        place_of_(model_.size(), kNoVariable) {
    for (std::uint32_t k = 0; k < polynomials_.row_count(); ++k) {
      for (const ModelTerm& term : polynomials_.row(k).terms) ++uses_[polynomials_.factors(term).front()];
    }
    polynomials_.for_each_objective_term([&](Energy /*coefficient*/, std::span<const Variable> factors) {
      for (const Variable v : factors) is_locked_[v] |= factors.size() > 1 ? 1 : 0;
    });
  }

  // Nothing if no variable can be eliminated.
  std::optional<MixedModel> write(const Stop& stop) && {
    for (Variable v = 0; v < model_.size(); ++v) fix_if_settled(v);
    for (std::uint32_t k = 0; k < polynomials_.row_count(); ++k) {
      stop.poll(k);
      if (polynomials_.row(k).is_hard && !model_.indicator(k).exists()) look_at_row(k);
    }
    if (round_.eliminated.empty()) return std::nullopt;
    number_of_.assign(model_.size(), kNoVariable);
    for (Variable v = 0; v < model_.size(); ++v) {
      if (place_of_[v] != kNoVariable) continue;
      number_of_[v] = builder_.copy_variable(model_, v);
      round_.kept.push_back(v);
    }
    write_objective();
    for (std::uint32_t k = 0; k < polynomials_.row_count(); ++k) write_row(k);
    return std::move(builder_).build();
  }

 private:
  // What the slacks of a row can do for one of its limits.
  struct Relief {
    double price = 0;  // Of a unit of activity.
    double room = 0;
  };
  struct SlackRow {
    Relief of_lower;
    Relief of_upper;
  };

  [[nodiscard]] double cost_of(Variable v) const { return polynomials_.quadratic_part().linear(v); }
  [[nodiscard]] Interval bounds_of(Variable v) const { return model_.variables[v].bounds; }
  // It may be infinite.
  [[nodiscard]] double cheapest_value(Variable v) const {
    return cost_of(v) > 0 ? bounds_of(v).lower : cost_of(v) < 0 ? bounds_of(v).upper : model_.nearest(v, 0);
  }

  void eliminate(const Eliminated& eliminated, bool is_defined = false) {
    place_of_[eliminated.variable] = static_cast<Variable>(round_.eliminated.size());
    round_.eliminated.push_back(eliminated);
    is_defined_.push_back(is_defined ? 1 : 0);
  }

  void fix_if_settled(Variable v) {
    const bool is_fixed = bounds_of(v).lower == bounds_of(v).upper;
    const bool is_alone = uses_[v] == 0 && is_locked_[v] == 0 && std::isfinite(cheapest_value(v));
    if (model_.is_real(v) && (is_fixed || is_alone)) eliminate({v, cheapest_value(v)});
  }

  void look_at_row(std::uint32_t k) {
    const Row row = polynomials_.row(k);
    std::vector<ModelTerm> reals;
    for (const ModelTerm& term : row.terms) {
      if (term.degree > 1 || !model_.is_real(term.variable)) continue;
      const Variable place = place_of_[term.variable];
      if (place == kNoVariable) {
        reals.push_back(term);
      } else if (round_.eliminated[place].coefficient != 0) {
        return;
      }
    }
    const bool has_only_slacks = reals.size() == 2 && take_slacks(k, reals);
    if (!has_only_slacks && !take_one_of(k, reals)) return;
    for (const ModelTerm& term : reals) is_locked_[term.variable] = 1;
  }

  [[nodiscard]] bool is_defined_by(const Row& row, const ModelTerm& term, std::size_t reals) const {
    const auto is_within = [](double ratio, double factor) { return ratio <= factor && ratio >= 1 / factor; };
    const Variable v = term.variable;
    if (row.lower != row.upper || is_locked_[v] != 0 || !is_within(std::abs(term.coefficient), kLargestPivot))
      return false;
    if (uses_[v] == 1) return true;
    if (!row.is_linear() || (uses_[v] - 1) * (row.terms.size() - 1) > kMostTermsAddedByReal) return false;
    return (reals == 1 && substitutes_sums_) ||
           (row.terms.size() == 2 &&
            is_within(std::abs(row.terms[0].coefficient / row.terms[1].coefficient), kLargestRatioOfPair));
  }

  bool take_one_of(std::uint32_t k, std::span<const ModelTerm> reals) {
    const Row row = polynomials_.row(k);
    for (const ModelTerm& term : reals) {
      const Variable v = term.variable;
      if (is_defined_by(row, term, reals.size())) {
        eliminate({v, model_.nearest(v, 0), k, term.coefficient}, true);
        defined_by_row_[k] = v;
        return true;
      }
      // Beside other reals, a soft row would only get its slack back in the linear program.
      if ((cost_of(v) == 0 || reals.size() == 1) && take_slacks(k, std::span(&term, 1))) return true;
    }
    return false;
  }

  // Each side of the row may have one slack that relieves it.
  bool take_slacks(std::uint32_t k, std::span<const ModelTerm> slacks) {
    SlackRow reliefs;
    for (const ModelTerm& term : slacks) {
      const Variable v = term.variable;
      if (uses_[v] != 1 || is_locked_[v] != 0 || std::isinf(cheapest_value(v))) return false;
      const Interval change =
          term.coefficient * (bounds_of(v) + Interval{-cheapest_value(v), -cheapest_value(v)});
      const double price = std::abs(cost_of(v) / term.coefficient);
      for (const auto& [relief, room] :
           {std::pair(&reliefs.of_lower, change.upper), {&reliefs.of_upper, -change.lower}}) {
        if (room > 0 && relief->room > 0) return false;
        if (room > 0) *relief = {price, room};
      }
    }
    for (const ModelTerm& term : slacks)
      eliminate({term.variable, cheapest_value(term.variable), k, term.coefficient});
    slack_rows_[k] = reliefs;
    return true;
  }

  // Adds a term to `sum_`, with each eliminated variable replaced by its definition or its first value.
  void add_term(Energy coefficient, std::span<const Variable> factors) {
    factors_.clear();
    for (const Variable v : factors) {
      if (place_of_[v] == kNoVariable) {
        factors_.push_back(number_of_[v]);
      } else if (is_defined_[place_of_[v]] != 0) {
        return add_definition(coefficient, round_.eliminated[place_of_[v]]);
      } else {
        coefficient = coefficient.exactly_times(round_.eliminated[place_of_[v]].first_value);
      }
    }
    sum_.add(coefficient, factors_);
  }

  void add_definition(Energy coefficient, const Eliminated& defined) {
    const Row row = polynomials_.row(defined.row);
    const double factor = quotient_of(coefficient, defined.coefficient).value();
    sum_.add(row.upper.exactly_times(factor), {});
    const std::size_t first = sum_.size();
    add_terms_of(row, -factor, defined.variable);
    for (std::size_t k = first; k < sum_.size(); ++k) {
      if (sum_.factors(k).size() == 1)
        substituted_[sum_.factors(k)[0]] += std::abs(sum_.coefficient(k).value());
    }
  }

  // Such a remainder would pass for a tiny coefficient, with which nothing can be proved.
  void drop_cancelled_terms() {
    if (substituted_.empty()) return;
    sum_.normalise(builder_.domains());
    const Polynomial all = std::exchange(sum_, {});
    for (std::size_t k = 0; k < all.size(); ++k) {
      const double substituted = all.factors(k).size() == 1 ? substituted_[all.factors(k)[0]] : 0;
      if (std::abs(all.coefficient(k).value()) > kCancelledShareOfTerm * substituted)
        sum_.add(all.coefficient(k), all.factors(k));
    }
    substituted_.clear();
  }

  void add_terms_of(const Row& row, double factor = 1, Variable left_out = kNoVariable) {
    for (const ModelTerm& term : row.terms) {
      if (term.degree > 1 || term.variable != left_out)
        add_term(polynomials_.exact_coefficient(term).exactly_times(factor), polynomials_.factors(term));
    }
  }

  void write_objective() {
    sum_.add(polynomials_.constant(), {});
    polynomials_.for_each_objective_term(std::bind_front(&Writer::add_term, this));
    drop_cancelled_terms();
    for (std::size_t k = 0; k < sum_.size(); ++k)
      builder_.add_to_objective(sum_.coefficient(k), sum_.factors(k));
    sum_.clear();
  }

  void write_row(std::uint32_t k) {
    const Row row = polynomials_.row(k);
    if (const auto slacks = slack_rows_.find(k); slacks != slack_rows_.end())
      return write_row_without_slacks(row, slacks->second);
    const auto defined = defined_by_row_.find(k);
    if (defined == defined_by_row_.end()) {
      Indicator indicator = model_.indicator(k);
      if (indicator.exists()) indicator.bit = number_of_[indicator.bit];
      add_terms_of(row);
      drop_cancelled_terms();
      return builder_.add_row(sum_, row, indicator);
    }
    // What is left of a definition keeps its variable within its bounds.
    const Variable v = defined->second;
    const Interval range = round_.eliminated[place_of_[v]].coefficient * bounds_of(v);
    write_if_limited(row, {moved_limit(row.lower, -range.upper), moved_limit(row.upper, -range.lower)}, v);
  }

  void write_if_limited(const Row& row, RowLimits limits, Variable left_out = kNoVariable) {
    if (!limits.has_lower() && !limits.has_upper()) return;
    limits.tolerance = row.tolerance;
    add_terms_of(row, 1, left_out);
    builder_.add_row(sum_, limits);
  }

  void write_row_without_slacks(const Row& row, const SlackRow& slacks) {
    const auto& [of_lower, of_upper] = slacks;
    write_if_limited(row, {moved_limit(row.lower, -of_lower.room), moved_limit(row.upper, of_upper.room)});
    if (of_lower.price > 0 && of_lower.price == of_upper.price)
      return write_if_limited(row, RowLimits::soft(row.lower, row.upper, of_lower.price, 0));
    if (of_lower.price > 0) write_if_limited(row, RowLimits::soft(row.lower, kInfinity, of_lower.price, 0));
    if (of_upper.price > 0) write_if_limited(row, RowLimits::soft(-kInfinity, row.upper, of_upper.price, 0));
  }

  Round& round_;
  bool substitutes_sums_;  // Whether a real that is in several rows may be replaced by a sum of integers.
  const MixedModel& model_;
  const IntegerModel& polynomials_;
  std::vector<std::size_t> uses_;  // Of a real variable: the rows that it is in.
  Bits is_locked_;
  std::vector<Variable> place_of_;  // Among the eliminated.
  Bits is_defined_;                 // For each of those.
  std::map<std::uint32_t, Variable> defined_by_row_;
  std::map<std::uint32_t, SlackRow> slack_rows_;
  std::vector<Variable> number_of_;
  MixedBuilder builder_;
  Polynomial sum_;
  std::map<Variable, double> substituted_;  // The magnitudes that definitions have added to its linear terms.
  std::vector<Variable> factors_;
};

// A real that stands for a sum of integers gives the outside solver better cuts than that sum does. So sums
// are substituted only if no real is then left.
RealElimination::RealElimination(const MixedModel& original, const Stop& stop) : model_(original) {
  for (const bool substitutes_sums : {true, false}) {
    model_ = original;
    rounds_.clear();
    try {
      while (rounds_.size() < kMostEliminationRounds && model_.has_reals()) {
        Round round{model_};
        std::optional<MixedModel> reduced = Writer(round, substitutes_sums).write(stop);
        if (!reduced) break;
        model_ = std::move(*reduced);
        rounds_.push_back(std::move(round));
      }
    } catch (const InputError&) {
      // Substituting has taken a coefficient beyond what a model may hold. The rounds before that stand.
      continue;
    }
    if (!model_.has_reals()) return;
  }
}

Point RealElimination::forward(Point point) const {
  for (const Round& round : rounds_) {
    for (std::size_t k = 0; k < round.kept.size(); ++k) point[k] = point[round.kept[k]];
    point.resize(round.kept.size());
  }
  return point;
}

Point RealElimination::back(Point point) const {
  for (const auto& [before, kept, eliminated] : boost::adaptors::reverse(rounds_)) {
    Point all(before.size());
    for (std::size_t k = 0; k < kept.size(); ++k) all[kept[k]] = point[k];
    for (const Eliminated& each : eliminated) all[each.variable] = each.first_value;
    for (const auto& [v, first_value, number, coefficient] : eliminated) {
      if (coefficient == 0) continue;
      const Row row = before.polynomials.row(number);
      const Energy activity = activity_of(before.polynomials, row.terms, all);
      const Energy change = quotient_of(std::clamp(activity, row.lower, row.upper) - activity, coefficient);
      if (std::isfinite(change.value())) all[v] = before.nearest(v, (change + first_value).value());
    }
    point = std::move(all);
  }
  return point;
}

ProvedBound RealElimination::bound_back(ProvedBound bound) const {
  if (rounds_.empty() || std::isinf(bound.value->value())) return bound;
  const IntegerModel& original = rounds_.front().before.polynomials;
  double largest_cost = 0;
  original.for_each_objective_term([&](Energy cost, std::span<const Variable> /*factors*/) {
    largest_cost = std::max(largest_cost, std::abs(cost.value()));
  });
  const double tolerance =
      optimality_tolerance(bound.value->value(), original.constant().value(), largest_cost);
  const double rounding = kShareOfToleranceForRounding * tolerance;
  bound.value = *bound.value - rounding;
  bound.tolerance = std::max(bound.tolerance, tolerance) + rounding;
  return bound;
}

}  // namespace kiln
