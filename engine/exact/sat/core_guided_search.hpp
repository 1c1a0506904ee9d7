#pragma once

#include <map>

#include "engine/exact/sat/sat_run.hpp"
#include "engine/transform/clauses/totalizer.hpp"
#include "engine/transform/clauses/weighted_sum.hpp"

namespace kiln {

// Raises a bound on the cost from below, by the OLL algorithm (Morgado, Dodaro and Marques-Silva, 2014).
//
// It assumes that no literal with a weight is true. If that cannot be, the solver names a core: some of them
// of which one must be true. The least weight in the core moves from its literals to the bound, and is
// charged again for each true one beyond the first. Heavy literals are assumed first, which is called
// stratification (Ansótegui and others, 2012). Cores are only counted once no disjoint one is left (Berg and
// Järvisalo, 2017).
class CoreGuidedSearch {
 public:
  // No variable may have two costs. The run must outlive this.
  CoreGuidedSearch(SatRun& run, std::span<const WeightedLiteral> costs);

  // Asks the solver one question, and returns the assignment if it has found one.
  std::optional<TruthValues> step(Work work);
  // Rules out the literals that would take the cost to this or above, which is called hardening. From then
  // on, the bound holds only for the assignments below that cost.
  void harden(LiteralWeight cost_to_beat);

  [[nodiscard]] LiteralWeight bound() const { return bound_; }
  // Whether the solver's clauses, with those of hardening, have no assignment at all.
  [[nodiscard]] bool is_unsatisfiable() const { return is_unsatisfiable_; }

 private:
  // A literal that says that at least so many of a core's literals are true.
  struct Count {
    std::size_t totalizer;
    std::size_t at_least;
  };
  struct Core {
    std::vector<Literal> literals;
    LiteralWeight weight;
  };

  void add_weight(Literal literal, LiteralWeight weight);
  void charge_for_count(Count count, LiteralWeight weight);
  void lower_stratum();
  std::optional<TruthValues> shrink_core(Work work);
  void settle_core();

  SatRun& run_;
  std::map<Literal, LiteralWeight> weights_;  // What each literal still costs. None is 0.
  std::map<Literal, Count> counts_;
  std::vector<Totalizer> totalizers_;
  std::vector<Core> uncounted_cores_;
  LiteralWeight bound_ = 0;
  LiteralWeight stratum_ = INT64_MAX;  // The least weight that is assumed.
  bool is_unsatisfiable_ = false;

  // The core that is being shrunk. Its first literals have been tried, and stay.
  std::vector<Literal> core_;
  std::size_t kept_ = 0;
  Work work_of_core_ = 0;    // What it has taken to find.
  Work work_to_shrink_ = 0;  // What is left for that.
};

}  // namespace kiln
