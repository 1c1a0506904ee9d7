#include "engine/transform/mixed/indicator_form.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/mixed/mixed_builder.hpp"
#include "engine/transform/mixed/implied_bounds.hpp"

namespace kiln {
namespace {

using GeneralFunction = GeneralConstraint::Function;

// General constraints may be nested this deep, against the order in which they are given, and still hand
// bounds on.
constexpr int kPassesOverResults = 3;

Interval range_of_result(const GeneralConstraint& general, const Box& box) {
  if (general.function == GeneralFunction::absolute_value) return {0, box[general.arguments[0]].magnitude()};
  const double sign = general.function == GeneralFunction::maximum ? 1 : -1;
  const double least = general.constant ? sign * *general.constant : -kInfinity;
  Interval greatest{least, least};
  for (const Variable v : general.arguments)
    greatest = {std::max(greatest.lower, (sign * box[v]).lower),
                std::max(greatest.upper, (sign * box[v]).upper)};
  return sign * greatest;
}

// No row says that a maximum is at most its greatest argument, unless an indicator is set. Yet a big M needs
// that bound.
Box box_with_results(const MixedModel& model) {
  Box box = implied_box(model);
  for (int pass = 0; pass < kPassesOverResults; ++pass) {
    for (const GeneralConstraint& general : model.general_constraints) {
      if (general.is_over_bits()) continue;
      Interval range = range_of_result(general, box);
      if (!model.is_real(general.result)) range = {std::floor(range.lower), std::ceil(range.upper)};
      const Interval known = box[general.result];
      range = {std::max(range.lower, known.lower), std::min(range.upper, known.upper)};
      if (range.lower <= range.upper) box[general.result] = range;
    }
    box = implied_box(model, std::move(box));
  }
  return box;
}

}  // namespace

class IndicatorForm::Writer {
 public:
  explicit Writer(IndicatorForm& result)
      : result_(result), original_(result.original_), polynomials_(original_.polynomials) {}

