#include "engine/search/model/anytime_search.hpp"

#include "engine/qubo/descent.hpp"

namespace kiln {
namespace {

constexpr Work kFinishingVariableWork = 20;
constexpr Work kFinishingNeighbourWork = 3;

}  // namespace

Solution finished_solution(const SearchSpace& space, Bits bits, const Stop& stop) {
  space.model().complete(bits);
  return space.original().evaluated(descend(space.original(), std::move(bits), stop));
}

Work finishing_work(const SearchSpace& space) {
  return space.original().size() *
         (kFinishingVariableWork + kFinishingNeighbourWork * space.original().mean_degree());
}

void AnytimeSearch::start_from(const Bits& elite) {
  delivered_ = space_.original().evaluated(elite);
  go_near(elite);
  has_news_ = true;
}

Bits AnytimeSearch::best_bits() const {
  Bits bits = delivered_ ? delivered_->bits : Bits(space_.original().size());
  write_best(bits);
  return bits;
}

std::optional<Solution> AnytimeSearch::advance(const Budget& budget) {
  for (credit_ += budget.work; credit_ > 0; credit_ -= step()) budget.stop.check();
  if (!std::exchange(has_news_, false)) return std::nullopt;
  credit_ -= finishing_work(space_);
  Solution found = finished_solution(space_, best_bits(), budget.stop);
  if (!delivered_ || found.energy <= delivered_->energy) delivered_ = std::move(found);
  return delivered_;
}

std::optional<Bits> AnytimeSearch::salvage() {
  Bits bits = best_bits();
  space_.model().complete(bits);
  return bits;
}

}  // namespace kiln
