#include <deque>

#include "engine/decompose/decomposition.hpp"
#include "engine/decompose/moves/move_walker.hpp"

namespace kiln {
namespace {

// In a slice, a built-in sampler goes on until each worker has done this much.
constexpr Work kWorkOfMoveSlice = 2e6;

class MoveDecomposition final : public Method {
 public:
  MoveDecomposition(const Views& views, Decomposer decomposer, std::uint64_t seed)
      : views_(views),
        view_(views.has(View::model) ? View::model : View::exact_model),
        decomposer_(std::move(decomposer)),
        columns_(view_ == View::model ? views.model() : views.exact_model()),
        routes_(views) {
    if (decomposer_.watcher) watcher_ = std::bind_front(&MoveDecomposition::show, this);
    for (std::size_t k = 0; k < decomposer_.workers(views); ++k)
      walkers_.emplace_back(columns_, routes_, decomposer_.sampler, watcher_, Random::derive(seed, k));
  }

  Delivery advance(const Budget& budget) override;
  Delivery salvage() override;

 private:
  void walk(std::size_t worker, const Stop& stop);
  void show(const Qubo& qubo, const moves::MoveSubproblem& subproblem, std::span<const Variable> bits,
            const Values& values) const;

  const Views& views_;
  View view_;
  Decomposer decomposer_;
  moves::Columns columns_;
  moves::Routes routes_;
  moves::MoveWalker::Watcher watcher_;
  std::deque<moves::MoveWalker> walkers_;
  std::optional<Score> best_seen_;  // In the given problem.
  std::size_t subproblems_ = 0;
  std::vector<Work> works_;
};

void MoveDecomposition::walk(std::size_t worker, const Stop& stop) {
  const DecompositionSettings& settings = decomposer_.settings;
  const std::size_t share = settings.share_of_rest(subproblems_, worker, walkers_.size());
  const bool is_built_in = decomposer_.sampler.calls() == Calls::as_earned;
  for (std::size_t solved = 0; solved < share; ++solved) {
    const bool has_had_pass = solved >= (settings.partition_only ? kLeastSubproblemsAlone : 1);
    if (has_had_pass && (!is_built_in || works_[worker] >= kWorkOfMoveSlice)) break;
    walkers_[worker].solve_next(
        settings.partition_only && settings.has_limit() ? std::optional(share - solved) : std::nullopt, stop);
    works_[worker] += walkers_[worker].take_work();
  }
}

Delivery MoveDecomposition::advance(const Budget& budget) {
  const Solution& best = budget.snapshot.pool->best();
  if (!best_seen_ || best.score() < *best_seen_) {
    const Values start = views_.forward(view_, best).values;
    for (moves::MoveWalker& walker : walkers_) walker.start_from(start);
    best_seen_ = best.score();
  }
  works_.assign(walkers_.size(), 0);
  decomposer_.for_each_worker(walkers_.size(), [&](std::size_t worker) { walk(worker, budget.stop); });
  Delivery delivery = salvage();
  for (const Work work : works_) delivery.work += work;
  delivery.work_of_threads = works_;
  delivery.energy_in_hand = best_seen_->energy;
  return delivery;
}

Delivery MoveDecomposition::salvage() {
  Delivery delivery;
  for (moves::MoveWalker& walker : walkers_) {
    delivery.counters.add(walker.take_counters());
    const std::optional<Values> found = walker.take_improvement();
    if (!found) continue;
    delivery.finds.push_back({views_.back_without_descent(view_, *found)});
    best_seen_ = std::min(*best_seen_, delivery.finds.back().solution.score());
  }
  subproblems_ += delivery.counters["subproblems"];
  return delivery;
}

// A move is told by what it alone changes in the given problem.
void MoveDecomposition::show(const Qubo& qubo, const moves::MoveSubproblem& subproblem,
                             std::span<const Variable> bits, const Values& values) const {
  const auto given_values = [&](const Values& of_model) {
    const Solution given = views_.back_without_descent(view_, of_model);
    return given.bits.empty() ? given.values : Values(given.bits.begin(), given.bits.end());
  };
  const Values before = given_values(values);
  Bits is_slack(before.size());
  for (const RowPenalty& row :
       views_.given().qubo() != nullptr ? views_.known_penalties()->rows : std::span<const RowPenalty>()) {
    for (const Summand bit : row.slack.bits) is_slack[bit.variable] = 1;
  }
  SubproblemMeaning meaning{.has_prices = !subproblem.priced_rows().empty()};
  for (const Variable bit : bits) {
    Values moved = values;
    for (const auto [v, change] : subproblem.moves()[bit]) moved[v] += change;
    const Values after = given_values(moved);
    std::vector<SubproblemMeaning::Change>& changes = meaning.moves.emplace_back();
    for (Variable v = 0; v < after.size(); ++v) {
      if (after[v] != before[v] && is_slack[v] == 0) changes.push_back({v, before[v], after[v]});
    }
  }
  decomposer_.watcher(qubo, meaning);
}

}  // namespace

std::unique_ptr<Method> move_decomposition(const Views& views, const Decomposer& decomposer,
                                           std::uint64_t seed) {
  return std::make_unique<MoveDecomposition>(views, decomposer, seed);
}

}  // namespace kiln
