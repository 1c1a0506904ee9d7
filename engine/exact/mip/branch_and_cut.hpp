#pragma once

#include "engine/exact/background_method.hpp"
#include "engine/exact/mip/bound_tightening.hpp"
#include "engine/exact/mip/mip_run.hpp"
#include "engine/exact/tree_search.hpp"
#include "engine/transform/linearize/mip_of_model.hpp"
#include "engine/transform/recover/recovery_error.hpp"

namespace kiln {

// The whole model in the outside solver, for its bound above all. It starts from the best solution so far,
// and is told of better ones. A recovered model goes in with its rows soft, so its bound is one on the QUBO
// too.
//
// The solver is believed only within the limits of trust_limits.hpp. Beyond them it only finds solutions, and
// takes turns with two methods whose bounds are safe: a TreeSearch, which proves a small model by itself, and
// BoundTightening. With a good solution, that often brings wide or missing bounds within the limits, and the
// solver then begins again.
class BranchAndCut final : public BackgroundMethod {
 public:
  // The QUBO behind a recovered model.
  struct Recovery {
    const Qubo& qubo;
    const Penalties& penalties;
    const RecoveredModel& recovered;
  };

  struct Settings {
    std::size_t most_products = 0;
    std::uint64_t seed = 0;
    bool wants_proof = false;
    std::optional<Recovery> recovery{};   // What it refers to must outlive the method.
    TreeSearch::Judge judge{};            // Without one, there is no tree search.
    double least_given_cost = kInfinity;  // See MipOfModel::Settings.
  };

  BranchAndCut(IntegerModel model, Settings settings, MipSolver solver, const Stop& stop)
      : model_(std::move(model)), settings_(std::move(settings)), solver_(std::move(solver)), stop_(stop) {}

  Slice advance(const std::vector<Solution>& elite, Work work) override;

  // Solves the model a second time, without the solver's presolve and with another seed, as far as that is
  // cheap. Call it when the first solve's bound has settled the problem.
  Slice solve_again(const Solution& best);

  // Why it will prove nothing, as a sentence for the user. Empty if it may, or has not looked yet.
  [[nodiscard]] std::string obstacle() const;

 private:
  Slice begin(const Solution& best);
  void restart_if_trusted(const Solution& best, Slice& slice);
  void take_news(const Solution& best, Slice& slice);
  [[nodiscard]] bool is_trusted() const { return mip_ && can_mip_solver_prove() && mip_->is_trusted(); }
  [[nodiscard]] bool is_running() const { return run_ && !run_->has_ended(); }
  [[nodiscard]] IntegerModel narrowed_model() const;
  [[nodiscard]] std::optional<MipOfModel> narrowed_mip() const;
  void start_run(const Solution& best);
  [[nodiscard]] MipSettings mip_settings(MipSettings::Aim aim, std::uint64_t seed,
                                         const Solution& best) const;
  void take_state(const MipState& state, Slice& slice) const;
  void advance_run(Work work, Slice& slice);
  [[nodiscard]] bool has_wide_ranges() const;
  [[nodiscard]] bool is_tightening_useful() const;
  void start_tree(Slice& slice);
  [[nodiscard]] bool is_tree_useful() const;
  void advance_tree(const Solution& best, Work work, Slice& slice);
  [[nodiscard]] ProvedBound as_given(ProvedBound on_model, std::string_view source) const;

  IntegerModel model_;
  Settings settings_;
  MipSolver solver_;
  Stop stop_;
  bool has_begun_ = false;
  std::optional<Energy> incumbent_;  // The objective of the best solution that it was told of.
  std::optional<RecoveryError> recovery_error_;
  bool can_bound_qubo_ = true;

  std::optional<MipOfModel> mip_;
  std::optional<MipRun> run_;
  Work run_work_ = 0;
  std::string run_error_;

  std::optional<BoundTightening> tightening_;
  Work tightening_work_ = 0;
  bool awaits_last_news_ = false;

  bool has_tried_tree_ = false;
  std::optional<McCormickModel> tree_model_;
  std::optional<TreeSearch> tree_;
  Work tree_work_ = 0;
};

}  // namespace kiln
