#include "engine/search/model/fix_propagate_repair.hpp"

#include "engine/model/evaluation.hpp"
#include "engine/search/model/anytime_search.hpp"
#include "engine/search/model/dive.hpp"
#include "engine/search/model/row_weighting.hpp"

namespace kiln {
namespace {

// A repair gets as much work as its dive had. Setting it up costs about as much as this many deliveries.
constexpr double kDeliveriesOfRepair = 6;
constexpr int kMostDivesPerRepair = 10;
// A repair goes in steps of this much work, or more on a large model, so that other workers need not wait for
// it.
constexpr Work kRepairStepWork = 4e6;

class FixPropagateRepair final : public AnytimeSearch {
 public:
  FixPropagateRepair(const Views& views, SearchFactory repairs, std::uint64_t seed)
      : AnytimeSearch(views),
        repairs_(std::move(repairs)),
        random_(seed),
        dives_(views.model(), random_.next()),
        best_(evaluated(views.model(), views.model().default_values())) {}

 private:
  Work step() override {
    if (repair_) return go_on_repairing();
    std::optional<Values> values = dives_.step();
    const Work work = dives_.take_work();
    dive_work_ += work;
    if (!values) return work;
    const Solution found = evaluated(views().model(), std::move(*values));
    // Without hard rows, every solution is feasible, and it is the soft ones that need repair.
    const bool needs_repair = !found.is_feasible() || !views().model().has_hard_rows();
    if (!needs_repair || ++dives_since_repair_ < dives_per_repair_) {
      dive_work_ = 0;
      keep_if_better(found);
      return work + views().delivery_work();
    }
    repair_ = repairs_(random_.next());
    repair_->start_from(found);
    // Repairs become rarer while they lead to nothing better.
    dives_per_repair_ = std::min(dives_per_repair_ + 1, kMostDivesPerRepair);
    dives_since_repair_ = 0;
    return work + kDeliveriesOfRepair * views().delivery_work();
  }

  Work go_on_repairing() {
    const Work work =
        std::min(dive_work_, std::max(kRepairStepWork, kDeliveriesOfRepair * views().delivery_work()));
    dive_work_ -= work;
    const std::optional<Solution> found = repair_->take_turn({work, std::nullopt, views().stop()});
    if (found && keep_if_better(*found)) dives_per_repair_ = 1;
    if (dive_work_ == 0) repair_.reset();
    return work;
  }

  bool keep_if_better(const Solution& found) {
    if (found.score() >= best_.score()) return false;
    best_ = found;
    note_improvement();
    return true;
  }

  void move_to(const Values& values) override { best_ = evaluated(views().model(), values); }
  void write_best_values(Values& values) const override { values = best_.values; }

  SearchFactory repairs_;
  Random random_;
  Dives dives_;
  Solution best_;
  std::unique_ptr<Search> repair_;  // The one in hand.
  Work dive_work_ = 0;              // What the dive has had, and its repair has not.
  int dives_per_repair_ = 1;
  int dives_since_repair_ = 0;
};

}  // namespace

Role fix_propagate_repair_role(const Views& views) {
  if (row_weighting_role(views) == Role::absent) return Role::absent;
  // On a puzzle, the local searches lead all the way without arriving, while a dive is either far off or
  // done.
  return views.structure().is_exact_cover ? Role::keeps_full_share : Role::seeks_feasibility;
}

SearchFactory fix_propagate_repair(const Views& views) {
  const SearchFactory repairs = row_weighting(views);
  if (!repairs) return {};
  return copies_of<FixPropagateRepair>(views, repairs);
}

}  // namespace kiln
