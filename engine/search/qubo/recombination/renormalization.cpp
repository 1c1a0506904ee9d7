#include "engine/search/qubo/recombination/renormalization.hpp"

#include "engine/qubo/descent.hpp"
#include "engine/search/qubo/annealing/population_annealing.hpp"
#include "engine/search/qubo/annealing/population_run.hpp"
#include "engine/search/qubo/recombination/recent_results.hpp"

namespace kiln {
namespace {

// The sweeps of the first anneal that supplies parents.
constexpr double kFirstParentSweeps = 30;
// Later ones grow up to this many sweeps.
constexpr double kUsualParentSweeps = 100;
// Each is this many times as long as the last.
constexpr double kParentSweepsGrowth = 2;
// They grow further by this many sweeps for each merge in a row that has gained nothing.
constexpr double kSweepsPerFailedMerge = 3;

// Each anneal yields the parents of a few children. After every few, the best solution is merged with the
// latest.
constexpr std::size_t kParentsPerChild = 11;
constexpr std::size_t kChildrenPerAnneal = 3;
constexpr std::size_t kChildrenPerMerge = 2;
constexpr std::size_t kRecentChildren = 14;

class GeneticRenormalization final : public Search {
 public:
  GeneticRenormalization(const Views& views, std::shared_ptr<const PopulationModel> model, std::uint64_t seed)
      : qubo_(views.presolved()),
        model_(std::move(model)),
        random_(seed),
        run_(*model_, random_.next()),
        children_(views, kRecentChildren) {}

  void start_from(const Solution& elite) override {
    best_ = elite;
    has_news_ = true;
  }

  std::optional<Solution> take_turn(const Budget& budget) override {
    for (credit_ += budget.work; credit_ > 0;) {
      budget.stop.check();
      const bool merges = unmerged_children_ >= kChildrenPerMerge;
      credit_ -= merges ? merge(budget) : parents_.empty() ? anneal() : make_child(budget.stop);
      if (has_news_ && (merges || unmerged_children_ > 0)) {
        has_news_ = false;
        return best_;
      }
    }
    return std::nullopt;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    if (best_) return has_news_ ? best_ : std::nullopt;
    if (!parents_.empty()) return qubo_.evaluated(parents_.front());
    Work work = 0;
    return progress_ > 0 ? std::optional(qubo_.evaluated(run_.freeze(1, work).front())) : std::nullopt;
  }

  // Each result builds on the one before.
  [[nodiscard]] bool was_independent() const override { return false; }

 private:
  // Each of these makes one step, and returns its work.
  Work anneal() {
    if (progress_ == 0) run_.begin({});
    const Work length = (sweeps_ + kSweepsPerFailedMerge * failed_merges_) * model_->sweep_work();
    Work work = run_.cool(progress_, length);
    progress_ += work / length;
    if (progress_ < 1) return work;
    progress_ = 0;
    sweeps_ = std::min(kParentSweepsGrowth * sweeps_, kUsualParentSweeps);
    parents_ = run_.freeze(kChildrenPerAnneal * kParentsPerChild, work);
    return work;
  }

  Work make_child(const Stop& stop) {
    const std::size_t count = std::min(kParentsPerChild, parents_.size());
    Work work = 0;
    Bits child = recombine(qubo_, std::span(parents_).first(count), {Temperatures::local, 0, count}, random_,
                           work, stop);
    parents_.erase(parents_.begin(), parents_.begin() + static_cast<std::ptrdiff_t>(count));
    children_.add(child);
    ++unmerged_children_;
    offer(qubo_.evaluated(std::move(child)), work, stop);
    return work;
  }

  Work merge(const Budget& budget) {
    unmerged_children_ = 0;
    Work work = 0;
    const Solution& shared = budget.snapshot.methods_best != nullptr ? *budget.snapshot.methods_best : *best_;
    std::optional<Solution> child = children_.improve(*best_, shared, random_, work, budget.stop);
    failed_merges_ = child ? 0 : failed_merges_ + 1;
    if (child) offer(std::move(*child), work, budget.stop);
    return work;
  }

  void offer(Solution solution, Work& work, const Stop& stop) {
    if (best_ && best_->energy <= solution.energy) return;
    best_ = qubo_.evaluated(descend(qubo_, std::move(solution.bits), stop));
    work += pass_work(qubo_);
    has_news_ = true;
  }

  const Qubo& qubo_;
  std::shared_ptr<const PopulationModel> model_;
  Random random_;

  PopulationRun run_;
  double sweeps_ = kFirstParentSweeps;
  double progress_ = 0;
  std::vector<Bits> parents_;  // Those of the last anneal that are still unused, best first.

  RecentResults children_;
  std::size_t unmerged_children_ = 0;
  double failed_merges_ = 0;
  std::optional<Solution> best_;
  bool has_news_ = false;
};

}  // namespace

Role renormalization_role(const Views& views) {
  return views.suits_recombination() && views.suits_local_temperatures() ? annealing_role(views)
                                                                         : Role::absent;
}

SearchFactory genetic_renormalization(const Views& views) {
  const auto model = std::make_shared<const PopulationModel>(views.presolved(),
                                                             PopulationModel::Purpose::parents, views.stop());
  return copies_of<GeneticRenormalization>(views, model);
}

}  // namespace kiln
