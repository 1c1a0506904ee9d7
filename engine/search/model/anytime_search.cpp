#include "engine/search/model/anytime_search.hpp"

#include "engine/model/evaluation.hpp"

namespace kiln {

void AnytimeSearch::start_from(const Solution& elite) {
  delivered_ = elite;
  move_to(elite.values);
  has_news_ = true;
}

Solution AnytimeSearch::best_solution() const {
  Values values = delivered_ ? delivered_->values : views_.model().default_values();
  write_best_values(values);
  return evaluated(views_.model(), std::move(values));
}

std::optional<Solution> AnytimeSearch::take_turn(const Budget& budget) {
  for (credit_ += budget.work; credit_ > 0; credit_ -= step()) budget.stop.check();
  if (!std::exchange(has_news_, false)) return std::nullopt;
  credit_ -= views_.delivery_work();
  Solution found = best_solution();
  if (!delivered_ || found.score() <= delivered_->score()) delivered_ = std::move(found);
  return delivered_;
}

std::optional<Solution> AnytimeSearch::best_of_unfinished_run() { return best_solution(); }

}  // namespace kiln
