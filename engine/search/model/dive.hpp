#pragma once

#include <optional>

#include "engine/model/trailed_domains.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/work.hpp"

namespace kiln {

// Depth-first dives through a model's domains, one after another, each of which ends with a value for every
// variable. They enforce the hard rows, or all rows if none is hard.
//
// A dive next serves the row that has the fewest variables left to satisfy it, among those that its last
// decisions have touched (Haralick and Elliott, 1980). Rows that have failed before count as shorter
// (Boussemart, Hemery, Lecoutre and Sais, 2004). Each dive draws its own rule for the values.
class Dives {
 public:
  // The model must outlive this.
  Dives(const IntegerModel& model, std::uint64_t seed);

  // Makes one decision, or takes one back. Returns the values when that has ended a dive.
  std::optional<Values> step();
  Work take_work();

 private:
  enum class ValueRule { cheapest, fewest_locks, random, largest_first };
  struct Decision {
    Variable variable = kNoVariable;
    bool goes_up = false;  // To its upper bound, or else to its lower one.
  };
  struct Level {
    Decision decision;
    TrailedDomains::Mark mark;
    std::size_t place_in_order;
  };

  void begin_dive();
  void release_failed_row(TrailedDomains::Mark mark);
  [[nodiscard]] double shortfall_of(std::uint32_t row) const;
  [[nodiscard]] bool needs_decision(std::uint32_t row) const;
  std::optional<std::uint32_t> most_urgent_row();
  Decision decision_for(std::uint32_t row);
  Decision next_decision();
  [[nodiscard]] double reluctance(Variable v);
  void backtrack();

  const IntegerModel& model_;
  Random random_;
  TrailedDomains trail_;
  std::vector<double> failures_;  // For each row.
  std::vector<double>
      net_locks_;  // For each variable: the rows against its rising, less those against its falling.
  std::vector<double> sizes_;  // For each variable: how much room in the rows its rising takes.
  TrailedDomains::Mark root_;
  bool has_root_ = false;
  std::uint64_t dives_ = 0;
  Work work_ = 0;

  // The dive in hand.
  bool is_diving_ = false;
  bool has_failed_ = false;
  ValueRule rule_ = ValueRule::cheapest;
  bool serves_equations_first_ = false;
  double noise_ = 0;
  std::vector<Variable> order_;
  std::size_t place_in_order_ = 0;
  std::vector<Level> levels_;
  std::vector<std::uint32_t> released_rows_;
  std::uint64_t backtracks_left_ = 0;
};

}  // namespace kiln
