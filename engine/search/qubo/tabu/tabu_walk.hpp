#pragma once

#include "engine/search/qubo/tabu/move_table.hpp"

namespace kiln {

// One-flip tabu search (Glover, Kochenberger and Alidaee, 1998): always take the cheapest flip, and forbid
// undoing it for a while. The ban forces the walk out of a local minimum by the lowest pass nearby.
class TabuWalk {
 public:
  TabuWalk(const Qubo& qubo, std::unique_ptr<MoveTable> table, std::uint64_t seed);

  // A flip stays tabu for `tenure` moves and a few more, drawn at random. The run is finished when
  // `patience` moves in a row bring nothing better. Returns the work done.
  Work restart(const Bits& start, std::size_t tenure, std::size_t patience);
  // Returns the work done.
  Work walk(std::size_t most_moves);

  [[nodiscard]] bool finished() const { return trail_.size() >= patience_ || moves_left_ == 0; }
  [[nodiscard]] Work work_per_move() const { return table_->work_per_flip(); }
  [[nodiscard]] Solution best() const;

 private:
  const Qubo& qubo_;
  std::unique_ptr<MoveTable> table_;
  Random random_;
  double noise_;  // Gains below this are rounding, which a cycle of moves could collect for ever.
  std::size_t patience_ = 0;
  std::size_t moves_left_ = 0;
  std::size_t tenure_ = 0;
  std::size_t jitter_ = 0;
  std::vector<Variable> releases_;  // A ring: who stops being tabu at each coming move.
  std::size_t clock_ = 0;
  Variable next_ = 0;
  double above_best_ = 0;
  std::vector<Variable> trail_;  // Flips since the best state, which is cheaper than copying that state.
};

// The tenure that suits a problem of this size, or the user's if that is not 0.
std::size_t tenure_for(std::size_t size, std::size_t requested);

}  // namespace kiln
