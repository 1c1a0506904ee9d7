#pragma once

#include "engine/search/search.hpp"

namespace kiln {

// A search of the model that has no runs to wait for. It delivers after each turn in which its best has
// improved.
class AnytimeSearch : public Search {
 public:
  explicit AnytimeSearch(const Views& views) : views_(views) {}

  void start_from(const Solution& elite) final;
  std::optional<Solution> take_turn(const Budget& budget) final;
  std::optional<Solution> best_of_unfinished_run() final;

 protected:
  // Makes some moves, and returns the work done.
  virtual Work step() = 0;
  // Goes to the state that agrees with as many of these values as the search's own constraints allow.
  virtual void move_to(const Values& values) = 0;
  // Sets the variables that the search has charge of to the best state so far.
  virtual void write_best_values(Values& values) const = 0;

  void note_improvement() { has_news_ = true; }
  [[nodiscard]] const Views& views() const { return views_; }

 private:
  [[nodiscard]] Solution best_solution() const;

  const Views& views_;
  std::optional<Solution> delivered_;  // It also holds the variables that the search has no charge of.
  bool has_news_ = true;
};

}  // namespace kiln
