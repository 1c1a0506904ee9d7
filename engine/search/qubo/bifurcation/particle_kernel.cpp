#include "engine/search/qubo/bifurcation/particle_kernel.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/search/qubo/bifurcation/particle_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/runtime/bit_planes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {

// This divides 64, so no more are written than there are particles.
constexpr std::size_t kCrossingsAtOnce = 8;

std::size_t move_particles(Particles& particles, ParticleStep step, std::uint32_t* crossed) {
  const hn::CappedTag<float, 16> d;
  const auto wall = hn::Set(d, 1);
  const auto zero = hn::Zero(d);
  float* HWY_RESTRICT positions = particles.positions.data();
  float* HWY_RESTRICT momenta = particles.momenta.data();
  const std::size_t width = particles.positions.size();
  std::size_t count = 0;
  for (std::size_t chunk = 0; chunk < width; chunk += 64) {
    std::uint64_t changes = 0;
    for (std::size_t offset = 0; offset < 64; offset += hn::Lanes(d)) {
      const std::size_t at = chunk + offset;
      const auto before = hn::Load(d, positions + at);
      const auto pull = hn::Add(hn::Mul(before, hn::Set(d, step.spring)),
                                hn::Mul(hn::Load(d, step.fields + at), hn::Load(d, step.couplings + at)));
      const auto momentum = hn::Sub(hn::Load(d, momenta + at), hn::Mul(pull, hn::Set(d, step.time)));
      const auto after = hn::Add(before, hn::Mul(momentum, hn::Set(d, step.time)));
      // The walls take all of a particle's momentum.
      hn::Store(hn::IfThenZeroElse(hn::Gt(hn::Abs(after), wall), momentum), d, momenta + at);
      hn::Store(hn::Min(hn::Max(after, hn::Neg(wall)), wall), d, positions + at);
      std::uint8_t bytes[8] = {};
      hn::StoreMaskBits(d, hn::Xor(hn::Gt(before, zero), hn::Gt(after, zero)), bytes);
      changes |= (std::uint64_t{bytes[0]} | std::uint64_t{bytes[1]} << 8) << offset;
    }
    // Writing a few too many is cheaper than a loop whose end the processor cannot predict.
    std::uint32_t* next = crossed + count;
    count += std::popcount(changes);
    do {
      for (std::size_t k = 0; k < kCrossingsAtOnce; ++k, changes &= changes - 1)
        *next++ = static_cast<std::uint32_t>(chunk + std::countr_zero(changes));
    } while (changes != 0);
  }
  return count;
}

float dot_of_fields(const AlignedVector<float>& a, const AlignedVector<float>& b) {
  constexpr std::size_t kPartialSums = 32;
  float sums[kPartialSums] = {};
  for (std::size_t first = 0; first < a.size(); first += kPartialSums) {
    for (std::size_t k = 0; k < kPartialSums; ++k) sums[k] += a[first + k] * b[first + k];
  }
  return std::accumulate(sums, sums + kPartialSums, 0.0F);
}

void add_multiple_of_fields(AlignedVector<float>& sum, float factor, const AlignedVector<float>& addend) {
  for (std::size_t at = 0; at < sum.size(); ++at) sum[at] += factor * addend[at];
}

constexpr std::size_t kRowsAtOnce = 8;

// Adds rows of pairs to two sums: that of the whole words, and that of their high bytes. A missing row is 0.
template <bool kSubtract>
HWY_INLINE void sum_pairs(const std::int16_t* const* rows, std::size_t count, std::size_t half,
                          std::int16_t* HWY_RESTRICT sums) {
  const hn::CappedTag<std::int16_t, 32> d;
  const auto add = [&](auto rows_at_once, const std::int16_t* const* first) {
    const std::int16_t* own[rows_at_once];
    std::copy_n(first, rows_at_once(), own);
    for (std::size_t at = 0; at < half; at += hn::Lanes(d)) {
      auto words = hn::Load(d, sums + at);
      auto high_bytes = hn::Load(d, sums + half + at);
#pragma GCC unroll 8
      for (const std::int16_t* row : own) {
        const auto pairs = hn::Load(d, row + at);
        words = kSubtract ? hn::Sub(words, pairs) : hn::Add(words, pairs);
        high_bytes = kSubtract ? hn::Sub(high_bytes, hn::ShiftRight<8>(pairs))
                               : hn::Add(high_bytes, hn::ShiftRight<8>(pairs));
      }
      hn::Store(words, d, sums + at);
      hn::Store(high_bytes, d, sums + half + at);
    }
  };
  std::size_t done = 0;
  for (; done + kRowsAtOnce <= count; done += kRowsAtOnce)
    add(std::integral_constant<std::size_t, kRowsAtOnce>(), rows + done);
  for (; done < count; ++done) add(std::integral_constant<std::size_t, 1>(), rows + done);
}

