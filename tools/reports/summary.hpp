#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <string>

// What the summaries of recovered and of given models share.
namespace kiln {

// A summary shows this many examples of each kind, of broken constraints, and of a row's terms.
inline constexpr std::size_t kExamplesShown = 3;
inline constexpr std::size_t kBrokenShown = 20;
inline constexpr std::size_t kTermsShown = 6;

// "3", or "3 to 7".
class Spread {
 public:
  void add(double value) {
    least_ = std::min(least_, value);
    most_ = std::max(most_, value);
  }
  [[nodiscard]] bool is_zero() const { return most_ <= 0; }
  [[nodiscard]] std::string text() const {
    const std::string least = fmt::format("{:.10g}", least_);
    const std::string most = fmt::format("{:.10g}", most_);
    return least == most ? least : least + " to " + most;
  }

 private:
  double least_ = std::numeric_limits<double>::max();
  double most_ = 0;
};

}  // namespace kiln
