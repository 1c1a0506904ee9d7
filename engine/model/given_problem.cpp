#include "engine/model/given_problem.hpp"

#include "engine/model/evaluation.hpp"

namespace kiln {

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
    if (solution.is_feasible() && *bound.value > solution.energy) sources.push_back(bound.source);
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
    if (best.is_feasible() && *value > best.energy) continue;
    if (*value == kInfinity) return {Status::infeasible, {}, source, is_floating};
    if (best.is_feasible() && best.energy <= *value + tolerance)
      return {Status::optimal, best.energy, source, is_floating};
    if (value > claim.bound) claim = {claim.status, value, source, is_floating};
  }
  return claim;
}

Solution GivenProblem::checked(Solution solution) const {
  if (qubo_ != nullptr) return qubo_->evaluated(std::move(solution.bits));
  check_domains(*model_, solution.values);
  return evaluated(*model_, std::move(solution.values));
}

Solution GivenProblem::default_solution() const {
  return qubo_ != nullptr ? qubo_->evaluated(Bits(qubo_->size()))
                          : evaluated(*model_, model_->default_values());
}

}  // namespace kiln
