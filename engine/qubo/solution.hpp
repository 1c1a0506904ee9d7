#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/qubo/energy.hpp"

namespace kiln {

using Bits = std::vector<std::uint8_t>;
using Values = std::vector<std::int64_t>;
// The values of real and integer variables together. A double holds every integer of a model exactly.
using Point = std::vector<double>;

inline Point point_of(const Values& values) { return {values.begin(), values.end()}; }
// All must be whole.
inline Values values_of(const Point& point) { return {point.begin(), point.end()}; }

// How solutions are ranked, lowest first. Any feasible one beats every infeasible one.
struct Score {
  double violation = 0;
  Energy energy;

  // NOLINTNEXTLINE(modernize-use-nullptr): raised falsely on the generated comparison with 0.
  friend auto operator<=>(const Score&, const Score&) = default;
};

// A solution of a QUBO has `bits`, one of an IntegerModel has `values`, and one of a MixedModel has a
// `point`. The other two are empty. They share a type so that the pool, the scheduler and the driver serve
// all.
struct Solution {
  Bits bits{};
  Energy energy{};       // Of a model: its objective, with the cost of its soft rows.
  double violation = 0;  // How far the hard rows are from holding, summed. A QUBO has none.
  Values values{};
  Point point{};

  [[nodiscard]] bool is_feasible() const { return violation == 0; }
  [[nodiscard]] Score score() const { return {violation, energy}; }
  // For either kind of model.
  [[nodiscard]] Point as_point() const { return values.empty() ? point : point_of(values); }
};

// With every bit flipped. Without fields, that has the same energy.
inline Bits mirror_image(Bits bits) {
  for (std::uint8_t& bit : bits) bit ^= 1;
  return bits;
}

// Of two that tie, the one that was there first stays.
inline void keep_better(std::optional<Solution>& best, const Solution& other) {
  if (!best || other.score() < best->score()) best = other;
}

}  // namespace kiln