  void write() && {
    write_variables();
    builder_.add_to_objective(polynomials_.constant(), {});
    polynomials_.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
      builder_.add_to_objective(coefficient, factors);
    });
    for (std::uint32_t k = 0; k < polynomials_.row_count(); ++k) {
      const Indicator indicator = original_.indicator(k);
      add_terms_of(polynomials_.row(k));
      builder_.add_row(sum_, polynomials_.row(k), {indicator.bit, indicator.value});
    }
    for (std::uint32_t k = 0; k < polynomials_.row_count(); ++k) {
      if (original_.indicator(k).is_equivalence) write_negation(polynomials_.row(k), original_.indicator(k));
    }
    for (Variable v = 0; v < original_.size(); ++v) {
      if (original_.variables[v].is_semi) write_semi_variable(v);
    }
    for (std::uint32_t k = 0; k < original_.sets.size(); ++k) write_set(k);
    if (!original_.general_constraints.empty()) {
      const Box box = box_with_results(original_);
      for (const GeneralConstraint& general : original_.general_constraints)
        general.is_over_bits() ? write_over_bits(general) : write_extreme(general, box[general.result]);
    }
    result_.model_ = std::move(builder_).build();
  }

 private:
  using LinearSum = std::vector<std::pair<double, Variable>>;
  struct LinearRow {
    LinearSum terms;
    Energy lower;
    Energy upper;
  };

  void write_variables() {
    for (Variable v = 0; v < original_.size(); ++v) {
      const MixedVariable& variable = original_.variables[v];
      variable.is_semi ? builder_.add_variable({variable.range(), variable.is_integer}, polynomials_.name(v))
                       : builder_.copy_variable(original_, v);
    }
  }

  void add_terms_of(const Row& row) {
    for (const ModelTerm& term : row.terms)
      sum_.add(polynomials_.exact_coefficient(term), polynomials_.factors(term));
  }
  void add_row(const LinearRow& row, Indicator indicator = {}) {
    for (const auto& [coefficient, v] : row.terms) sum_.add(coefficient, {v});
    builder_.add_row(sum_, {row.lower, row.upper}, indicator);
  }

  // Two alternatives share one bit, which is set for the second. Returns the indicator of each.
  std::vector<Indicator> begin_disjunction(std::size_t alternatives) {
    std::vector<Indicator> indicators;
    LinearSum all;
    for (std::size_t k = alternatives == 2 ? 1 : 0; k < alternatives; ++k) {
      indicators.push_back({builder_.add_variable(Domain::binary())});
      all.emplace_back(1, indicators.back().bit);
    }
    if (alternatives == 2) {
      indicators.insert(indicators.begin(), Indicator{indicators.back().bit, false});
    } else {
      add_row({all, 1, 1});
    }
    result_.disjunctions_.push_back(
        {Disjunction::Kind::of_rows, indicators[0].bit, alternatives, builder_.row_count()});
    return indicators;
  }
  void end_disjunction() { result_.disjunctions_.back().last = builder_.row_count(); }

  void write_one_of(const std::vector<LinearRow>& rows) {
    if (rows.size() == 1) return add_row(rows[0]);
    const std::vector<Indicator> indicators = begin_disjunction(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) add_row(rows[k], indicators[k]);
    end_disjunction();
  }

  // Either the bit enforces the row, or the activity is a whole unit beyond one of its limits.
  void write_negation(const Row& row, Indicator indicator) {
    const auto whole_beyond = [&](Energy limit, double side) {
      const Energy edge = limit.times(side) + row.tolerance;
      const double floor = std::floor(edge.value());
      return (Energy(floor) + (floor == edge.value() ? std::floor(edge.remainder()) : 0) + 1).times(side);
    };
    std::vector<RowLimits> sides;
    if (row.has_lower()) sides.push_back({-kInfinity, whole_beyond(row.lower, -1)});
    if (row.has_upper()) sides.push_back({whole_beyond(row.upper, 1), kInfinity});
    const double value = indicator.value ? 1 : 0;
    if (sides.empty()) return add_row({{{1, indicator.bit}}, value, value});
    if (sides.size() == 1) {
      add_terms_of(row);
      return builder_.add_row(sum_, sides[0], {indicator.bit, !indicator.value});
    }
    const std::vector<Indicator> indicators = begin_disjunction(sides.size() + 1);
    for (std::size_t k = 0; k < sides.size(); ++k) {
      add_terms_of(row);
      builder_.add_row(sum_, sides[k], indicators[k]);
    }
    add_row({{{1, indicator.bit}}, value, value}, indicators.back());
    end_disjunction();
  }

  void write_semi_variable(Variable v) {
    const Interval bounds = original_.variables[v].bounds;
    if (!bounds.has_zero()) write_one_of({{{{1, v}}, 0, 0}, {{{1, v}}, bounds.lower, bounds.upper}});
  }

  void write_set(std::uint32_t number) {
    const auto& [type, members] = original_.sets[number];
    if (members.size() <= type) return;
    const std::vector<Indicator> chosen = begin_disjunction(members.size() - type + 1);
    result_.disjunctions_.back().kind = Disjunction::Kind::of_set;
    result_.disjunctions_.back().first = number;
    for (std::size_t k = 0; k < members.size(); ++k) {
      Indicator is_free = chosen[std::min(k, chosen.size() - 1)];
      if (type == 2 && k > 0 && k < chosen.size()) {
        if (chosen.size() == 2) continue;
        is_free = {builder_.add_variable(Domain::binary())};
        result_.sums_.push_back({is_free.bit, chosen[k - 1].bit, chosen[k].bit});
        add_row({{{-1, is_free.bit}, {1, chosen[k - 1].bit}, {1, chosen[k].bit}}, 0, 0});
      }
      add_row({{{1, members[k].variable}}, 0, 0}, {is_free.bit, !is_free.value});
    }
  }

  // OR is AND with every bit negated, which turns each row round.
  void write_over_bits(const GeneralConstraint& general) {
    const double sign = general.function == GeneralFunction::conjunction ? 1 : -1;
    LinearSum all{{-sign, general.result}};
    for (const Variable v : general.arguments) {
      add_row({{{sign, general.result}, {-sign, v}}, -kInfinity, 0});
      all.emplace_back(sign, v);
    }
    add_row({all, -kInfinity, sign > 0 ? static_cast<double>(general.arguments.size()) - 1 : 0});
  }

  // A maximum is at least each of its arguments, and at most one of them. ABS is that of x and -x.
  void write_extreme(const GeneralConstraint& general, Interval range) {
    const double sign = general.function == GeneralFunction::minimum ? -1 : 1;
    std::vector<LinearRow> attained;
    attained.reserve(general.arguments.size() + 1);
    for (const Variable v : general.arguments)
      attained.push_back({{{sign, general.result}, {-sign, v}}, -kInfinity, 0});
    if (general.function == GeneralFunction::absolute_value)
      attained.push_back({{{1, general.result}, {1, general.arguments[0]}}, -kInfinity, 0});
    if (general.constant)
      attained.push_back({{{sign, general.result}}, -kInfinity, sign * *general.constant});
    for (const LinearRow& row : attained) add_row({row.terms, row.upper, kInfinity});
    write_one_of(attained);
    add_row({{{1, general.result}}, range.lower, range.upper});
  }

  IndicatorForm& result_;
  const MixedModel& original_;
  const IntegerModel& polynomials_;
  MixedBuilder builder_;
  Polynomial sum_;
};

IndicatorForm::IndicatorForm(const MixedModel& original) : original_(original), model_(original) {
  if (original.has_logical_constraints()) Writer(*this).write();
}

std::size_t IndicatorForm::nearest_alternative(const Disjunction& disjunction, const Point& point) const {
  std::vector<double> distances(disjunction.alternatives);
  if (disjunction.kind == Disjunction::Kind::of_set) {
    const auto& [type, members] = original_.sets[disjunction.first];
    for (std::size_t k = 0; k < distances.size(); ++k) {
      for (const auto& member : std::span(members).subspan(k, type))
        distances[k] -= std::abs(point[member.variable]);
    }
  } else {
    for (std::uint32_t k = disjunction.first; k < disjunction.last; ++k) {
      const Row row = model_.polynomials.row(k);
      distances[k - disjunction.first] =
          row.violation_at(activity_of(model_.polynomials, row.terms, point)).value();
    }
  }
  return std::ranges::min_element(distances) - distances.begin();
}

Point IndicatorForm::forward(Point point) const {
  point.resize(model_.size());
  for (const Disjunction& disjunction : disjunctions_) {
    const std::size_t chosen = nearest_alternative(disjunction, point);
    if (disjunction.alternatives == 2) {
      point[disjunction.first_bit] = static_cast<double>(chosen);
    } else {
      point[disjunction.first_bit + chosen] = 1;
    }
  }
  for (const auto& [sum, first, second] : sums_) point[sum] = point[first] + point[second];
  return point;
}

Point IndicatorForm::back(Point point) const {
  point.resize(original_.size());
  return point;
}

}  // namespace kiln
