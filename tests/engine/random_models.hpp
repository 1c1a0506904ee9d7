#pragma once

#include <functional>
#include <optional>

#include "engine/model/model_builder.hpp"
#include "tests/support.hpp"

// Small random models, with a brute-force solver that shares no arithmetic with the engine: its sums are
// exact, in 128-bit fixed point.
namespace kiln {

struct PlainModel {
  struct PlainTerm {
    double coefficient;
    std::vector<Variable> factors;
  };
  using PlainSum = std::vector<PlainTerm>;
  struct PlainRow {
    PlainSum terms;
    double lower = -kInfinity;
    double upper = kInfinity;
    double linear_cost = 0;  // A row without costs is hard.
    double quadratic_cost = 0;

    [[nodiscard]] bool is_hard() const { return linear_cost + quadratic_cost == 0; }
  };
  struct Worth {
    bool is_feasible = true;
    Int128 polynomial = 0;
    long double soft_costs = 0;

    [[nodiscard]] long double objective() const { return from_fixed(polynomial) + soft_costs; }
    [[nodiscard]] long double above(const Worth& other) const {
      return from_fixed(polynomial - other.polynomial) + (soft_costs - other.soft_costs);
    }
  };

  // Every coefficient of these tests is a multiple of 2^-kFractionBits.
  static constexpr int kFractionBits = 80;
  static Int128 fixed(double value) { return static_cast<Int128>(std::ldexp(value, kFractionBits)); }
  static long double from_fixed(Int128 value) {
    return std::ldexp(static_cast<long double>(value), -kFractionBits);
  }

  static Int128 sum_of(const PlainSum& terms, const Values& values) {
    Int128 total = 0;
    for (const PlainTerm& term : terms) {
      Int128 product = fixed(term.coefficient);
      for (const Variable v : term.factors) product *= values[v];
      total += product;
    }
    return total;
  }

  [[nodiscard]] Worth worth_of(const Values& values) const {
    Worth worth{true, sum_of(objective, values)};
    for (const PlainRow& row : rows) {
      const Int128 activity = sum_of(row.terms, values);
      const Int128 beyond = std::max(std::isinf(row.lower) ? 0 : fixed(row.lower) - activity,
                                     std::isinf(row.upper) ? 0 : activity - fixed(row.upper));
      if (beyond <= fixed(kFeasibilityTolerance)) continue;
      worth.is_feasible &= !row.is_hard();
      worth.soft_costs += from_fixed(beyond) * (row.linear_cost + row.quadratic_cost * from_fixed(beyond));
    }
    return worth;
  }

  void for_each_point(const std::function<void(const Values&)>& visit) const {
    Values values;
    for (const Domain& domain : domains) values.push_back(domain.lower);
    for (Variable v = 0; v < values.size() || v == 0;) {
      visit(values);
      for (v = 0; v < values.size() && (values[v] += domains[v].step) > domains[v].upper; ++v)
        values[v] = domains[v].lower;
      if (values.empty()) return;
    }
  }

  // Nothing if no point is feasible.
  [[nodiscard]] std::optional<Worth> optimum() const {
    std::optional<Worth> best;
    for_each_point([&](const Values& values) {
      const Worth worth = worth_of(values);
      if (worth.is_feasible && (!best || worth.above(*best) < 0)) best = worth;
    });
    return best;
  }

  // The engine gets the bounds of the first `hidden_bounds` integers only as rows, after all the others.
  [[nodiscard]] IntegerModel build(std::size_t hidden_bounds = 0) const {
    ModelBuilder builder;
    std::vector<PlainRow> all_rows = rows;
    for (const Domain& domain : domains) {
      const bool is_hidden = domain.steps() > 1 && all_rows.size() < rows.size() + hidden_bounds;
      const Variable v = builder.add_variable(is_hidden ? Domain::between(-kInfinity, kInfinity) : domain);
      if (is_hidden)
        all_rows.push_back(
            {{{1, {v}}}, static_cast<double>(domain.lower), static_cast<double>(domain.upper)});
    }
    for (const PlainTerm& term : objective) builder.add_to_objective(term.coefficient, term.factors);
    Polynomial sum;
    for (const PlainRow& row : all_rows) {
      for (const PlainTerm& term : row.terms) sum.add(term.coefficient, term.factors);
      builder.add_row(sum, row.is_hard()
                               ? RowLimits{row.lower, row.upper}
                               : RowLimits::soft(row.lower, row.upper, row.linear_cost, row.quadratic_cost));
    }
    return std::move(builder).build();
  }

