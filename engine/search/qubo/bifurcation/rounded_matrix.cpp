#include "engine/search/qubo/bifurcation/rounded_matrix.hpp"

#include <algorithm>
#include <numeric>

#include "engine/qubo/nearest_whole.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln {
namespace {

// The work of a row, for each column.
constexpr Work kPairColumnWork = 0.04;
constexpr Work kBitColumnWork = 0.008;
// The work of the excesses of a row.
constexpr Work kExcessWork = 20;
// Two values are scaled to whole steps, so that fields add up without rounding. This is their distance.
constexpr double kStepsBetweenTwoValues = 64;
// The errors of the couplers add up at random, to about a tenth of a step times the root of their number.
// The bound is five times that.
constexpr double kRoundingErrorPerRoot = 0.5;
// About this many couplers in a row may be too large for 8 bits.
constexpr double kExcessesPerRow = 2;
// Shorter lists of them are padded to this length, so that the processor can predict where most of them end.
constexpr std::size_t kShortestExcessList = 4;
// Fields are floats, whose sums are exact only while they are small. So no coupler has more steps than this.
constexpr double kMostCouplerSteps = 1 << 14;
// The rows from which the distribution of the couplers is estimated.
constexpr Variable kSampledRows = 100;

// Of the couplers of all pairs, with 0 for those that have none.
struct CouplerRange {
  explicit CouplerRange(const Qubo& qubo) {
    const bool is_complete = qubo.mean_degree() == qubo.size() - 1;
    if (is_complete && qubo.size() > 1) lowest = highest = qubo.weights(0).front();
    for (Variable v = 0; v < qubo.size(); ++v) {
      for (const double weight : qubo.weights(v)) {
        if (weight == lowest || weight == highest) continue;
        has_two_values &= lowest == highest;
        lowest = std::min(lowest, weight);
        highest = std::max(highest, weight);
      }
    }
  }

  double lowest = 0;
  double highest = 0;
  bool has_two_values = true;
};

// The largest number that divides all couplers, or 0 if the problem has no unit. It is often larger than the
// unit, as when a symmetric matrix has been folded, which doubles the couplers alone.
double common_coupler_step(const Qubo& qubo) {
  if (qubo.unit() == 0) return 0;
  double step = 0;
  std::int64_t units = 0;
  for (Variable v = 0; v < qubo.size() && units != 1; ++v) {
    for (const double weight : qubo.weights(v).first(qubo.lower_degree(v))) {
      if (units != 0 && static_cast<double>(static_cast<std::int64_t>(weight / step)) * step == weight)
        continue;
      units = std::gcd(units, static_cast<std::int64_t>(weight / qubo.unit()));
      step = static_cast<double>(units) * qubo.unit();
    }
  }
  return step;
}

// The magnitude that all but a few couplers stay within.
double usual_largest_coupler(const Qubo& qubo) {
  std::vector<double> magnitudes;
  double rows = 0;
  for (Variable v = 0; v < qubo.size(); v += 1 + qubo.size() / kSampledRows, ++rows) {
    for (const double weight : qubo.weights(v)) magnitudes.push_back(std::abs(weight));
  }
  const auto rank = static_cast<std::ptrdiff_t>(kExcessesPerRow * rows);
  if (rank >= std::ssize(magnitudes)) return std::numeric_limits<double>::infinity();
  std::ranges::nth_element(magnitudes, magnitudes.begin() + rank, std::greater<>());
  return magnitudes[rank];
}

float limited(double field) { return static_cast<float>(std::clamp<double>(field, -INT32_MAX, INT32_MAX)); }

}  // namespace

