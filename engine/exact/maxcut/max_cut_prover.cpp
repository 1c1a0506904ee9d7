#include "engine/exact/maxcut/max_cut_prover.hpp"

#include "engine/exact/maxcut/max_cut_solver.hpp"
#include "engine/transform/maxcut/max_cut_form.hpp"

namespace kiln {
namespace {

using maxcut::kRelaxationNames;
using maxcut::MaxCutForm;

// The graph and its copies take about 250 bytes for each coupler.
constexpr std::size_t kMostMaxCutCouplers = 20'000'000;
// The tree of a larger graph still lowers the bound, but there is no hope that it ends.
constexpr std::size_t kMostEdgesForProof = 200'000;
// A proof is likely if there are few constraints, and no component has more vertices than this.
constexpr maxcut::Vertex kMostVerticesOfLikelyProof = 1500;
// The work of building and reducing the graph.
constexpr Work kMaxCutFormWorkPerCoupler = 300;

class MaxCutProver final : public Method {
 public:
  MaxCutProver(const Views& views, std::uint64_t seed) : views_(views), settings_{.seed = seed} {
    for (std::size_t k = 0; k < settings_.uses.size(); ++k)
      settings_.uses[k] = views.settings().uses(kRelaxationNames[k]);
    if (views.whole_qubo().coupler_count() > kMostMaxCutCouplers)
      obstacle_ = "the problem has too many couplers for a bound";
  }

  // The first slice only builds and reduces the graph, on one thread.
  Delivery advance(const Budget& budget) override {
    const bool is_first = !solver_;
    if (is_first && !obstacle_.empty()) return {.has_ended = true};
    if (is_first) {
      const bool presolves = views_.presolves();
      form_.emplace(views_.whole_qubo(),
                    presolves ? MaxCutForm::Conflicts::capped : MaxCutForm::Conflicts::kept, budget.stop);
      solver_.emplace(form_->graph(), presolves ? maxcut::Rules::all : maxcut::Rules::none, settings_,
                      budget.stop);
    }
    if (const Solution& best = budget.snapshot.pool->best();
        std::exchange(told_, best.score()) != best.score())
      solver_->suggest(MaxCutForm::forward(views_.forward(View::whole_qubo, best).bits));
    return delivery_of(is_first ? maxcut::Effort()
                                : solver_->advance(budget.work, views_.run_settings().workers, budget.stop));
  }

  [[nodiscard]] Outlook outlook() const override {
    // Penalties make both relaxations too weak for a run without a time limit to wait for them.
    const bool can_prove = !views_.has_penalties() && obstacle_.empty();
    Outlook outlook{can_prove ? Outlook::Proof::possible : Outlook::Proof::none, obstacle_};
    if (!solver_) {
      outlook.next_step =
          kMaxCutFormWorkPerCoupler * static_cast<double>(views_.whole_qubo().coupler_count());
      return outlook;
    }
    if (can_prove && solver_->largest_component_size() <= kMostVerticesOfLikelyProof)
      outlook.proof = Outlook::Proof::likely;
    outlook.threads = std::clamp<std::size_t>(solver_->parallelism(), 1, views_.run_settings().workers);
    return outlook;
  }

 private:
  Delivery delivery_of(const maxcut::Effort& effort) {
    const std::optional<maxcut::Relaxation> relaxation = solver_->source_of_bound();
    Delivery delivery{.work = effort.total_work(), .has_ended = solver_->has_ended()};
    delivery.source = relaxation ? kRelaxationNames[static_cast<int>(*relaxation)] : kPresolve;
    delivery.counters.sums["nodes"] = effort.nodes;
    for (std::size_t k = 0; k < kRelaxationNames.size(); ++k) {
      if (effort.work[k] > 0) delivery.work_of_parts.emplace_back(kRelaxationNames[k], effort.work[k]);
    }
    if (std::optional<Bits> sides = solver_->take_better_sides())
      delivery.finds.push_back({views_.whole_qubo().evaluated(MaxCutForm::back(std::move(*sides)))});
    // Beside large penalties, the negative weights alone give a better bound than a relaxation's first ones.
    delivery.bound = form_->bound_back(std::min(solver_->bound(), form_->cut_of_negative_weights()));
    if (form_->cut_of_negative_weights() <= solver_->bound()) delivery.bound.source = kPresolve;
    // If the run then lacks a proof, that is because the max-cut form has rounded.
    if (solver_->is_proved()) {
      obstacle_ = "the weights are too far apart for a proof, even in 100 bits";
    } else if (delivery.has_ended ||
               (solver_->has_branched() && form_->graph().edge_count() > kMostEdgesForProof)) {
      obstacle_ = "the problem is too large for branch and bound";
    }
    delivery.warning = settings_.mip_solver.warning();
    return delivery;
  }

  const Views& views_;
  maxcut::ComponentSettings settings_;
  std::optional<MaxCutForm> form_;
  std::optional<maxcut::MaxCutSolver> solver_;
  std::optional<Score> told_;  // That of the last solution that the solver was given.
  std::string obstacle_;
};

}  // namespace

Role max_cut_role(const Views& views) {
  const bool is_wanted = views.settings().proves && maxcut::uses_a_relaxation(views.settings());
  // The penalties of a linear model only weaken what its own relaxation shows.
  const bool is_left_to_cuts = !views.is_qubo() && views.suits_linear_programming();
  return is_wanted && !is_left_to_cuts && views.can_qubo_bound() ? Role::long_shot : Role::absent;
}

MethodFactory max_cut_prover(const Views& views) {
  return [&views](std::uint64_t seed) { return std::make_unique<MaxCutProver>(views, seed); };
}

}  // namespace kiln
