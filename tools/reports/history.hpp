#pragma once

#include "engine/model/given_problem.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// Each better solution and each better bound of a run, by the seconds since its start.
class History {
 public:
  struct Entry {
    double seconds;
    Score best;
    Bound bound;
    std::string method;  // What has brought the improvement.
  };

  void note(Score best, const Bound& bound, std::string_view method) {
    entries_.push_back({watch_.seconds(), best, bound, std::string(method)});
  }
  // Stops the clock, or moves its stop to now.
  void end() { end_ = watch_.seconds(); }

  [[nodiscard]] double seconds() const { return end_ ? *end_ : watch_.seconds(); }
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  Stopwatch watch_;
  std::optional<double> end_;
  std::vector<Entry> entries_;
};

}  // namespace kiln
