#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "engine/decompose/samplers/sampler.hpp"
#include "engine/qubo/restrict.hpp"

namespace kiln {

// Disjoint selections that between them took all the variables that the sampler could.
using Tiling = std::vector<Selection>;

// A variable that is not in a subproblem, but flips whenever one that is does.
struct Follower {
  Variable variable;
  Variable leader;
  bool is_opposite;
};

// What the bits of a subproblem stand for in the given problem: variables, or else moves.
struct SubproblemMeaning {
  struct Change {
    Variable variable;
    std::int64_t from;
    std::int64_t to;
  };

  std::span<const Variable> variables{};
  std::span<const Follower> followers{};
  std::vector<std::vector<Change>> moves{};
  bool has_prices = false;  // Whether some rows have prices in it, in place of their true costs.
};

// Sees each subproblem before it is sampled.
using SubproblemWatcher = std::function<void(const Qubo&, const SubproblemMeaning&)>;

// qbsolv's step (Booth, Reinhardt and Roy, 2017): choose variables, clamp the rest, sample, project back.
// The best setting of many variables at once can lie beyond a barrier that single flips do not cross.
//
// One thread's partitioner goes over its solution in coverings, each a series of disjoint subproblems. A
// covering is over the variables, or over blocks of them that flip as one, which crosses higher barriers yet.
class Partitioner {
 public:
  // All but the seed must outlive this.
  Partitioner(const Qubo& qubo, const Sampler& sampler, const SubproblemWatcher& watcher, std::uint64_t seed,
              const Stop& stop)
      : qubo_(qubo), sampler_(sampler), watcher_(watcher), random_(seed), stop_(stop) {}

  // Whole and up to date, even if a call has thrown. It gets worse only in a covering with heat.
  [[nodiscard]] const Solution& current() const { return current_; }
  // Drops the covering in hand.
  void start_from(Solution solution);

  // Each begins a covering. With heat, a thermal sampler draws at that temperature. For any other, noise of
  // that scale is added to the linear weights, which makes the optimum much like a draw (Papandreou and
  // Yuille, 2011).
  void cover_variables(const Pool& pool, Choice choice, double heat);
  void cover_again(std::shared_ptr<const Tiling> tiling, double heat);
  void cover_blocks(Blocks blocks);
  // Solves the covering's next subproblem, and returns false if there is none left.
  bool solve_next();
  // Returns its selections, if they were over variables and costly to make.
  std::shared_ptr<const Tiling> end_covering();

  // Since the last call.
  Counters take_counters() { return std::exchange(counters_, {}); }
  [[nodiscard]] Work work() const { return work_; }
  // The part of that which went into selections that could be kept.
  [[nodiscard]] Work selection_work() const { return selection_work_; }

 private:
  // The problem over blocks. Each has the value of its first member.
  struct Contraction {
    Blocks blocks;
    Qubo qubo;
    Bits bits;
  };
  // Its selections are made from a frontier, or taken from an earlier tiling.
  struct Covering {
    std::unique_ptr<Contraction> contraction;
    std::unique_ptr<Frontier> frontier;
    Tiling made;
    std::shared_ptr<const Tiling> reused;
    std::size_t next = 0;
    double heat = 0;
  };

  [[nodiscard]] const Qubo& covered_problem() const {
    return covering_.contraction ? covering_.contraction->qubo : qubo_;
  }
  [[nodiscard]] const Bits& covered_bits() const {
    return covering_.contraction ? covering_.contraction->bits : current_.bits;
  }
  void open_frontier(const Pool& pool, Choice choice);
  const Selection* next_selection();
  Subproblem subproblem_of(const Selection& selection);
  void show(const Qubo& subproblem, const Selection& selection) const;
  void project(const Selection& selection, const Bits& values);

  const Qubo& qubo_;
  const Sampler& sampler_;
  const SubproblemWatcher& watcher_;
  Random random_;
  const Stop& stop_;
  Solution current_;
  Covering covering_;
  Counters counters_;
  Work work_ = 0;
  Work selection_work_ = 0;
};

}  // namespace kiln