RoundedMatrix::RoundedMatrix(const Qubo& qubo, const Stop& stop)
    : size_(qubo.size()), linear_((qubo.size() + kParticleChunk - 1) / kParticleChunk * kParticleChunk) {
  const CouplerRange range(qubo);
  const double bit_step = (range.highest - range.lowest) / kStepsBetweenTwoValues;
  const double low = bit_step > 0 ? range.lowest / bit_step : 0.5;
  const bool takes_bits = range.has_two_values && low == std::round(low) && std::abs(low) <= INT8_MAX;
  const double exact_step = takes_bits ? bit_step : common_coupler_step(qubo);
  const double largest = std::max(-range.lowest, range.highest);
  step_ = exact_step;
  if (!takes_bits && largest > INT8_MAX * exact_step) {
    step_ = std::max(
        {std::min(usual_largest_coupler(qubo), largest) / INT8_MAX, largest / kMostCouplerSteps, exact_step});
    excesses_.resize(qubo.size());
  }
  if (takes_bits) {
    low_ = low;
    bits_.resize(linear_.size() / 64 * qubo.size());
  } else {
    pairs_.resize(linear_.size() / 2 * qubo.size(), pair_of_couplers(0, 0));
  }
  row_norms_.resize(qubo.size());
  parallel_for(linear_.size() / kParticleChunk, [&](std::size_t chunk) {
    stop.check();
    const auto end = static_cast<Variable>(std::min<std::size_t>((chunk + 1) * kParticleChunk, qubo.size()));
    for (auto v = static_cast<Variable>(chunk * kParticleChunk); v < end; ++v)
      row_norms_[v] = std::sqrt(takes_bits ? fill_bits(qubo, v) : fill_pairs(qubo, v));
  });
  const bool is_exact = qubo.unit() != 0 && step_ == exact_step;
  rounding_error_ =
      is_exact ? 0 : kRoundingErrorPerRoot * std::sqrt(static_cast<double>(qubo.coupler_count()));
}

double RoundedMatrix::fill_pairs(const Qubo& qubo, Variable v) {
  const std::size_t half = linear_.size() / 2;
  std::vector<std::int8_t> row(linear_.size());
  double squares = 0;
  // Half of what rounding takes from a row goes to its linear weight, so the mean field stays the same.
  double field = qubo.linear(v) / step_;
  for (const auto [to, weight] : qubo.row(v)) {
    const double steps = weight / step_;
    const int rounded = nearest_whole<int>(steps);
    row[to] = static_cast<std::int8_t>(std::clamp(rounded, -INT8_MAX, INT8_MAX));
    if (row[to] != rounded) excesses_[v].push_back({to, static_cast<float>(rounded - row[to])});
    field += (steps - rounded) / 2;
    squares += rounded * rounded;
  }
  while (!excesses_.empty() && excesses_[v].size() < kShortestExcessList)
    excesses_[v].push_back({(v + static_cast<Variable>(excesses_[v].size())) % size_, 0});
  for (std::size_t k = 0; k < half; ++k) pairs_[v * half + k] = pair_of_couplers(row[k], row[half + k]);
  linear_[v] = limited(field);
  return squares;
}

double RoundedMatrix::fill_bits(const Qubo& qubo, Variable v) {
  std::uint64_t* words = &bits_[v * linear_.size() / 64];
  const auto flip = [&](Variable to) {
    words[bit_of_coupler(to) / 64] ^= std::uint64_t{1} << bit_of_coupler(to) % 64;
  };
  const double high = low_ + kStepsBetweenTwoValues;
  // A pair without a coupler has the value 0, which may be the higher one.
  for (Variable to = 0; high == 0 && to < qubo.size(); ++to) {
    if (to != v) flip(to);
  }
  double squares = 0;
  for (const auto [to, weight] : qubo.row(v)) {
    const double steps = weight / step_;
    if (high == 0 || steps > (low_ + high) / 2) flip(to);
    squares += steps * steps;
  }
  linear_[v] = limited(qubo.linear(v) / step_);
  return squares;
}

void RoundedMatrix::apply_rows(const ParticleKernels& kernels, Particles& particles,
                               std::span<const std::uint32_t> crossed) const {
  for (std::size_t k = 0; !excesses_.empty() && k < crossed.size(); ++k) {
    const auto sign = static_cast<float>(2 * static_cast<int>(particles.positions[crossed[k]] > 0) - 1);
    for (const auto [to, steps] : excesses_[crossed[k]]) particles.fields[to] += sign * steps;
  }
  if (bits_.empty()) return kernels.apply_pairs(particles, pairs_.data(), crossed);
  kernels.apply_bits(particles, {bits_.data(), static_cast<float>(low_), kStepsBetweenTwoValues}, crossed);
  // The padding's bits are 0, which stands for a coupler too.
  std::fill(particles.fields.begin() + size_, particles.fields.end(), 0);
}

Work RoundedMatrix::row_work() const {
  return static_cast<double>(linear_.size()) * (bits_.empty() ? kPairColumnWork : kBitColumnWork) +
         (excesses_.empty() ? 0 : kExcessWork);
}

}  // namespace kiln
