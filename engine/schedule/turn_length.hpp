#pragma once

#include <cstdint>

#include "engine/schedule/views.hpp"

namespace kiln {

// The work of one worker in a pass: on a plain QUBO, and on whichever views there are now.
Work usual_turn_work(const Qubo& qubo);
Work turn_work_for(const Views& views);

// How many turns a round has. Workers wait for each other at its end, and learn of each other's finds only
// then. Rounds of k turns waste that wait once in k turns, but delay the last find of a run by k / 2. This
// chooses the k for which the sum of the two is least.
class RoundLength {
 public:
  // For how many turns the workers have waited at the end of a round, on average.
  void note_wait(double turns);
  [[nodiscard]] double turns_after(double turns_so_far, Work turn_work) const;
  // Rounds shorten again towards the end of a run.
  [[nodiscard]] static std::uint64_t most_turns(double turns_left);

 private:
  double usual_wait_ = 0;
};

}  // namespace kiln
