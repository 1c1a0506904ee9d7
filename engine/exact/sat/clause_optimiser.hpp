#pragma once

#include <array>

#include "engine/exact/sat/core_guided_search.hpp"
#include "engine/transform/clauses/clauses_of_model.hpp"
#include "engine/transform/clauses/sum_limits.hpp"

namespace kiln {

// Minimises a model with a SAT solver. It first seeks any assignment. Then three searches take turns in the
// one solver, and so share what it learns. Each gets work by what it has gained of late.
class ClauseOptimiser {
 public:
  // There must be a solver; see has_sat_solver. The model must outlive this.
  ClauseOptimiser(const IntegerModel& model, ClausesOfModel clauses, SatSolver solver, SatSettings settings,
                  const Stop& stop);

  // Tells it of a solution of the model from elsewhere.
  void note_solution(const Solution& solution);
  // Before it first advances: the first solution that it finds may be only as good as the one noted.
  void allow_tie() {
    if (cost_to_beat_) ++*cost_to_beat_;
  }
  // After a solution was noted: it seeks only an assignment without any cost, which is far easier.
  void forbid_any_cost() { cost_to_beat_ = std::min<LiteralWeight>(*cost_to_beat_, 1); }
  // Works for about that much, unless it finishes. It throws as SatRun::solve does, and then keeps its
  // solution and its bound.
  void advance(Work work);

  // Whether the clauses have no assignment that costs less than the best.
  [[nodiscard]] bool is_finished() const { return least_cost() == cost_to_beat_; }
  // The best that it has found since the last call. Rounding may have left it infeasible.
  std::optional<Solution> take_solution() { return std::exchange(found_, std::nullopt); }
  [[nodiscard]] ProvedBound bound() const { return clauses_.bound_back(least_cost()); }
  [[nodiscard]] const ClausesOfModel& clauses() const { return clauses_; }
  // About what it takes to find one assignment without any search.
  [[nodiscard]] Work least_step() const;
  // All that it has done, with the making of the clauses.
  [[nodiscard]] Work work() const { return clauses_.work() + own_work_ + run_.work(); }

 private:
  enum class Strategy {
    cores,  // Raises the bound; see CoreGuidedSearch.
    // These two ask for an assignment that costs less than the best, and try the cheap value of each costly
    // literal first. The guided one also tries the best solution's value of each other variable first, as
    // TORC does (Nadel, 2019).
    guided_descent,
    free_descent,
  };
  static constexpr std::size_t kStrategies = 3;

  struct Record {
    double gains = 0;         // The earlier ones count for less.
    double virtual_time = 0;  // Its work, each part divided by the share deserved then. The least goes next.
  };
  struct Turn {
    Strategy strategy = Strategy::cores;
    Work start = 0;
    Work end = 0;
    LiteralWeight first_bound = 0;
    bool has_gained = false;
    LiteralWeight stride = 1;  // How far below the best a descent aims.
  };
  // A limit on the cost, with the literal that imposes it.
  struct Aim {
    LiteralWeight limit;
    Literal literal;
  };

  // Nothing if there is no assignment at all.
  [[nodiscard]] std::optional<LiteralWeight> least_cost() const;
  void seek_first_assignment(Work work);
  void change_turns();
  [[nodiscard]] std::vector<Literal> phases() const;
  void raise_bound(Work work);
  void descend(Work work);
  void note_assignment(const TruthValues& assignment);

  const IntegerModel& model_;
  ClausesOfModel clauses_;
  std::vector<WeightedLiteral> costs_;
  SatRun run_;
  CoreGuidedSearch cores_;
  SumLimits cost_limits_;
  Work own_work_ = 0;

  std::optional<Solution> best_;  // Its own, or from elsewhere.
  std::optional<Solution> found_;
  bool is_best_from_elsewhere_ = false;  // Until the solver has been shown it.
  bool are_phases_stale_ = true;
  // Only assignments that cost less than this are still sought. The bound is never above it, so it is sound
  // whether or not a solution has this cost.
  std::optional<LiteralWeight> cost_to_beat_;
  LiteralWeight bound_of_descents_ = 0;
  bool is_unsatisfiable_ = false;

  std::array<Record, kStrategies> records_;
  std::optional<Turn> turn_;
  std::optional<Aim> aim_;
};

}  // namespace kiln
