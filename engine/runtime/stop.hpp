#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <limits>

#include "engine/runtime/errors.hpp"

namespace kiln {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// Ends work when a flag becomes non-zero (a signal handler may set it) or when the time is up.
class Stop {
 public:
  static constexpr double kNoLimit = std::numeric_limits<double>::infinity();

  Stop() = default;
  explicit Stop(const std::atomic<int>* flag, double seconds = kNoLimit) : flag_(flag), limit_(seconds) {}

  // The same limit, as if the clock had started this many seconds sooner.
  [[nodiscard]] Stop begun_earlier(double seconds) const {
    Stop stop = *this;
    stop.head_start_ += seconds;
    return stop;
  }

  // The same, but it also ends this many seconds from now.
  [[nodiscard]] Stop within(double seconds) const {
    Stop stop = *this;
    stop.limit_ = std::min(limit_, head_start_ + watch_.seconds() + seconds);
    return stop;
  }

  // The same, but a second flag ends the work too. With it, one part of a run can be ended by itself.
  [[nodiscard]] Stop or_when(const std::atomic<int>& flag) const {
    Stop stop = *this;
    stop.second_flag_ = &flag;
    return stop;
  }

  [[nodiscard]] bool flagged() const { return is_set(flag_) || is_set(second_flag_); }
  // Unlike the time left, this is the same in every run.
  [[nodiscard]] double seconds_allowed() const { return limit_; }
  [[nodiscard]] bool has_time_limit() const { return limit_ < kLongestMeantLimit; }
  [[nodiscard]] double seconds_left() const { return limit_ - head_start_ - watch_.seconds(); }
  [[nodiscard]] bool requested() const { return flagged() || (limit_ != kNoLimit && seconds_left() <= 0); }

  void check() const {
    if (requested()) throw Interrupted();
  }

  // For loops whose steps are too short to read the clock in each.
  void poll(std::size_t step) const {
    if (step % kStepsPerPoll == kStepsPerPoll - 1) check();
  }

 private:
  static constexpr std::size_t kStepsPerPoll = 1024;
  // A longer limit, such as qbsolv's default of 30 days, is meant as none.
  static constexpr double kLongestMeantLimit = 1e6;

  static bool is_set(const std::atomic<int>* flag) {
    return flag != nullptr && flag->load(std::memory_order_relaxed) != 0;
  }

  const std::atomic<int>* flag_ = nullptr;
  const std::atomic<int>* second_flag_ = nullptr;
  double limit_ = kNoLimit;
  double head_start_ = 0;
  Stopwatch watch_;
};

}  // namespace kiln