// Rows are summed in 16 bits, so that the fields are seldom touched. The sum of the words wraps around, but
// what is left of it without the high bytes is small enough to be told.
void apply_pair_rows(Particles& particles, const std::int16_t* matrix,
                     std::span<const std::uint32_t> crossed) {
  constexpr std::size_t kRowsPerFlush = 256;
  const std::size_t half = particles.fields.size() / 2;
  std::int16_t* HWY_RESTRICT sums = particles.sums.data();
  float* HWY_RESTRICT fields = particles.fields.data();
  for (std::size_t first = 0; first < crossed.size(); first += kRowsPerFlush) {
    const std::int16_t* rows[2][kRowsPerFlush];
    std::size_t counts[2] = {};
    for (const std::uint32_t v : crossed.subspan(first, std::min(kRowsPerFlush, crossed.size() - first))) {
      const std::size_t is_set = particles.positions[v] > 0 ? 1 : 0;
      rows[is_set][counts[is_set]++] = matrix + v * half;
    }
    sum_pairs<false>(rows[1], counts[1], half, sums);
    sum_pairs<true>(rows[0], counts[0], half, sums);
    const int offset = pair_of_couplers(0, 0) * (static_cast<int>(counts[1]) - static_cast<int>(counts[0]));
    for (std::size_t at = 0; at < half; ++at) {
      const std::int16_t second = std::exchange(sums[half + at], 0);
      fields[at] += static_cast<std::int16_t>(std::exchange(sums[at], 0) - 256 * second - offset);
      fields[half + at] += second;
    }
  }
}

// A row is subtracted by adding its complement, and taking 1 from every column afterwards.
void apply_bit_rows(Particles& particles, BitRows matrix, std::span<const std::uint32_t> crossed) {
  constexpr std::size_t kCountPlanes = 8;
  constexpr std::size_t kRowsPerFlush = (std::size_t{1} << kCountPlanes) - kRowsAtOnce;
  const PartTag d;
  const std::size_t width = particles.fields.size();
  float* HWY_RESTRICT fields = particles.fields.data();
  const float diagonal[] = {-matrix.low, matrix.low};
  for (std::size_t first = 0; first < crossed.size(); first += kRowsPerFlush) {
    const std::size_t count = std::min(kRowsPerFlush, crossed.size() - first);
    const std::uint64_t* rows[kRowsPerFlush];
    std::uint64_t complements[kRowsPerFlush];
    std::size_t set = 0;
    // No branch depends on the side, which the processor could not predict.
    for (std::size_t k = 0; k < count; ++k) {
      const std::uint32_t v = crossed[first + k];
      const auto is_set = static_cast<std::uint32_t>(particles.positions[v] > 0);
      rows[k] = matrix.words + v * (width / 64);
      complements[k] = std::uint64_t{is_set} - 1;
      set += is_set;
      fields[v] -= diagonal[is_set];
    }
    const float offset =
        static_cast<float>(set) * matrix.low - static_cast<float>(count - set) * (matrix.low + matrix.step);
    for (std::size_t chunk = 0; chunk < width; chunk += kParticleChunk) {
      alignas(64) std::uint64_t counts[kCountPlanes * kWordParts];
      for (std::size_t part = 0; part < kWordParts; part += kPartsAtOnce) {
        Plane planes[kCountPlanes];
        for (Plane& plane : planes) plane = hn::Zero(d);
        std::size_t done = 0;
        const auto row = [&](std::size_t k) {
          return hn::Xor(hn::Load(d, rows[done + k] + chunk / 64 + part), hn::Set(d, complements[done + k]));
        };
        for (; done + kRowsAtOnce <= count; done += kRowsAtOnce)
          add_bits<kRowsAtOnce, kCountPlanes>(planes, row);
        for (; done < count; ++done) add_bits<1, kCountPlanes>(planes, row);
#pragma GCC unroll 8
        for (std::size_t k = 0; k < kCountPlanes; ++k)
          hn::Store(planes[k], d, counts + k * kWordParts + part);
        transpose<kCountPlanes>(counts + part, kWordParts);
      }
      const auto* bytes = reinterpret_cast<const std::uint8_t*>(counts);
      for (std::size_t at = 0; at < kParticleChunk; ++at)
        fields[chunk + at] += matrix.step * static_cast<float>(bytes[at]) + offset;
    }
  }
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln {

ParticleKernels particle_kernels(SimdTarget target) {
  return {KILN_KERNEL(target, move_particles), KILN_KERNEL(target, apply_pair_rows),
          KILN_KERNEL(target, apply_bit_rows), KILN_KERNEL(target, dot_of_fields),
          KILN_KERNEL(target, add_multiple_of_fields)};
}

}  // namespace kiln
#endif
