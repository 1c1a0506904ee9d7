#pragma once

#include "engine/exact/maxcut/max_cut_solver.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/search/portfolio.hpp"
#include "engine/transform/maxcut/max_cut_form.hpp"

namespace kiln {

// Bounds and proves a QUBO in its max-cut form, beside the global search.
//
// As with the other methods in the background, a slice is handed out and taken in when the global search has
// done a set amount of work, so the run repeats. But a slice here may use all threads: once the global search
// has had its share, its thread joins the tree.
class MaxCutProver {
 public:
  // Whether the settings leave it anything to work with.
  static bool is_wanted(const SearchSettings& settings);

  // It waits until the space has an exact QUBO. The space and the bounds must outlive this.
  MaxCutProver(const Views& views, std::size_t workers, BestBounds& bounds, MipSolver mip_solver,
               std::uint64_t seed, const Stop& stop);
  MaxCutProver(const MaxCutProver&) = delete;
  MaxCutProver& operator=(const MaxCutProver&) = delete;

  // Call this after each turn of the global search, with its work on all workers together. With a rival,
  // another method is more likely to find the proof, and this one holds back.
  void keep_pace(Work work, bool has_rival, const Pool& pool, const Portfolio::Sink& sink);
  // After a stop, delivers what the slice in hand has reached.
  void salvage(const Portfolio::Sink& sink);

  // Whether a run without a time limit should wait for it. Penalties make both relaxations too weak for that.
  [[nodiscard]] bool can_prove() const {
    return views_.exact_qubo() != nullptr && !views_.has_penalties() && obstacle_.empty();
  }
  // Whether one of its relaxations has given the run's bound.
  [[nodiscard]] bool has_best_bound(const Solution& best) const;
  // Why it will prove nothing, as a sentence for the user. Empty if it may.
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }
  [[nodiscard]] std::uint64_t node_count() const { return node_count_; }
  [[nodiscard]] const maxcut::ByRelaxation<MethodStatistics>& statistics() const { return statistics_; }

 private:
  // What a slice hands back.
  struct Slice {
    maxcut::Effort effort;
    double seconds = 0;
  };

  [[nodiscard]] Work first_slice_work() const;
  [[nodiscard]] double share_of_search(bool has_rival) const;
  void begin_slice(bool has_rival, const Pool& pool);
  void make_solver();
  void run_slice(const std::optional<Bits>& news, Work work);
  void offer_bound(maxcut::Weight highest_cut, std::string_view source);
  void end_slice(const Portfolio::Sink& sink);

  const Views& views_;
  std::size_t workers_;
  BestBounds& bounds_;
  MipSolver mip_solver_;
  std::uint64_t seed_;
  Stop stop_;
  // These three belong to the task while there is one.
  std::optional<maxcut::MaxCutForm> form_;
  std::optional<maxcut::MaxCutSolver> solver_;
  Slice slice_;

  // In the work of the global search: so far, when the best solution was last new, and when the next slice
  // begins or ends.
  Work global_work_ = 0;
  Work latest_gain_ = 0;
  Work due_ = 0;
  Work began_ = 0;
  double search_work_per_work_ = 1;  // For the slice in hand.
  Work own_work_ = 0;
  std::optional<Score> told_;  // That of the last solution that the solver was given.
  bool has_ended_ = false;
  std::string obstacle_;
  std::uint64_t node_count_ = 0;
  maxcut::ByRelaxation<MethodStatistics> statistics_{};
  std::unique_ptr<BackgroundTask> task_;  // Last, so that it is waited for before the others are destroyed.
};

}  // namespace kiln
