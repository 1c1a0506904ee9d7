#pragma once

#include <deque>

#include "engine/decompose/max_cut_prover.hpp"
#include "engine/exact/mip/branch_and_cut.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/search/portfolio.hpp"

namespace kiln {

struct BackgroundSettings {
  SearchSettings search;
  std::size_t workers = 1;
  std::size_t solutions = 1;  // How many the user wants.
};

// Schedules neighbourhood search, and branch and cut, beside the global search. If a proof is wanted, it also
// has the MaxCutProver, which keeps its own pace.
//
// Their work can only be estimated, so if they took turns with the other methods, workers would often wait
// for each other. Instead each takes one thread for a slice of work, while the global search goes on with the
// rest. A slice is handed out, and its results are taken in, when the global search has done a set amount of
// work. So the run repeats, however long each slice really takes.
//
// Each method has a weight, which is its work relative to that of the global search. The weight rises when
// the method improves the solution or the bound, and falls when it does not.
class BackgroundPortfolio {
 public:
  // It has no methods for a QUBO without a model, unless a proof is wanted. What they prove is offered to
  // `bounds`. The problem, the space and the bounds must outlive this.
  BackgroundPortfolio(GivenProblem problem, const Views& views, std::shared_ptr<const Penalties> penalties,
                      BackgroundSettings settings, BestBounds& bounds, std::uint64_t seed, const Stop& stop);
  BackgroundPortfolio(const BackgroundPortfolio&) = delete;
  BackgroundPortfolio& operator=(const BackgroundPortfolio&) = delete;
  // Ends the slices in hand, and drops their results.
  ~BackgroundPortfolio() { is_dismissed_ = 1; }

  // Call this after each turn of the global search, with its work on all workers together.
  void keep_pace(Work work, const Pool& pool, const Portfolio::Sink& sink);
  // Tells it of a solution that the global search has found.
  void note_global_find(Score score) { best_of_global_search_ = std::min(best_of_global_search_, score); }
  // Call this once, when the bound of branch and cut has settled the problem. Returns whether a second solve
  // shows the same. If that finds a better solution instead, the sink gets it.
  bool confirm_proof(const Pool& pool, const Portfolio::Sink& sink);
  // After a stop, delivers what the slices in hand have reached.
  void salvage(const Portfolio::Sink& sink);

  // Whether a method may yet end with a proof, and why not.
  [[nodiscard]] bool can_prove() const { return can_branch_and_cut() || (max_cut_ && max_cut_->can_prove()); }
  [[nodiscard]] std::string obstacle_to_proof() const;
  // How the outside solver has failed. Empty if it has not.
  [[nodiscard]] std::string error_of_mip_solver() const { return mip_solver_.error(); }
  // Of the max-cut prover's trees.
  [[nodiscard]] std::uint64_t node_count() const { return max_cut_ ? max_cut_->node_count() : 0; }
  // Whether a method for a given model still has a good part of the effort.
  [[nodiscard]] bool is_promising() const;
  // See method_name.
  [[nodiscard]] std::vector<MethodStatistics> statistics() const;

 private:
  // What all the workers of one method share.
  struct Standing {
    std::string_view name;
    std::size_t workers = 0;
    double weight = 0;
    std::optional<Score> latest_find{};  // That was better than all before.
    MethodStatistics statistics{};
  };
  struct Worker {
    Standing* standing;
    std::unique_ptr<BackgroundMethod> method;
    bool has_ended = false;
    // In the work of the global search: when its latest slice began, and when it next begins or ends one.
    Work began = 0;
    Work due = 0;
    BackgroundMethod::Slice slice{};
    double seconds = 0;
    std::unique_ptr<BackgroundTask>
        task{};  // Last, so that it is waited for before the others are destroyed.
  };

  [[nodiscard]] bool can_branch_and_cut() const {
    return prover_ != nullptr && !prover_->has_ended && obstacle_.empty() &&
           !bounds_.is_refuted(kBranchAndCut);
  }
  // Whether branch and cut may prove the problem, and is not behind the max-cut prover.
  [[nodiscard]] bool leads_proof(const Solution& best) const;
  void add_neighbourhood_search(Random& random);
  [[nodiscard]] std::size_t most_products() const;
  void add_branch_and_cut(Random& random);
  [[nodiscard]] std::vector<Solution> elite_of(const Pool& pool, std::size_t count) const;
  [[nodiscard]] Solution as_given(Values values) const;
  [[nodiscard]] double weight_of_one_worker(const Standing& standing) const;
  void begin_slice(Worker& worker, const Pool& pool);
  bool collect(Worker& worker, const Portfolio::Sink& sink);
  void follow_ray(const Pool& pool);
  void end_slice(Worker& worker, const Pool& pool, const Portfolio::Sink& sink);
  [[nodiscard]] bool is_global_search_ahead(const Solution& best) const {
    return best.is_feasible() && best_of_global_search_ <= best.score();
  }
  [[nodiscard]] double least_weight_of(const Worker& worker, const Solution& best) const;

  GivenProblem problem_;
  const Views& views_;
  std::shared_ptr<const Penalties> penalties_;
  BackgroundSettings settings_;
  BestBounds& bounds_;
  std::atomic<int> is_dismissed_ = 0;
  Stop stop_;
  MipSolver mip_solver_;
  std::optional<IntegerModel> model_;
  bool suits_linear_programming_ = false;
  Standing neighbourhoods_{kNeighbourhoodSearch};
  Standing branch_and_cut_{kBranchAndCut};
  Worker* prover_ = nullptr;  // That of branch and cut.
  std::string obstacle_;
  std::optional<Values> ray_;  // Until there is a feasible solution to follow it from.
  Score best_of_global_search_{kInfinity, 0};
  Work global_work_ = 0;
  Work turn_work_ = 0;  // Of its latest turn.
  std::deque<Worker> workers_;
  std::optional<MaxCutProver> max_cut_;
};

}  // namespace kiln
