#include "engine/transform/presolve/qubo/prepared_qubo.hpp"

#include "engine/qubo/descent.hpp"
#include "engine/qubo/enumeration.hpp"
#include "engine/qubo/whole_weights.hpp"

namespace kiln {
namespace {

// If presolve leaves less than this share of the variables, stronger reductions are likely to do more.
constexpr double kPromisingShareLeft = 0.9;

}  // namespace

PreparedQubo::PreparedQubo(const Qubo& qubo, Reductions reductions, const Stop& stop)
    : qubo_(qubo), stop_(stop), whole_weights_(in_whole_weights(qubo)), presolved_(original()) {
  if (reductions == Reductions::none) return;
  presolve();
  if (reductions == Reductions::also_of_max_cut && !shortcut_ && !qubo_.outgrows_doubles() &&
      !stop_.requested())
    reduce_max_cut_form();
}

void PreparedQubo::presolve() {
  presolved_ = Presolved(original(), stop_);
  if (presolved().size() == 0) {
    // Unless the weights have a unit, that was in rounded sums, and a proof takes a second, exact pass.
    std::optional<Bits> optimum =
        qubo_.unit() != 0 ? presolved_.back({}) : optimum_by_exact_presolve(qubo_, stop_);
    shortcut_ = optimum ? Shortcut{qubo_.evaluated(std::move(*optimum)), true}
                        : Shortcut{qubo_.evaluated(back({})), false};
    if (!shortcut_->proved_optimal) presolved_ = Presolved(original());
  } else if (qubo_.outgrows_doubles() && presolved().size() <= kLargestExactSize) {
    // Presolve has decided nearly everything on sums that lose whole units. The search may decide better.
    presolved_ = Presolved(original());
  }
}

void PreparedQubo::reduce_max_cut_form() {
  try {
    cut_reduced_ =
        maxcut::ReducedQubo::of(presolved(), presolved().size() < kPromisingShareLeft * qubo_.size(), stop_);
  } catch (const Interrupted&) {
    // What presolve has done still counts.
  }
  if (presolved().size() > 0) return;
  shortcut_ = Shortcut{qubo_.evaluated(back({})), qubo_.unit() != 0};
  if (!shortcut_->proved_optimal) cut_reduced_.reset();
}

Bits PreparedQubo::forward(const Bits& bits) const {
  Bits kept = presolved_.forward(bits);
  return cut_reduced_ ? cut_reduced_->forward(kept) : kept;
}

Bits PreparedQubo::back(const Bits& of_presolved) const {
  Bits bits = presolved_.back(cut_reduced_ ? cut_reduced_->back(of_presolved) : of_presolved);
  // Where doubles lose whole units, the search cannot see the last of the way down.
  return qubo_.outgrows_doubles() ? descend(qubo_, std::move(bits), stop_) : bits;
}

}  // namespace kiln
