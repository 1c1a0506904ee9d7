#include "engine/search/model/tree_search_method.hpp"

#include "engine/exact/tree_search.hpp"
#include "engine/model/evaluation.hpp"

namespace kiln {
namespace {

// Interval bounds are weak, so beyond these sizes a tree would only take time from the other searches.
constexpr Variable kMostTreeVariables = 100;
constexpr std::size_t kMostTreeTerms = 20'000;
// It delivers nothing before it has finished or done this much, which keeps the opening going for that long.
constexpr Work kTreeOpeningWork = 4e6;

class TreeSearchMethod final : public Search {
 public:
  TreeSearchMethod(const Views& views, std::uint64_t seed)
      : views_(views),
        tree_(
            views.model(), [&views](const Values& values) { return views.score_as_given(values); }, seed),
        best_(evaluated(views.model(), views.model().default_values())) {}

  void start_from(const Solution& elite) override { best_ = elite; }

  std::optional<Solution> advance(const Budget& budget) override {
    if (budget.incumbent) tree_.note_incumbent(*budget.incumbent);
    work_ += tree_.advance(budget.work, budget.stop);
    take_solution();
    if (work_ < kTreeOpeningWork && !tree_.is_finished()) return std::nullopt;
    return std::exchange(has_news_, false) ? std::optional(best_) : std::nullopt;
  }

  std::optional<Solution> salvage() override {
    take_solution();
    return best_;
  }

  [[nodiscard]] Bound bound() const override { return tree_.bound(); }
  [[nodiscard]] bool can_prove() const override { return !tree_.is_finished(); }

 private:
  void take_solution() {
    std::optional<Values> values = tree_.take_solution();
    if (!values || views_.score_as_given(*values) > views_.score_as_given(best_.values)) return;
    best_ = evaluated(views_.model(), std::move(*values));
    has_news_ = true;
  }

  const Views& views_;
  TreeSearch tree_;
  Solution best_;
  bool has_news_ = true;
  Work work_ = 0;
};

}  // namespace

Role tree_search_role(const Views& views) {
  const bool is_small =
      views.model().size() <= kMostTreeVariables && views.model().term_count() <= kMostTreeTerms;
  if (!views.is_model_given() || !is_small) return Role::absent;
  return views.settings().proves ? Role::keeps_full_share : Role::starts_in_opening;
}

SearchFactory tree_search(const Views& views) {
  return [&views](std::uint64_t seed) { return std::make_unique<TreeSearchMethod>(views, seed); };
}

}  // namespace kiln
