#pragma once

#include "engine/decompose/moves/candidates.hpp"
#include "engine/decompose/moves/move_subproblem.hpp"
#include "engine/decompose/moves/row_prices.hpp"
#include "engine/decompose/samplers/sampler.hpp"

namespace kiln::moves {

// One thread's walk through the solutions of a model, in which only a sampler's replies make any move.
//
// It goes in runs from its best solution, each a little longer than the last. Noise in the subproblems lets a
// run go uphill, and cools towards its end. The walk may violate priced rows, so each reply is also repaired,
// and the best result is kept.
class MoveWalker {
 public:
  // Sees each QUBO before it is sampled, with the moves that are in it, and the values that those begin from.
  using Watcher =
      std::function<void(const Qubo&, const MoveSubproblem&, std::span<const Variable> bits, const Values&)>;

  // The first four must outlive this.
  MoveWalker(const Columns& columns, const Routes& routes, const Sampler& sampler, const Watcher& watcher,
             std::uint64_t seed);

  // Begins a run at these values.
  void start_from(const Values& values);
  // `subproblems_left` is given if their number will end the whole search. A run is then fitted to it.
  void solve_next(std::optional<std::size_t> subproblems_left, const Stop& stop);

  // These give what has come since the last call. The first gives the best solution, if that has improved.
  std::optional<Values> take_improvement();
  Counters take_counters() { return std::exchange(counters_, {}); }
  Work take_work() { return std::exchange(work_, 0); }

 private:
  double advance_run(std::optional<std::size_t> subproblems_left);
  void follow_replies(const MoveSubproblem& subproblem, const Qubo& qubo, std::span<const Solution> replies,
                      std::span<const MoveKind> kinds);
  void note_move_in_hand();
  void weigh_stuck_rows(const Candidates& candidates);

  const Columns& columns_;
  const Routes& routes_;
  const Sampler& sampler_;
  const Watcher& watcher_;
  Random random_;
  std::optional<MoveState> state_;
  RowPrices prices_;
  KindShares shares_;
  double typical_change_ = 0;  // Of the objective by a move.
  double latest_size_ = 0;

  std::size_t run_length_;
  std::size_t run_position_ = 0;
  double first_heat_;   // Of the run in hand.
  bool drifts_;         // Whether the walk keeps moving without much heat.
  Score latest_score_;  // Of the last subproblem, by its best repaired reply.
  Values best_;
  Score best_score_{kInfinity, 0};
  bool has_improved_ = false;
  Counters counters_;
  Work work_ = 0;
};

}  // namespace kiln::moves
