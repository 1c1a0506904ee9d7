#pragma once

#include "engine/qubo/solution.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/special/equations/pruned_enumeration.hpp"
#include "engine/search/special/equations/solution_lattice.hpp"

namespace kiln {

// Looks for bits among the solutions of some equations. Each trial shuffles the basis, reduces it in blocks
// (Schnorr and Euchner's BKZ), and enumerates the few branches in which bits are likeliest.
class BitSearch {
 public:
  BitSearch(const SolutionLattice& lattice, std::uint64_t seed);

  // The logarithm of the chance that random bits meet the equations, by the central limit theorem.
  [[nodiscard]] double log_chance() const;

  // Takes one short step, and returns the bits if it has found some.
  std::optional<Bits> step();
  // Whether a trial has been so wide that hardly any solution could have escaped it.
  [[nodiscard]] bool is_exhausted() const { return is_exhausted_; }
  [[nodiscard]] Work work() const { return basis_.work() + finished_work_ + (search_ ? search_->work() : 0); }

 private:
  void reduce_next_block();
  void begin_search();
  void end_search();
  [[nodiscard]] std::optional<Bits> found_bits() const;

  RealVector solution_;
  TriangularBasis basis_;
  Random random_;
  RealVector centre_;      // From the solution to the point of all halves.
  double squared_radius_;  // That of the bits around the centre, within the span of the basis.

  std::size_t tour_ = 0;
  std::size_t block_start_ = 0;
  std::optional<PrunedEnumeration> search_;
  double leeway_;
  Work finished_work_ = 0;  // That of the searches that have ended, and of the earlier bases.
  Work start_of_trial_ = 0;
  bool is_exhausted_ = false;
};

}  // namespace kiln
