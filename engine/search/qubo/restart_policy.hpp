#pragma once

#include <limits>
#include <optional>

#include "engine/qubo/solution.hpp"
#include "engine/runtime/random.hpp"

namespace kiln {

// A run between two parents starts from the bits that they share, and from random bits elsewhere. With twice
// the same parent, it is a reheat of that solution.
struct Parents {
  Bits first;
  Bits second;
};

// Where the next run of a series starts. While longer runs from random bits still set records, they gain
// most. But they come to end in the widest valleys, which need not be the deepest. A better valley is often
// near a good one, or between two. So a run that has set no record is followed by a few children of an elite,
// as in a memetic algorithm (Merz and Freisleben, 1999).
//
// The elite has at most one solution from each valley, or the widest would soon fill it.
class RestartPolicy {
 public:
  // The first run without a record may be mere bad luck, so it is followed by only one child. Each later one
  // gets one more, up to this many.
  explicit RestartPolicy(std::size_t most_children) : most_children_(most_children) {}

  // Returns the parents, or null for random bits. They are valid until the next call. `best` is the best
  // solution that the search may build on, which others may have found.
  const Parents* begin_run(const Solution* best, Random& random);
  // For a reheat that the caller has been told to make.
  void begin_reheat() { is_child_ = true; }
  // The energies need only be comparable with each other.
  void end_run(const Bits& bits, double energy);

  // These describe the run in hand, or else the last.
  [[nodiscard]] bool is_child() const { return is_child_; }
  [[nodiscard]] bool was_record() const { return was_record_; }

 private:
  struct Member {
    Bits bits;
    double energy;
  };

  void admit(const Bits& bits, double energy);

  std::size_t most_children_;
  double record_ = std::numeric_limits<double>::infinity();  // Of the runs from random bits.
  bool is_child_ = false;
  bool was_record_ = true;
  std::size_t children_ = 0;  // Of the latest series.
  std::size_t children_left_ = 0;
  std::vector<Member> elite_;  // The best is first.
  Parents parents_;

  std::optional<Energy> best_energy_;
  std::size_t reheats_of_best_ = 0;
};

}  // namespace kiln
