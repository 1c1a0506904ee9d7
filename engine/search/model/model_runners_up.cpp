#include "engine/search/model/model_runners_up.hpp"

#include <queue>

#include "engine/exact/tree_search.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/search/qubo/qubo_runners_up.hpp"
#include "engine/transform/clamp/clamped_model.hpp"
#include "engine/transform/clamp/neighbourhoods.hpp"

namespace kiln {
namespace {

constexpr Variable kMostVariablesListedWhole = 100;
constexpr std::size_t kBitsOfListedNeighbourhood = 24;
// Effort is counted in terms looked at. All of it takes about a second, and more for each solution wanted.
constexpr double kListingEffort = 1e8;
constexpr double kListingEffortPerSolutionAndTerm = 20;
constexpr double kNeighbourhoodListingEffort = 2e5;
constexpr int kFruitlessNeighbourhoods = 200;

class RunnersUp {
 public:
  RunnersUp(const IntegerModel& model, Pool& pool, std::size_t wanted, Random& random, const Stop& stop)
      : model_(model), pool_(pool), wanted_(wanted), random_(random), grace_(stop) {
    for (const Solution& member : pool.members()) {
      if (member.is_feasible()) note(member.energy);
    }
  }

  void run(double share_of_effort) {
    const auto terms = static_cast<double>(model_.term_count());
    const double allowed = share_of_effort * kListingEffort +
                           kListingEffortPerSolutionAndTerm * terms * static_cast<double>(wanted_);
    if (model_.size() <= kMostVariablesListedWhole && list_within(model_.domains(), allowed / 2)) return;
    const Neighbourhoods neighbourhoods(model_);
    for (int fruitless = 0; fruitless < kFruitlessNeighbourhoods && effort_ < allowed && !is_out_of_time();
         ++fruitless) {
      const Solution centre = pool_.at(random_.below(random_.below(best_energies_.size()) + 1));
      const std::size_t found_before = found_;
      effort_ += terms;
      list_within(neighbourhoods.around(centre, kBitsOfListedNeighbourhood, random_),
                  kNeighbourhoodListingEffort);
      if (found_ > found_before) fruitless = 0;
    }
  }

 private:
  void note(Energy energy) {
    best_energies_.push(energy);
    if (best_energies_.size() > wanted_) best_energies_.pop();
  }
  // A solution must be below this to be among those wanted.
  [[nodiscard]] Energy cutoff() const {
    return best_energies_.size() < wanted_ ? kInfinity : best_energies_.top();
  }

  bool is_out_of_time() { return grace_.is_over(best_energies_.size() >= wanted_); }

  // Returns whether it has seen all that is there.
  bool list_within(const std::vector<Domain>& domains, double effort) {
    const ClampedModel part(model_, domains);
    std::optional<TreeSearch> tree;
    const auto judge = [&](const Values& values) {
      const Solution solution = evaluated(model_, part.back(values));
      effort_ += static_cast<double>(model_.term_count());
      if (solution.is_feasible() && solution.energy < cutoff() && !pool_.contains(solution)) {
        pool_.offer(solution);
        note(solution.energy);
        ++found_;
        tree->note_incumbent(cutoff());
      }
      // Told that each leaf is infeasible, the tree prunes by the cutoff alone.
      return Score{1, solution.energy};
    };
    tree.emplace(part.model(), judge, random_.next());
    tree->note_incumbent(cutoff());
    for (const double end = effort_ + effort; !tree->is_finished() && effort_ < end && !is_out_of_time();) {
      const Work spent = tree->advance(kTreeTermWork * kNeighbourhoodListingEffort / kSlices, {});
      effort_ += spent / kTreeTermWork;
    }
    return tree->is_finished();
  }

  // The clock and the effort are looked at this many times in a neighbourhood.
  static constexpr double kSlices = 50;

  const IntegerModel& model_;
  Pool& pool_;
  std::size_t wanted_;
  Random& random_;
  RunnersUpGrace grace_;
  std::priority_queue<Energy> best_energies_;
  std::size_t found_ = 0;
  double effort_ = 0;
};

}  // namespace

void offer_runners_up(const IntegerModel& model, Pool& pool, std::size_t wanted, Random& random,
                      const Stop& stop, double share_of_effort) {
  if (pool.best().is_feasible()) RunnersUp(model, pool, wanted, random, stop).run(share_of_effort);
}

}  // namespace kiln
