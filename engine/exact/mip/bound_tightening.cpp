#include "engine/exact/mip/bound_tightening.hpp"

#include "engine/model/objective_bound.hpp"
#include "engine/transform/linearize/trust_limits.hpp"

namespace kiln {

BoundTightening::BoundTightening(const IntegerModel& model, const MipSolver& solver)
    : model_(model), relaxation_(model, solver), domains_(model.domains()) {}

Work BoundTightening::advance(Energy incumbent, Work work, const Stop& stop) {
  relaxation_.hold_objective_below(incumbent);
  const std::vector<Domain> implied = implied_domains(model_, incumbent);
  for (Variable v = 0; v < model_.size(); ++v) domains_[v] = domains_[v].within(implied[v]);
  Work spent = 0;
  while (spent < work && has_work(incumbent)) {
    Domain& domain = domains_[next_];
    if (!is_too_wide_to_trust(domain)) {
      ++next_;
      is_at_upper_bound_ = true;
      continue;
    }
    relaxation_.aim_at(next_, is_at_upper_bound_ ? -1 : 1);
    const LinearRelaxation::Result result = relaxation_.solve(domains_, basis_, stop);
    spent += result.work;
    if (result.is_unfinished) continue;
    if (result.bound && std::abs(result.bound->value()) < 0.5 * Domain::kNoBound) {
      // Rounding to a double never takes a number past the next whole one, so this stays a bound.
      const auto least = static_cast<std::int64_t>(std::ceil(result.bound->value()));
      domain = domain.within(is_at_upper_bound_ ? Domain{-Domain::kNoBound, -least}
                                                : Domain{least, Domain::kNoBound});
    }
    if (!is_at_upper_bound_ && is_too_wide_to_trust(domain)) failed_incumbent_ = incumbent;
    is_at_upper_bound_ = !is_at_upper_bound_;
  }
  return spent;
}

}  // namespace kiln
