#include "engine/search/special/equations/pruned_enumeration.hpp"

#include <algorithm>
#include <cmath>

namespace kiln {
namespace {

constexpr Work kWorkPerEnumerationStep = 8;
// The tree is widest after this share of its levels.
constexpr double kWidestDepth = 0.45;
// The leeway grows by this many deviations, times the square of the distance from there.
constexpr double kLeewayAtEnds = 16;

// Adding and subtracting this rounds a double to a whole number, without a call on processors before SSE4.
constexpr double kRoundingShift = 0x1.8p52;

}  // namespace

PrunedEnumeration::PrunedEnumeration(const TriangularBasis& basis, std::size_t first, RealVector limits,
                                     const RealVector& target)
    : size_(limits.size()),
      is_around_origin_(target.empty()),
      levels_(size_),
      shares_(size_ * size_),
      partial_centres_(size_ * (size_ + 1)),
      level_(size_ - 1) {
  const std::span rows = std::span(basis.triangle()).subspan(first);
  for (std::size_t k = 0; k < size_; ++k) {
    const double diagonal = rows[k][first + k];
    levels_[k] = {.squared_length = diagonal * diagonal, .limit = limits[k], .stale = size_ - 1};
    for (std::size_t later = k + 1; later < size_; ++later)
      shares_[k * size_ + later] = -rows[later][first + k] / diagonal;
    partial_centres_[k * (size_ + 1) + size_] = is_around_origin_ ? 0 : target[first + k] / diagonal;
  }
  begin_level(level_);
}

void PrunedEnumeration::begin_level(std::size_t k) {
  Level& level = levels_[k];
  level.centre = partial_centres_[k * (size_ + 1) + k + 1];
  level.factor = level.centre + kRoundingShift - kRoundingShift;
  level.step = std::copysign(1.0, level.centre - level.factor);
}

bool PrunedEnumeration::find_next(std::size_t most_steps) {
  std::size_t k = level_;
  std::size_t steps = 0;
  bool has_found = false;
  for (; k < size_ && steps < most_steps && !has_found; ++steps) {
    Level& level = levels_[k];
    const double offset = level.factor - level.centre;
    const double sum = level.sum_above + offset * offset * level.squared_length;
    if (sum <= level.limit && k > 0) {
      Level& below = levels_[k - 1];
      double* centres = &partial_centres_[(k - 1) * (size_ + 1)];
      const double* shares = &shares_[(k - 1) * size_];
      for (std::size_t j = level.stale; j >= k; --j)
        centres[j] = centres[j + 1] + levels_[j].factor * shares[j];
      below.stale = std::max(below.stale, level.stale);
      level.stale = k;
      below.sum_above = sum;
      begin_level(--k);
      continue;
    }
    if (sum > level.limit) {
      if (++k == size_) break;
    } else if (sum > 0 || !is_around_origin_) {
      found_.clear();
      for (const Level& each : levels_) found_.push_back(each.factor);
      found_distance_ = sum;
      has_found = true;
    }
    Level& next = levels_[k];
    if (is_around_origin_ && next.sum_above == 0) {
      ++next.factor;
    } else {
      next.factor += next.step;
      next.step = -next.step - std::copysign(1.0, next.step);
    }
  }
  level_ = k;
  steps_ += steps;
  return has_found;
}

void PrunedEnumeration::scale_limits(double factor) {
  for (Level& level : levels_) level.limit *= factor;
}

Work PrunedEnumeration::work() const {
  return kWorkPerEnumerationStep * static_cast<double>(steps_) + static_cast<double>(size_ * size_);
}

RealVector pruning_limits(std::size_t size, double squared_distance, double leeway) {
  RealVector limits(size);
  double share = 0;
  for (std::size_t k = size; k-- > 0;) {
    const double depth = static_cast<double>(size - k) / static_cast<double>(size);
    const double deviation = std::sqrt(2 * depth * (1 - depth) / static_cast<double>(size));
    const double deviations = leeway + kLeewayAtEnds * (depth - kWidestDepth) * (depth - kWidestDepth);
    share = std::clamp(depth + deviations * deviation, share, 1.0);
    limits[k] = share * squared_distance;
  }
  return limits;
}

}  // namespace kiln
