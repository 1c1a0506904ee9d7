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

void BestBounds::drop_refuted(const Solution& solution) {
  for (const ProvedBound& bound : bounds_) {
    if (solution.is_feasible() && *bound.value > solution.energy) refuted_sources_.push_back(bound.source);
  }
  std::erase_if(bounds_, [&](const ProvedBound& bound) { return is_refuted(bound.source); });
}

Claim claim_for(const Solution& best, const BestBounds& bounds) {
  Claim claim{best.is_feasible() ? Status::feasible : Status::unknown, {}};
  for (const auto& [value, source, tolerance] : bounds.all()) {
    if (best.is_feasible() && *value > best.energy) continue;
    if (*value == kInfinity) return {Status::infeasible, {}, source};
    if (best.is_feasible() && best.energy <= *value + tolerance)
      return {Status::optimal, best.energy, source};
    if (value > claim.bound) claim = {claim.status, value, source};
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
