#include "engine/qubo/enumeration.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <queue>

namespace kiln {
namespace {

// The weights' total is scaled to this many bits, which leaves room for sums and for the bound.
constexpr int kFixedPointBits = 122;
// The states of this many variables are tabulated, in a table that stays in the first cache.
constexpr Variable kMostTabulated = 8;
constexpr std::uint32_t kStepsBetweenStops = 1024;

using FixedMatrix = std::vector<std::vector<Int128>>;

FixedMatrix to_fixed_point(const Qubo& qubo) {
  const int shift = qubo.total_magnitude() > 0 ? kFixedPointBits - std::ilogb(qubo.total_magnitude()) : 0;
  FixedMatrix matrix(qubo.size(), std::vector<Int128>(qubo.size()));
  for (const auto& [i, j, weight] : qubo.terms()) {
    matrix[i][j] = matrix[j][i] = static_cast<Int128>(std::ldexp(weight.value(), shift)) +
                                  static_cast<Int128>(std::ldexp(weight.remainder(), shift));
  }
  return matrix;
}

// The energy of each setting of the first `count` variables, from their couplers alone.
std::vector<Int128> coupler_energies(const FixedMatrix& matrix, Variable count) {
  std::vector<Int128> energies(std::size_t{1} << count);
  for (std::uint32_t state = 1; state < energies.size(); ++state) {
    const std::uint32_t rest = state & (state - 1);
    energies[state] = energies[rest];
    for (std::uint32_t left = rest; left != 0; left &= left - 1) {
      energies[state] += matrix[std::countr_zero(state)][std::countr_zero(left)];
    }
  }
  return energies;
}

// A lower bound on the least energy of the tabulated variables, given their fields. Each field is split into
// a fixed part, which is minimised with the couplers once, and a rest, which is minimised on its own. Minus
// half a variable's couplers is the fixed part that leaves least to the rest, as in the Ising form.
class TableBound {
 public:
  TableBound(const FixedMatrix& matrix, const std::vector<Int128>& inner, Variable count) : centres_(count) {
    for (Variable v = 0; v < count; ++v) {
      for (Variable other = 0; other < count; ++other) centres_[v] -= other != v ? matrix[v][other] / 2 : 0;
    }
    for (std::uint32_t state = 0; state < inner.size(); ++state) {
      Int128 energy = inner[state];
      for (std::uint32_t left = state; left != 0; left &= left - 1)
        energy += centres_[std::countr_zero(left)];
      lowest_centred_ = std::min(lowest_centred_, energy);
      lowest_inner_ = std::min(lowest_inner_, inner[state]);
    }
  }

  // The better of that bound, and the one with no fixed part.
  [[nodiscard]] Int128 given(const std::vector<Int128>& fields) const {
    Int128 centred = lowest_centred_;
    Int128 plain = lowest_inner_;
    for (std::size_t v = 0; v < centres_.size(); ++v) {
      centred += std::min<Int128>(fields[v] - centres_[v], 0);
      plain += std::min<Int128>(fields[v], 0);
    }
    return std::max(centred, plain);
  }

 private:
  std::vector<Int128> centres_;
  Int128 lowest_centred_ = 0;
  Int128 lowest_inner_ = 0;
};

}  // namespace

// A Gray code walks the high variables. For each of its states the low ones are tabulated at two additions
// a state, unless a bound shows that none of them can be among the best.
Enumerated enumerate_until_stopped(const Qubo& qubo, std::size_t count, const Stop& stop) {
  const Variable size = qubo.size();
  assert(size <= kLargestExactSize && count > 0);
  const Variable low = std::min<Variable>((size + 1) / 2, kMostTabulated);
  const FixedMatrix matrix = to_fixed_point(qubo);
  const std::vector<Int128> inner = coupler_energies(matrix, low);
  const TableBound table_bound(matrix, inner, low);

  std::vector<Int128> fields(size);
  for (Variable v = 0; v < size; ++v) fields[v] = matrix[v][v];
  std::vector<Int128> outer(inner.size());
  std::priority_queue<std::pair<Int128, std::uint32_t>> kept;
  Int128 worst_kept = Int128{1} << 126;
  std::uint32_t high_state = 0;
  bool is_complete = true;
  for (std::uint32_t step = 1;; ++step) {
    const Int128 bound = outer[0] + table_bound.given(fields);
    for (std::uint32_t state = 0; state < inner.size() && bound < worst_kept; ++state) {
      if (state != 0) outer[state] = outer[state & (state - 1)] + fields[std::countr_zero(state)];
      const Int128 energy = outer[state] + inner[state];
      if (energy >= worst_kept) continue;
      kept.emplace(energy, high_state | state);
      if (kept.size() > count) kept.pop();
      if (kept.size() == count) worst_kept = kept.top().first;
    }
    const Variable flipped = low + std::countr_zero(step);
    if (flipped >= size) break;
    is_complete = step % kStepsBetweenStops != 0 || !stop.requested();
    if (!is_complete) break;
    high_state ^= 1U << flipped;
    const bool set = (high_state >> flipped & 1) != 0;
    outer[0] += set ? fields[flipped] : -fields[flipped];
    for (Variable v = 0; v < size; ++v) {
      if (v != flipped) fields[v] += set ? matrix[flipped][v] : -matrix[flipped][v];
    }
  }

  std::vector<Solution> best;
  for (; !kept.empty(); kept.pop()) {
    Bits bits(size);
    for (Variable v = 0; v < size; ++v) bits[v] = kept.top().second >> v & 1;
    best.push_back(qubo.evaluated(std::move(bits)));
  }
  std::reverse(best.begin(), best.end());
  return {std::move(best), is_complete};
}

std::vector<Solution> enumerate_best(const Qubo& qubo, std::size_t count, const Stop& stop) {
  Enumerated enumerated = enumerate_until_stopped(qubo, count, stop);
  if (!enumerated.is_complete) throw Interrupted();
  return std::move(enumerated.best);
}

bool sums_are_exact(const Qubo& qubo) {
  if (qubo.unit() != 0) return true;
  const int lowest_bit = std::ilogb(qubo.total_magnitude()) - Energy::kExactBits;
  return std::ranges::all_of(
      qubo.terms(), [&](const Term& term) { return term.weight.is_multiple_of_power_of_two(lowest_bit); });
}

bool enumeration_proves(const Qubo& qubo, const std::vector<Solution>& best) {
  // Bounds the error of an Energy summed over the 300 terms of such a problem, relative to their total.
  constexpr double kEnumerationError = 0x1p-94;
  if (sums_are_exact(qubo)) return true;
  return best.size() > 1 && best[1].energy - best[0].energy > kEnumerationError * qubo.total_magnitude();
}

}  // namespace kiln
