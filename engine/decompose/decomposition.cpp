#include "engine/decompose/decomposition.hpp"

#include "engine/qubo/low_rank.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/transform/recover/recovery.hpp"

namespace kiln {
namespace {

// The first slice of a built-in sampler is expected to go over the problem this many times.
constexpr double kFirstStepPasses = 4;

// Whether most bits of a QUBO are in no row, integer or gadget of its model. It is then treated as a plain
// one.
bool has_mostly_free_bits(const Views& views) {
  const IntegerModel& model = views.model();
  Bits is_free(model.size());
  for (Variable v = 0; v < model.size(); ++v) is_free[v] = model.domain(v).is_binary() ? 1 : 0;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    for (const ModelTerm& term : model.row(k).terms) is_free[model.factors(term).front()] = 0;
  }
  return 2 * std::ranges::count(is_free, 1) > views.whole_qubo().size();
}

class Decomposition final : public Method {
 public:
  Decomposition(const Views& views, Decomposer decomposer, std::uint64_t seed)
      : views_(views), decomposer_(std::move(decomposer)), seed_(seed) {}

  Delivery advance(const Budget& budget) override {
    if (!chosen_) chosen_ = choose();
    return named(chosen_->advance(budget));
  }
  Delivery salvage() override { return chosen_ ? named(chosen_->salvage()) : Delivery(); }

  [[nodiscard]] Outlook outlook() const override {
    const Qubo* const qubo = views_.given().qubo();
    const Sampler& sampler = decomposer_.sampler;
    const bool is_due_first =
        sampler.calls() != Calls::as_earned && (qubo == nullptr || sampler.takes_whole(*qubo));
    return {.next_step = qubo == nullptr ? 0
                                         : kFirstStepPasses * pass_work(*qubo) *
                                               static_cast<double>(views_.run_settings().workers),
            .goes_first = decomposer_.settings.partition_only || is_due_first};
  }

 private:
  [[nodiscard]] Delivery named(Delivery delivery) const {
    delivery.source = decomposer_.sampler.name() + " sampler";
    return delivery;
  }

  // The run's own views serve if they have a model. They have none if presolve has solved it, or has not run.
  const Views& views_with_model(std::shared_ptr<const Penalties> penalties) {
    if (views_.has(View::model) && views_.model().size() > 0) return views_;
    RunSettings settings = views_.run_settings();
    settings.search.disabled.push_back(kPresolve);
    own_views_.emplace(views_.given(), std::move(settings), views_.stop()).presolve(std::move(penalties));
    return *own_views_;
  }

  std::unique_ptr<Method> choose() {
    if (views_.given().mixed() != nullptr) return clamped_decomposition(views_, decomposer_, seed_);
    const Qubo* const qubo = views_.given().qubo();
    if (qubo == nullptr) return move_decomposition(views_with_model(nullptr), decomposer_, seed_);
    if (decomposer_.sampler.needs_own_variables() || !views_.settings().uses(kStructure))
      return qubo_decomposition(views_, decomposer_, seed_);
    std::shared_ptr<const Penalties> penalties = views_.known_penalties();
    if (!penalties) penalties = std::make_shared<const Penalties>(recover_penalties(*qubo, views_.stop()));
    // Inequalities are squares too, but their slack is better left out.
    if (std::ranges::none_of(penalties->rows, &RowPenalty::has_slack) ||
        penalties->objective.coupler_count() > 0) {
      if (std::optional<std::vector<double>> diagonal = diagonal_of_few_squares(*qubo))
        return squares_decomposition(*qubo, std::move(*diagonal), decomposer_, seed_);
    }
    if (!penalties->empty()) {
      const Views& views = views_with_model(std::move(penalties));
      if (views.has(View::model) && views.model().size() > 0 && !has_mostly_free_bits(views))
        return move_decomposition(views, decomposer_, seed_);
    }
    own_views_.reset();
    return qubo_decomposition(views_, decomposer_, seed_);
  }

  const Views& views_;
  Decomposer decomposer_;
  std::uint64_t seed_;
  std::optional<Views> own_views_;
  std::unique_ptr<Method> chosen_;
};

}  // namespace

Role Decomposer::role(const Views& views) const {
  const Qubo* const qubo = views.given().qubo();
  if (views.given().size() == 0) return Role::absent;
  if (settings.partition_only || sampler.calls() == Calls::every_pass) return Role::sampler_in_every_pass;
  if (sampler.calls() == Calls::at_least_once) return Role::chosen_sampler;
  if (qubo != nullptr) return sampler.takes_whole(*qubo) ? Role::absent : Role::built_in_sampler;
  return watcher || settings.has_limit() ? Role::chosen_sampler : Role::absent;
}

MethodFactory Decomposer::prepare(const Views& views) const {
  return
      [&views, own = *this](std::uint64_t seed) { return std::make_unique<Decomposition>(views, own, seed); };
}

// A limited number of subproblems gains most when all go to one solution.
std::size_t Decomposer::workers(const Views& views) const {
  const bool has_one = !sampler.is_concurrent() || (settings.partition_only && settings.has_limit());
  return has_one ? 1 : views.run_settings().workers;
}

// The workers do not depend on each other within a step, so taking them in turn only puts what a watcher sees
// in order.
void Decomposer::for_each_worker(std::size_t count, const std::function<void(std::size_t)>& step) const {
  if (!watcher) return parallel_for(count, step);
  for (std::size_t worker = 0; worker < count; ++worker) step(worker);
}

}  // namespace kiln
