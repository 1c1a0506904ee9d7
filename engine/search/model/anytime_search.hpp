#pragma once

#include "engine/search/search.hpp"
#include "engine/search/search_space.hpp"

namespace kiln {

// What a search of the model has found, as a solution of the problem: the dependent variables follow, and a
// descent on the problem's own weights takes what a weak penalty allows.
Solution finished_solution(const SearchSpace& space, Bits bits, const Stop& stop);
Work finishing_work(const SearchSpace& space);

// A search that has no runs to wait for. It delivers after each turn in which its best has improved.
class AnytimeSearch : public Search {
 public:
  explicit AnytimeSearch(const SearchSpace& space) : space_(space) {}

  void start_from(const Bits& elite) final;
  std::optional<Solution> advance(const Budget& budget) final;
  std::optional<Bits> salvage() final;

 protected:
  // Makes some moves, and returns the work done.
  virtual Work step() = 0;
  // Goes to the state that agrees with as much of these bits as the search's constraints allow.
  virtual void go_near(const Bits& bits) = 0;
  // Sets the variables that the search has charge of to the best state so far.
  virtual void write_best(Bits& bits) const = 0;

  void note_improvement() { has_news_ = true; }

 private:
  [[nodiscard]] Bits best_bits() const;

  const SearchSpace& space_;
  std::optional<Solution> delivered_;  // It also holds the variables that the search has no charge of.
  Work credit_ = 0;
  bool has_news_ = true;
};

}  // namespace kiln
