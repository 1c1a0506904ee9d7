#include "engine/search/model/anytime_search.hpp"

#include "engine/qubo/descent.hpp"

namespace kiln {
namespace {

constexpr Work kFinishingVariableWork = 20;
constexpr Work kFinishingNeighbourWork = 3;

}  // namespace

Solution finished_solution(const SearchSpace& space, Bits bits, const Stop& stop) {
  space.model().complete(bits);
  return space.whole().evaluated(descend(space.whole(), std::move(bits), stop));
}

Work finishing_work(const SearchSpace& space) {
  return space.whole().size() *
         (kFinishingVariableWork + kFinishingNeighbourWork * space.whole().mean_degree());
}

void ContinuousSearch::start_from(const Bits& elite) {
  delivered_ = space_.whole().evaluated(elite);
  go_near(elite);
  has_news_ = true;
}

Bits ContinuousSearch::best_bits() const {
  Bits bits = delivered_ ? delivered_->bits : Bits(space_.whole().size());
  write_best(bits);
  return bits;
}

std::optional<Solution> ContinuousSearch::advance(const Budget& budget) {
  for (credit_ += budget.work; credit_ > 0; credit_ -= step()) budget.stop.check();
  if (!std::exchange(has_news_, false)) return std::nullopt;
  credit_ -= finishing_work(space_);
  Solution found = finished_solution(space_, best_bits(), budget.stop);
  if (!delivered_ || found.energy <= delivered_->energy) delivered_ = std::move(found);
  return delivered_;
}

std::optional<Bits> ContinuousSearch::salvage() {
  Bits bits = best_bits();
  space_.model().complete(bits);
  return bits;
}

}  // namespace kiln
