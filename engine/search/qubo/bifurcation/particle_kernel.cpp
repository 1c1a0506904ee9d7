#include "engine/search/qubo/bifurcation/particle_kernel.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/search/qubo/bifurcation/particle_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

std::size_t move_particles(Particles& particles, ParticleStep step, std::uint32_t* crossed) {
  const hn::CappedTag<float, 16> d;
  const auto wall = hn::Set(d, 1);
  const auto zero = hn::Zero(d);
  float* HWY_RESTRICT positions = particles.positions.data();
  float* HWY_RESTRICT momenta = particles.momenta.data();
  const float* HWY_RESTRICT fields = particles.fields.data();
  const std::size_t width = particles.positions.size();
  std::size_t count = 0;
  for (std::size_t chunk = 0; chunk < width; chunk += kParticleChunk) {
    std::uint64_t changes = 0;
    for (std::size_t offset = 0; offset < kParticleChunk; offset += hn::Lanes(d)) {
      const std::size_t at = chunk + offset;
      const auto before = hn::Load(d, positions + at);
      const auto pull = hn::Add(hn::Mul(before, hn::Set(d, step.spring)),
                                hn::Mul(hn::Load(d, fields + at), hn::Set(d, step.coupling)));
      const auto momentum = hn::Sub(hn::Load(d, momenta + at), hn::Mul(pull, hn::Set(d, step.time)));
      const auto after = hn::Add(before, hn::Mul(momentum, hn::Set(d, step.time)));
      // The walls take all of a particle's momentum.
      hn::Store(hn::IfThenZeroElse(hn::Gt(hn::Abs(after), wall), momentum), d, momenta + at);
      hn::Store(hn::Min(hn::Max(after, hn::Neg(wall)), wall), d, positions + at);
      std::uint8_t bytes[8] = {};
      hn::StoreMaskBits(d, hn::Xor(hn::Gt(before, zero), hn::Gt(after, zero)), bytes);
      changes |= (std::uint64_t{bytes[0]} | std::uint64_t{bytes[1]} << 8) << offset;
    }
    for (; changes != 0; changes &= changes - 1)
      crossed[count++] = static_cast<std::uint32_t>(chunk + std::countr_zero(changes));
  }
  return count;
}

// Rows are summed a few at a time, in 16 bits and in registers, so that the fields are seldom touched.
void apply_particle_rows(Particles& particles, const std::int8_t* matrix,
                         std::span<const std::uint32_t> crossed) {
  constexpr std::size_t kRowsAtOnce = 8;
  constexpr std::size_t kRowsPerFlush = 256;
  const hn::CappedTag<std::int16_t, 32> d;
  const hn::Rebind<std::int8_t, decltype(d)> narrow;
  const std::size_t width = particles.fields.size();
  std::int16_t* HWY_RESTRICT sums = particles.sums.data();
  for (std::size_t first = 0; first < crossed.size(); first += kRowsAtOnce) {
    const std::int8_t* rows[kRowsAtOnce];
    decltype(hn::Zero(d)) signs[kRowsAtOnce];
    for (std::size_t k = 0; k < kRowsAtOnce; ++k) {
      const std::uint32_t v = crossed[std::min(first + k, crossed.size() - 1)];
      rows[k] = matrix + v * width;
      signs[k] = hn::Set(d, first + k >= crossed.size() ? 0 : particles.positions[v] > 0 ? 1 : -1);
    }
    for (std::size_t at = 0; at < width; at += hn::Lanes(d)) {
      auto sum = hn::Load(d, sums + at);
#pragma GCC unroll 8
      for (std::size_t k = 0; k < kRowsAtOnce; ++k)
        sum = hn::Add(sum, hn::Mul(signs[k], hn::PromoteTo(d, hn::Load(narrow, rows[k] + at))));
      hn::Store(sum, d, sums + at);
    }
    if ((first + kRowsAtOnce) % kRowsPerFlush != 0 && first + kRowsAtOnce < crossed.size()) continue;
    float* HWY_RESTRICT fields = particles.fields.data();
    for (std::size_t at = 0; at < width; ++at) fields[at] += std::exchange(sums[at], 0);
  }
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln {

ParticleKernels particle_kernels(SimdTarget target) {
  return {KILN_KERNEL(target, move_particles), KILN_KERNEL(target, apply_particle_rows)};
}

}  // namespace kiln
#endif
