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
            views.exact_model(), [&views](const Values& values) { return views.judge(values); }, seed),
        best_(evaluated(views.exact_model(), views.exact_model().default_values())) {}

  void start_from(const Solution& elite) override { best_ = elite; }

  std::optional<Solution> take_turn(const Budget& budget) override {
    if (budget.snapshot.pool != nullptr) note_incumbent(budget.snapshot.pool->best());
    work_ += tree_.advance(budget.work, budget.stop);
    take_solution();
    if (work_ < kTreeOpeningWork && !tree_.is_finished()) return std::nullopt;
    return std::exchange(has_news_, false) ? std::optional(best_) : std::nullopt;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    take_solution();
    return best_;
  }

  [[nodiscard]] Bound bound() const override { return tree_.bound(); }
  [[nodiscard]] Outlook outlook() const override {
    return {tree_.is_finished() ? Outlook::Proof::none : Outlook::Proof::possible};
  }

 private:
  // The energy of a QUBO may differ from the objective of its recovered model.
  void note_incumbent(const Solution& given) {
    const Score known =
        views_.is_exact_model_recovered() ? views_.forward(View::exact_model, given).score() : given.score();
    if (known.violation == 0) tree_.note_incumbent(known.energy);
  }

  void take_solution() {
    std::optional<Values> values = tree_.take_solution();
    if (!values || views_.judge(*values) > views_.judge(best_.values)) return;
    best_ = evaluated(views_.exact_model(), std::move(*values));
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
      views.exact_model().size() <= kMostTreeVariables && views.exact_model().term_count() <= kMostTreeTerms;
  if (!is_small || !views.may_end_with_proof()) return Role::absent;
  // A plain QUBO has its own prover.
  if (views.given().qubo() != nullptr && !views.is_exact_model_recovered()) return Role::absent;
  if (views.settings().proves) return Role::keeps_full_share;
  // The searches of a QUBO find its optimum sooner.
  return views.is_exact_model_recovered() ? Role::starts_late : Role::starts_in_opening;
}

SearchFactory tree_search(const Views& views) { return copies_of<TreeSearchMethod>(views); }

}  // namespace kiln
