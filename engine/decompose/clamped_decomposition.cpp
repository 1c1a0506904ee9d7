#include "engine/decompose/decomposition.hpp"
#include "engine/runtime/random.hpp"
#include "engine/transform/mixed/clamped_reals.hpp"

namespace kiln {
namespace {

class ClampedDecomposition final : public Method {
 public:
  ClampedDecomposition(const Views& views, Decomposer decomposer, std::uint64_t seed)
      : views_(views), model_(*views.given().mixed()), decomposer_(std::move(decomposer)), random_(seed) {}

  Delivery advance(const Budget& budget) override {
    const Solution& best = budget.snapshot.pool->best();
    if (!moves_ || has_other_reals(best.point)) clamp_at(best.point);
    Pool pool(1);
    pool.offer(clamped_->forward(best.point));
    Budget own = budget;
    own.snapshot = {&pool};
    return brought_back(moves_->advance(own));
  }
  Delivery salvage() override { return moves_ ? brought_back(moves_->salvage()) : Delivery(); }

 private:
  [[nodiscard]] bool has_other_reals(const Point& point) const {
    for (Variable v = 0; v < model_.size(); ++v) {
      if (model_.is_real(v) && point[v] != clamped_at_[v]) return true;
    }
    return false;
  }

  void clamp_at(const Point& point) {
    moves_.reset();
    clamped_at_ = point;
    RunSettings settings = views_.run_settings();
    settings.search.disabled.push_back(kPresolve);
    own_views_.emplace(clamped_.emplace(model_, point).model(), std::move(settings), views_.stop())
        .presolve();
    Decomposer own = decomposer_;
    if (own.settings.has_limit()) own.settings.most_subproblems -= subproblems_;
    if (own.watcher) own.watcher = std::bind_front(&ClampedDecomposition::show, this);
    moves_ = move_decomposition(*own_views_, own, random_.next());
  }

  // The user knows nothing of the bits that logical constraints have added.
  void show(const Qubo& qubo, SubproblemMeaning meaning) const {
    for (std::vector<SubproblemMeaning::Change>& changes : meaning.moves)
      std::erase_if(changes, [&](const auto& change) { return change.variable >= model_.size(); });
    decomposer_.watcher(qubo, meaning);
  }

  Delivery brought_back(Delivery delivery) {
    for (Find& find : delivery.finds) find.solution = evaluated(model_, clamped_->back(find.solution.values));
    subproblems_ += delivery.counters["subproblems"];
    return delivery;
  }

  const Views& views_;
  const MixedModel& model_;
  Decomposer decomposer_;
  Random random_;
  std::size_t subproblems_ = 0;
  Point clamped_at_;
  std::optional<ClampedReals> clamped_;
  std::optional<Views> own_views_;
  std::unique_ptr<Method> moves_;
};

}  // namespace

std::unique_ptr<Method> clamped_decomposition(const Views& views, const Decomposer& decomposer,
                                              std::uint64_t seed) {
  return std::make_unique<ClampedDecomposition>(views, decomposer, seed);
}

}  // namespace kiln