  std::vector<Domain> domains;
  PlainSum objective{};
  std::vector<PlainRow> rows{};
};

class RandomModels {
 public:
  explicit RandomModels(std::uint64_t seed) : random_(seed) {}

  // Each model has its own kind of numbers and its own highest degree, and a mix of the kinds of row.
  PlainModel next() {
    numbers_ = static_cast<Numbers>(random_.below(3));
    degree_ = random_.coin() ? 1 : 2 + random_.below(2);
    model_ = {};
    for (std::int64_t points = 1; points < kFewestPoints; points *= model_.domains.back().steps() + 1)
      model_.domains.push_back(domain());
    model_.objective = sum(random_.below(2 * model_.domains.size()), random_.coin() ? 2 : degree_);
    model_.objective.push_back({coefficient(), {}});
    witness_ = point();
    const bool has_soft_rows = random_.below(3) == 0;
    for (std::size_t rows = random_.below(5); rows > 0; --rows) {
      PlainModel::PlainRow& row = model_.rows.emplace_back(random_.below(5) == 0 ? big_m_row() : usual_row());
      if (has_soft_rows && random_.coin())
        (random_.coin() ? row.linear_cost : row.quadratic_cost) = std::abs(coefficient()) + 1;
    }
    return model_;
  }

  // Within the domains of the latest model.
  Values point() {
    Values values;
    for (const Domain& each : model_.domains)
      values.push_back(each.lower + each.step * random_.below(each.steps() + 1));
    return values;
  }

 private:
  enum class Numbers { whole, decimal, twelve_orders_of_magnitude };
  static constexpr std::int64_t kFewestPoints = 60;

  Domain domain() {
    const std::uint32_t kind = random_.below(5);
    const std::int64_t lower = static_cast<std::int64_t>(random_.below(9)) - 5;
    return kind < 2 ? Domain::binary() : kind == 2 ? Domain::spin() : Domain{lower, lower + random_.below(7)};
  }

  double coefficient() {
    const double sign = random_.coin() ? 1 : -1;
    if (numbers_ == Numbers::twelve_orders_of_magnitude)
      return sign * std::pow(10, 12 * random_.uniform() - 6);
    return sign * (1 + random_.below(9)) / (numbers_ == Numbers::decimal ? 10 : 1);
  }

  PlainModel::PlainSum sum(std::size_t terms, std::size_t degree) {
    PlainModel::PlainSum all(terms);
    for (PlainModel::PlainTerm& term : all) {
      term = {coefficient(), std::vector<Variable>(1 + random_.below(degree))};
      for (Variable& v : term.factors) v = random_.below(model_.domains.size());
    }
    return all;
  }

  // Its bound is the activity at some point, as nearly as a double can say it. That is then left as it is,
  // loosened, or moved to the very edge of the tolerance, give or take a last digit.
  PlainModel::PlainRow usual_row() {
    PlainModel::PlainRow row{sum(1 + random_.below(5), degree_)};
    const auto activity = static_cast<double>(
        PlainModel::from_fixed(PlainModel::sum_of(row.terms, random_.below(3) == 0 ? point() : witness_)));
    const std::uint32_t kind = random_.below(4);
    const auto bound = [&](double outwards) {
      if (kind < 2) return activity + (kind == 0 ? 0 : outwards * std::abs(coefficient()));
      const double edge = activity - outwards * kFeasibilityTolerance;
      return kind == 2 ? edge : std::nextafter(edge, random_.coin() ? kInfinity : -kInfinity);
    };
    const std::uint32_t sense = random_.below(4);
    if (sense != 0) row.lower = on_grid(bound(-1));
    if (sense != 1) row.upper = sense == 2 ? row.lower : std::max(row.lower, on_grid(bound(1)));
    return row;
  }

  PlainModel::PlainRow big_m_row() {
    PlainModel::PlainRow row{sum(1 + random_.below(3), 1), -kInfinity, 0};
    row.terms.push_back({-std::pow(10, 4 + random_.below(7)), {random_.below(model_.domains.size())}});
    return row;
  }

  static double on_grid(double value) {
    return static_cast<double>(PlainModel::from_fixed(PlainModel::fixed(value)));
  }

  Random random_;
  Numbers numbers_ = Numbers::whole;
  std::size_t degree_ = 1;
  PlainModel model_;
  Values witness_;
};

// With assertions and sanitizers, the engine is over ten times slower.
inline int model_trials(int in_release) {
#ifdef NDEBUG
  return in_release;
#else
  return in_release / 10;
#endif
}

}  // namespace kiln
