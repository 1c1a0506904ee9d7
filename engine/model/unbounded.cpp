#include "engine/model/unbounded.hpp"

#include <functional>

#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

// A search that has run far out is near a ray, but seldom on it. So a direction longer than this is also
// tried rounded, with its largest entry at each of these lengths.
constexpr std::int64_t kLongDirection = 10'000;
constexpr double kRoundedLengths[] = {1, 2, 3, 4, 5, 6, 7, 60, 2520};

// A sum of terms at the point `origin` + t * `direction`, as a polynomial in t.
class RayPolynomial {
 public:
  RayPolynomial(const Values& origin, const Values& direction) : origin_(origin), direction_(direction) {}

  void add(Energy coefficient, std::span<const Variable> factors) {
    if (std::all_of(factors.begin(), factors.end(), [&](Variable v) { return direction_[v] == 0; })) return;
    std::vector<Energy> product{coefficient};
    for (const Variable v : factors) {
      product.emplace_back();
      for (std::size_t power = product.size(); power-- > 0;) {
        product[power] = product[power].exactly_times(static_cast<double>(origin_[v]));
        if (power > 0) product[power] += product[power - 1].exactly_times(static_cast<double>(direction_[v]));
      }
    }
    by_power_.resize(std::max(by_power_.size(), product.size()));
    for (std::size_t power = 1; power < product.size(); ++power) by_power_[power] += product[power];
  }

  [[nodiscard]] bool never_rises() const {
    return std::all_of(by_power_.begin(), by_power_.end(),
                       [](Energy coefficient) { return coefficient <= 0; });
  }
  [[nodiscard]] bool never_falls() const {
    return std::all_of(by_power_.begin(), by_power_.end(),
                       [](Energy coefficient) { return coefficient >= 0; });
  }
  [[nodiscard]] bool falls_without_limit() const {
    const auto leading = std::find_if(by_power_.rbegin(), by_power_.rend(), [](Energy c) { return c != 0; });
    return leading != by_power_.rend() && *leading < 0;
  }

 private:
  const Values& origin_;
  const Values& direction_;
  std::vector<Energy> by_power_;  // The constant is left at 0.
};

void refuse_unbounded_variable(const IntegerModel& model) {
  // Whether anything but the linear objective can get worse as a variable rises, and as it falls.
  Bits is_held_down(model.size());
  Bits is_held_up(model.size());
  const auto hold = [&](const ModelTerm& term, bool has_lower, bool has_upper) {
    for (const Variable v : model.factors(term)) {
      is_held_down[v] |= term.degree > 1 || (term.coefficient > 0 ? has_upper : has_lower) ? 1 : 0;
      is_held_up[v] |= term.degree > 1 || (term.coefficient > 0 ? has_lower : has_upper) ? 1 : 0;
    }
  };
  for (const ModelTerm& term : model.higher_terms()) hold(term, true, true);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    for (const ModelTerm& term : row.terms) hold(term, row.has_lower(), row.has_upper());
  }
  const Qubo& quadratic = model.quadratic_part();
  for (Variable v = 0; v < model.size(); ++v) {
    if (quadratic.degree(v) > 0) continue;
    if (quadratic.linear(v) < 0 && !model.domain(v).has_upper() && is_held_down[v] == 0)
      refuse_as_unbounded(model, v, true);
    if (quadratic.linear(v) > 0 && !model.domain(v).has_lower() && is_held_up[v] == 0)
      refuse_as_unbounded(model, v, false);
  }
}

bool is_improving_ray(const IntegerModel& model, const Values& feasible, const Values& direction) {
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    RayPolynomial activity(feasible, direction);
    for (const ModelTerm& term : row.terms) activity.add(model.exact_coefficient(term), model.factors(term));
    if ((row.has_upper() && !activity.never_rises()) || (row.has_lower() && !activity.never_falls()))
      return false;
  }
  RayPolynomial objective(feasible, direction);
  model.for_each_objective_term(
      [&](Energy coefficient, std::span<const Variable> factors) { objective.add(coefficient, factors); });
  return objective.falls_without_limit();
}

}  // namespace

void refuse_as_unbounded(const IntegerModel& model, Variable v, bool rises) {
  throw UnboundedError("the objective is unbounded: it improves without limit as " + model.name(v) +
                       (rises ? " rises; give that an upper bound" : " falls; give that a lower bound"));
}

void refuse_if_unbounded(const IntegerModel& model, const Values& earlier, const Values& feasible) {
  if (std::all_of(model.domains().begin(), model.domains().end(), std::mem_fn(&Domain::is_bounded))) return;
  refuse_unbounded_variable(model);
  Values direction(model.size());
  Variable fastest = 0;
  for (Variable v = 0; v < model.size(); ++v) {
    const std::int64_t change = feasible[v] - earlier[v];
    if (change > 0 ? model.domain(v).has_upper() : model.domain(v).has_lower()) continue;
    direction[v] = std::clamp(change, -Domain::kNoBound, Domain::kNoBound);
    if (std::abs(direction[v]) > std::abs(direction[fastest])) fastest = v;
  }
  const std::int64_t length = std::abs(direction[fastest]);
  bool is_unbounded = length > 0 && is_improving_ray(model, feasible, direction);
  for (const double rounded_length : kRoundedLengths) {
    if (is_unbounded || length < kLongDirection) break;
    Values rounded = direction;
    for (std::int64_t& entry : rounded)
      entry = std::llround(static_cast<double>(entry) * rounded_length / static_cast<double>(length));
    is_unbounded = is_improving_ray(model, feasible, rounded);
  }
  if (is_unbounded) refuse_as_unbounded(model, fastest, direction[fastest] > 0);
}

std::optional<Variable> runaway_variable(const MixedModel& model, const Point& point) {
  // No search goes beyond 2^53, and one that follows a ray ends within a small factor of that.
  constexpr double kRunawayValue = 0x1p47;
  for (Variable v = 0; v < model.size(); ++v) {
    const Interval range = model.variables[v].range();
    if (std::abs(point[v]) > kRunawayValue && std::isinf(point[v] > 0 ? range.upper : range.lower)) return v;
  }
  return std::nullopt;
}

}  // namespace kiln
