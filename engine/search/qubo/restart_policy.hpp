#pragma once

#include <limits>

namespace kiln {

// Whether the next run of a series starts from random bits, or reheats the best solution. A better valley is
// often near the best one. But while longer runs from random bits still set records, they gain more. So only
// a run that has set none is followed by a reheat.
class RestartPolicy {
 public:
  // Returns whether the run is to be a reheat.
  bool begin_run(bool has_solution) { return is_reheat_ = has_solution && !is_reheat_ && !was_record_; }
  // For a reheat that the caller has been told to make.
  void begin_reheat() { is_reheat_ = true; }
  void end_run(double energy) {
    was_record_ = !is_reheat_ && energy < record_;
    if (was_record_) record_ = energy;
  }

  // These describe the run in hand, or else the last.
  [[nodiscard]] bool is_reheat() const { return is_reheat_; }
  [[nodiscard]] bool was_record() const { return was_record_; }

 private:
  double record_ = std::numeric_limits<double>::infinity();  // Of the runs from random bits.
  bool is_reheat_ = false;
  bool was_record_ = true;
};

}  // namespace kiln
