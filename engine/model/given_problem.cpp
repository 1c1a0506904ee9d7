#include "engine/model/given_problem.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/model/model_builder.hpp"

namespace kiln {
namespace {

// With reals, a bound is for the solutions whose rows hold exactly. One that uses their tolerance, such as a
// start with rounded values, may be better by about this share of its objective, or of 1.
constexpr double kGainFromTolerance = 1e-5;

bool refutes(const Solution& solution, Energy bound) {
  const double gain =
      solution.point.empty() ? 0 : kGainFromTolerance * std::max(std::abs(solution.energy.value()), 1.0);
  return solution.is_feasible() && bound > solution.energy + gain;
}

}  // namespace

std::string_view name_of(Status status) {
  constexpr std::string_view kNames[] = {"optimal", "feasible", "infeasible", "unknown"};
  return kNames[static_cast<int>(status)];
}

std::optional<double> Claim::bound_as_double() const {
  if (!bound) return std::nullopt;
  const bool was_rounded_up = bound->remainder() < 0 && status != Status::optimal;
  return was_rounded_up ? std::nextafter(bound->value(), -kInfinity) : bound->value();
}

void BestBounds::offer(ProvedBound bound) {
  if (!bound.value || is_refuted(bound.source)) return;
  const auto known = std::find_if(bounds_.begin(), bounds_.end(),
                                  [&](const ProvedBound& each) { return each.source == bound.source; });
  if (known == bounds_.end()) return bounds_.push_back(std::move(bound));
  if (bound.value > known->value) *known = std::move(bound);
}

std::vector<std::string> BestBounds::sources_refuted_by(const Solution& solution) const {
  std::vector<std::string> sources;
  for (const ProvedBound& bound : bounds_) {
    if (refutes(solution, *bound.value)) sources.push_back(bound.source);
  }
  return sources;
}

void BestBounds::distrust(const std::string& source) {
  if (!is_refuted(source)) refuted_sources_.push_back(source);
  std::erase_if(bounds_, [&](const ProvedBound& bound) { return bound.source == source; });
}

Claim claim_for(const Solution& best, const BestBounds& bounds) {
  Claim claim{best.is_feasible() ? Status::feasible : Status::unknown, {}};
  for (const auto& [value, source, tolerance, is_floating] : bounds.all()) {
    if (refutes(best, *value)) continue;
    if (*value == kInfinity) return {Status::infeasible, {}, source, is_floating};
    if (best.is_feasible() && best.energy <= *value + tolerance)
      return {Status::optimal, best.energy, source, is_floating};
    if (value > claim.bound) claim = {claim.status, value, source, is_floating};
  }
  return claim;
}

MixedModel GivenProblem::as_mixed() const {
  if (qubo_ == nullptr) return mixed_ != nullptr ? *mixed_ : kiln::as_mixed(*model_);
  ModelBuilder builder;
  for (Variable v = 0; v < qubo_->size(); ++v) builder.add_variable(Domain::binary());
  builder.share_quadratic_part({std::shared_ptr<const void>(), qubo_});
  return kiln::as_mixed(std::move(builder).build());
}

Solution GivenProblem::checked(Solution solution) const {
  if (qubo_ != nullptr) return qubo_->evaluated(std::move(solution.bits));
  if (mixed_ != nullptr) return checked_at(std::move(solution.point));
  check_domains(*model_, solution.values);
  return evaluated(*model_, std::move(solution.values));
}

Solution GivenProblem::checked_at(Point point) const {
  if (qubo_ != nullptr) return qubo_->evaluated({point.begin(), point.end()});
  if (mixed_ == nullptr) {
    check_ranges(as_mixed(), point);
    return evaluated(*model_, values_of(point));
  }
  check_ranges(*mixed_, point);
  return evaluated(*mixed_, std::move(point));
}

Solution GivenProblem::default_solution() const {
  if (mixed_ != nullptr) return evaluated(*mixed_, mixed_->default_point());
  return qubo_ != nullptr ? qubo_->evaluated(Bits(qubo_->size()))
                          : evaluated(*model_, model_->default_values());
}

}  // namespace kiln
