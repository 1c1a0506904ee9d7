#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "engine/runtime/work.hpp"

namespace kiln {

// How evenly steps that end at a barrier are shared among the workers. It goes by counted work, so it tells
// how a run would fare on a core for each worker, whatever cores there are.
class Workload {
 public:
  explicit Workload(std::size_t workers = 1) : busy_(workers) {}

  // The tasks of one step, in order. Each worker begins with one, and the rest go to whoever is free first.
  // Returns how long the workers wait on average.
  Work add_step(std::span<const Work> tasks) {
    std::vector<Work> loads(busy_.size());
    for (std::size_t k = 0; k < tasks.size(); ++k)
      (k < loads.size() ? loads[k] : *std::min_element(loads.begin(), loads.end())) += tasks[k];
    const Work longest = *std::max_element(loads.begin(), loads.end());
    duration_ += longest;
    Work waiting = 0;
    for (std::size_t worker = 0; worker < loads.size(); ++worker) {
      busy_[worker] += loads[worker];
      waiting += longest - loads[worker];
    }
    return waiting / static_cast<double>(loads.size());
  }

  // The share of the duration for which the least busy worker has waited.
  [[nodiscard]] double longest_wait() const {
    return duration_ > 0 ? std::max(0.0, 1 - *std::min_element(busy_.begin(), busy_.end()) / duration_) : 0;
  }

 private:
  std::vector<Work> busy_;
  Work duration_ = 0;
};

}  // namespace kiln
