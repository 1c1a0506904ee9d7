#pragma once

#include <limits>
#include <optional>

#include "engine/qubo/solution.hpp"
#include "engine/runtime/work.hpp"

namespace kiln {

inline constexpr std::uint64_t kUsualRepeats = 50;

// When a run that has no target gives up. The user may name a number of passes without a gain. Otherwise it
// stops as soon as it has reason to believe its answer: runs that did not know of the best energy have ended
// at it too, or so near it that little can be left to gain. Without such a reason it goes on for longer.
class Patience {
 public:
  // With `has_time_limit`, a run that has no feasible solution goes on until that limit.
  explicit Patience(std::optional<std::uint64_t> repeats, bool has_time_limit = false)
      : repeats_(repeats), has_time_limit_(has_time_limit) {}

  // The energy of a plain descent, against which gains are measured. With none, no run counts as near the
  // best unless it ties.
  void set_baseline(std::optional<Energy> energy) { baseline_ = energy; }
  // Without a time limit, a run on a QUBO of this many variables ends within a few seconds, even if it still
  // gains. Only a huge one gets longer.
  void limit_run(std::size_t variables);
  // All that one worker has done, in turns and in slices.
  void set_total_work(Work work) { total_work_ = work; }
  // The end of a feasible run that was not told of the best solution.
  void note_independent(Energy energy);
  // `work` is that of one worker in one of them.
  void end_passes(std::uint64_t count, Score best, bool has_gained, Work work);

  // Local searches that agree may all be wrong. So it waits longer while an exact method is making headway.
  void set_exact_method_promising(bool is_promising) { is_exact_method_promising_ = is_promising; }

  [[nodiscard]] bool is_exhausted() const;
  // Whether runs that did not know of the best energy have ended at it too.
  [[nodiscard]] bool is_confirmed() const { return has_witnesses_within(0); }
  // How many more passes there will surely be.
  [[nodiscard]] std::uint64_t passes_left() const { return repeats_ ? *repeats_ - passes_without_gain_ : 0; }

 private:
  [[nodiscard]] bool has_witnesses_within(double share) const;

  std::optional<std::uint64_t> repeats_;
  bool has_time_limit_;
  bool is_exact_method_promising_ = false;
  std::optional<Energy> baseline_;
  std::optional<Score> best_;
  std::vector<Energy> best_independent_;  // A few, in rising order.
  std::uint64_t passes_without_gain_ = 0;
  Work work_without_gain_ = 0;
  Work work_ = 0;
  Work total_work_ = 0;
  Work most_total_work_ = std::numeric_limits<Work>::infinity();
};

}  // namespace kiln
