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

Claim claim_for(const Solution& best, Bound bound) {
  if (!best.is_feasible())
    return bound == kInfinity ? Claim{Status::infeasible, {}} : Claim{Status::unknown, bound};
  if (!bound || *bound > best.energy) return {Status::feasible, {}};
  return {*bound == best.energy ? Status::optimal : Status::feasible, bound};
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
