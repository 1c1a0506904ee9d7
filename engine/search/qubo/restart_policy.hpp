#pragma once

#include <limits>
#include <optional>

#include "engine/qubo/solution.hpp"

namespace kiln {

// Whether the next run of a series starts from random bits, or reheats a solution. A better valley is often
// near a good one. But while longer runs from random bits still set records, they gain more. So only a run
// that has set none is followed by a reheat.
//
// Reheats start from the best solution, until they have failed there a few times. Then they follow the
// worker's own later results, and give those up in the same way, until there is a new best solution.
class RestartPolicy {
 public:
  // Returns what to reheat, or null for random bits. That is valid until the run ends.
  const Bits* begin_run(const Solution* best);
  // For a reheat that the caller has been told to make.
  void begin_reheat() { is_reheat_ = true; }
  // The energies need only be comparable with each other.
  void end_run(const Bits& bits, double energy);

  // These describe the run in hand, or else the last.
  [[nodiscard]] bool is_reheat() const { return is_reheat_; }
  [[nodiscard]] bool was_record() const { return was_record_; }

 private:
  struct Parent {
    Bits bits;
    double energy;
  };

  double record_ = std::numeric_limits<double>::infinity();  // Of the runs from random bits.
  bool is_reheat_ = false;
  bool was_record_ = true;

  std::optional<Energy> best_energy_;
  bool has_left_best_ = false;
  std::optional<Parent> own_parent_;  // Only after it has left the best.
  int failed_reheats_ = 0;
};

}  // namespace kiln
