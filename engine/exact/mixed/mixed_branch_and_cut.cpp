#include "engine/exact/mixed/mixed_branch_and_cut.hpp"

#include "engine/exact/mip/branch_and_cut.hpp"
#include "engine/exact/mixed/improving_ray.hpp"
#include "engine/exact/mixed/mixed_tree.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {
namespace {

// Tangents may close in on a quadratic program only slowly, so a run waits for that unasked for this much
// work.
constexpr Work kMostWorkAwaitingTangents = 1e10;

class MixedBranchAndCut final : public Method {
 public:
  MixedBranchAndCut(const Views& views, std::uint64_t seed) : views_(views), seed_(seed) {}

  Delivery advance(const Budget& budget) override {
    if (!mip_solver_name()) return {.has_ended = true};
    if (!tree_) tree_.emplace(completion_.emplace(views_, solver_), MipSettings::Aim::proof, seed_);
    const Solution best = completion_->from_given(budget.snapshot.pool->best());
    Delivery slice;
    // A search that runs along a ray would hand the solver numbers that it cannot work with.
    if (best.is_feasible() && !std::exchange(has_sought_ray_, true))
      refuse_if_there_is_ray(*completion_, best.point, slice.work, budget.stop);
    tree_->note_incumbent(best);
    tree_->advance(budget.work, budget.stop, slice);
    work_ += slice.work;
    slice.has_ended = tree_->is_finished();
    slice.warning = solver_.warning();
    slice.has_overrun = solver_.has_overrun();
    return slice;
  }

  Delivery confirm(const Budget& budget) override {
    Delivery slice;
    const std::optional<Work> work = work_to_confirm(work_);
    if (!work) return slice;
    MixedTree second(*completion_, MipSettings::Aim::confirmation, Random::derive(seed_, 1));
    second.note_incumbent(completion_->from_given(budget.snapshot.pool->best()));
    second.advance(*work, budget.stop, slice);
    slice.has_overrun = solver_.has_overrun();
    return slice;
  }

  [[nodiscard]] Outlook outlook() const override {
    if (!mip_solver_name())
      return {.obstacle = "this Kiln has no HiGHS, without which it proves nothing of reals"};
    if (std::string obstacle = tree_ ? tree_->obstacle() : ""; !obstacle.empty())
      return {.obstacle = std::move(obstacle)};
    const bool is_convex = completion_ ? !completion_->separable().has_concave_squares() : true;
    const bool is_continuous = !views_.mixed().linear.has_integers();
    return {.proof = Outlook::Proof::possible,
            .is_awaited = is_continuous && is_convex &&
                          (views_.mixed().products.empty() || work_ < kMostWorkAwaitingTangents)};
  }

 private:
  const Views& views_;
  std::uint64_t seed_;
  MipSolver solver_;
  std::optional<RealCompletion> completion_;
  std::optional<MixedTree> tree_;
  bool has_sought_ray_ = false;
  Work work_ = 0;
};

}  // namespace

MethodFactory mixed_branch_and_cut(const Views& views) {
  return [&views](std::uint64_t seed) { return std::make_unique<MixedBranchAndCut>(views, seed); };
}

}  // namespace kiln
