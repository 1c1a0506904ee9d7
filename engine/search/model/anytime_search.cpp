#include "engine/search/model/anytime_search.hpp"

#include "engine/model/evaluation.hpp"

namespace kiln {
namespace {

// A step on a model with this many variables and rows misses the caches so often that it takes twice its
// counted work.
constexpr double kLinesToDoubleWork = 7e4;
// On a larger one it takes up to this many times that.
constexpr double kMostWorkFactorOfCaches = 2.8;

// The rows of a recovered model may be millions of pairs, which its searches keep far more tightly.
double work_factor_of_caches(const Views& views) {
  const double lines =
      views.is_qubo() ? 0 : static_cast<double>(views.model().size()) + views.model().row_count();
  return std::min(1 + lines / kLinesToDoubleWork, kMostWorkFactorOfCaches);
}

}  // namespace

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
  const double factor = work_factor_of_caches(views_);
  for (credit_ += budget.work; credit_ > 0; credit_ -= factor * step()) budget.stop.check();
  if (!std::exchange(has_news_, false)) return std::nullopt;
  credit_ -= views_.delivery_work();
  Solution found = best_solution();
  if (!delivered_ || found.score() <= delivered_->score()) delivered_ = std::move(found);
  return delivered_;
}

std::optional<Solution> AnytimeSearch::best_of_unfinished_run() { return best_solution(); }

}  // namespace kiln
