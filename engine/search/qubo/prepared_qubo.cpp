#include "engine/search/qubo/prepared_qubo.hpp"

#include "engine/exact/proof.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/qubo/whole_weights.hpp"

namespace kiln {

PreparedQubo::PreparedQubo(const Qubo& qubo, const SearchSettings& settings, const Stop& stop)
    : qubo_(qubo), stop_(stop), whole_weights_(in_whole_weights(qubo)), presolved_(original()) {
  if (settings.uses(kPresolve)) presolve();
}

void PreparedQubo::presolve() {
  presolved_ = Presolved(original(), stop_);
  if (presolved().size() == 0) {
    // Unless the weights have a unit, that was in rounded sums, and a proof takes a second, exact pass.
    std::optional<Bits> optimum =
        qubo_.unit() != 0 ? presolved_.extend({}) : optimum_by_exact_presolve(qubo_, stop_);
    shortcut_ =
        optimum ? Shortcut{qubo_.evaluated(std::move(*optimum)), true} : Shortcut{extended({}), false};
    if (!shortcut_->proved_optimal) presolved_ = Presolved(original());
  } else if (qubo_.outgrows_doubles() && presolved().size() <= kLargestExactSize) {
    // Presolve has decided nearly everything on sums that lose whole units. The search may decide better.
    presolved_ = Presolved(original());
  }
}

Solution PreparedQubo::restricted(const Bits& bits) const {
  return presolved().evaluated(presolved_.restrict(bits));
}

Solution PreparedQubo::extended(const Solution& of_presolved) const {
  // Where doubles lose whole units, the search cannot see the last of the way down.
  if (qubo_.outgrows_doubles())
    return qubo_.evaluated(descend(qubo_, presolved_.extend(of_presolved.bits), stop_));
  return presolved_.changed() || whole_weights_ ? qubo_.evaluated(presolved_.extend(of_presolved.bits))
                                                : of_presolved;
}

}  // namespace kiln
