#pragma once

#include "engine/runtime/stop.hpp"
#include "tools/frobenius/semigroup/lattice/divisor_index.hpp"

// Reduction by lattice vectors: while the positive part of one divides that of a vector, it is subtracted.
namespace kiln {

// Thrown when an Integer entry would pass kWordBits. The work must then be done in BigInt.
struct WordOverflow {};

inline void subtract_checked(BigInt& from, const BigInt& amount) { from -= amount; }
inline void subtract_checked(BigInt& from, const BigInt& times, const BigInt& amount) {
  from -= times * amount;
}

inline void subtract_checked(Integer& from, Integer amount) {
  if (__builtin_sub_overflow(from, amount, &from) || from >= Integer{1} << kWordBits ||
      from <= -(Integer{1} << kWordBits))
    throw WordOverflow();
}
inline void subtract_checked(Integer& from, Integer times, Integer amount) {
  Integer product = 0;
  if (__builtin_mul_overflow(times, amount, &product)) throw WordOverflow();
  subtract_checked(from, product);
}

// How often a step with a positive entry can be subtracted from `room` before one such entry is negative.
template <class Entry>
Entry most_times(std::span<const Entry> step, const std::vector<Entry>& room) {
  std::optional<Entry> most;
  for (std::size_t j = 0; j < step.size(); ++j) {
    if (step[j] <= 0) continue;
    if (room[j] < step[j]) return 0;
    const Entry times = room[j] / step[j];
    if (!most || times < *most) most = times;
  }
  return most.value_or(0);
}

// The divisor that gains most of the modulus if it is subtracted as often as it divides. The lengths of the
// entries tell that well enough.
template <class Entry>
std::optional<std::size_t> steepest_divisor(const std::vector<Entry>& vector,
                                            const DivisorIndex<Entry>& reducers) {
  std::optional<std::size_t> best;
  std::size_t most_bits = 0;
  static_cast<void>(reducers.find_divisor(vector, [&](std::size_t k) {
    std::size_t bits = SIZE_MAX;
    for (std::size_t j = 0; j < vector.size(); ++j) {
      if (reducers[k][j] > 0) bits = std::min(bits, bit_length(vector[j]) - bit_length(reducers[k][j]));
    }
    bits += bit_length(reducers[k][0]);
    if (!best || bits > most_bits) std::tie(best, most_bits) = std::pair{k, bits};
    return false;
  }));
  return best;
}

// Subtracts a divisor as often as it divides.
template <class Entry>
void reduce_by(std::span<const Entry> reducer, std::vector<Entry>& vector) {
  for (std::size_t j = 0; j < vector.size(); ++j) subtract_checked(vector[j], reducer[j]);
  if (divides<Entry>(reducer, vector)) {
    const Entry times = most_times(reducer, vector);
    for (std::size_t j = 0; j < vector.size(); ++j) subtract_checked(vector[j], times, reducer[j]);
  }
}

// The same for the first divisor. False if there is none.
template <class Entry>
bool reduce_once(std::vector<Entry>& vector, const DivisorIndex<Entry>& reducers) {
  const std::optional<std::size_t> found = reducers.first_divisor(vector);
  if (found) reduce_by(reducers[*found], vector);
  return found.has_value();
}

// A few reducers can take turns for as many steps as a huge entry has units. So the steps since a starting
// point are repeated at once, as often as every one of them would stay possible. False once it is reduced.
template <class Entry>
bool reduce_with_repeats(std::vector<Entry>& vector, const DivisorIndex<Entry>& reducers, std::size_t steps) {
  const std::vector<Entry> start = vector;
  std::vector<Entry> lowest = vector;
  std::vector<Entry> cycle;
  for (; steps > 0; --steps) {
    const std::optional<std::size_t> found = steepest_divisor(vector, reducers);
    if (!found) return false;
    reduce_by(reducers[*found], vector);
    cycle = start;
    for (std::size_t j = 0; j < vector.size(); ++j) {
      subtract_checked(cycle[j], vector[j]);
      if (vector[j] < lowest[j]) lowest[j] = vector[j];
    }
    const auto times = most_times<Entry>(cycle, lowest);
    for (std::size_t j = 0; j < vector.size() && times > 0; ++j) {
      subtract_checked(vector[j], times, cycle[j]);
      if (cycle[j] > 0) subtract_checked(lowest[j], times, cycle[j]);
    }
  }
  return true;
}

// Reduces until no reducer divides the vector.
template <class Entry>
void reduce_fully(std::vector<Entry>& vector, const DivisorIndex<Entry>& reducers, const Stop& stop) {
  constexpr std::size_t kPlainSteps = 128;
  constexpr std::size_t kShortestWindow = 8;
  for (std::size_t step = 0; step < kPlainSteps; ++step) {
    if (!reduce_once(vector, reducers)) return;
  }
  // The windows have 1, 2, 1, 4, 1, 2, 1, 8, ... times the shortest length, so every length gets equal time.
  for (std::size_t window = 1;
       reduce_with_repeats(vector, reducers, kShortestWindow << std::countr_zero(window)); ++window)
    stop.poll(window);
}

}  // namespace kiln
