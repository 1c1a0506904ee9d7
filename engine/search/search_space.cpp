#include "engine/search/search_space.hpp"

#include "engine/exact/proof.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/qubo/whole_weights.hpp"
#include "engine/search/model/state/compiled_model.hpp"

namespace kiln {
namespace {

// A problem is dense from this mean degree on, if a variable is also coupled to one in so many others.
constexpr double kLeastDenseDegree = 60;
constexpr double kMostVariablesPerNeighbour = 40;

}  // namespace

SearchSpace::SearchSpace(const Qubo& qubo, const Penalties& model, SearchSettings settings, const Stop& stop)
    : qubo_(qubo),
      model_(model),
      settings_(std::move(settings)),
      stop_(stop),
      whole_weights_(in_whole_weights(qubo)),
      presolved_(original()),
      structure_(original(), model) {
  if (settings_.uses(kPresolve)) presolve();
}

void SearchSpace::presolve() {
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

std::shared_ptr<const CompiledModel> SearchSpace::compiled_model() const {
  if (!compiled_model_) compiled_model_ = std::make_shared<const CompiledModel>(model_, stop_);
  return compiled_model_;
}

bool SearchSpace::is_dense() const {
  const double degree = presolved().mean_degree();
  return degree > kLeastDenseDegree && presolved().size() < kMostVariablesPerNeighbour * degree;
}

Solution SearchSpace::restricted(const Bits& bits) const {
  return presolved().evaluated(presolved_.restrict(bits));
}

Solution SearchSpace::extended(const Solution& of_presolved) const {
  // Where doubles lose whole units, the search cannot see the last of the way down.
  if (qubo_.outgrows_doubles())
    return qubo_.evaluated(descend(qubo_, presolved_.extend(of_presolved.bits), stop_));
  return presolved_.changed() || whole_weights_ ? qubo_.evaluated(presolved_.extend(of_presolved.bits))
                                                : of_presolved;
}

}  // namespace kiln
