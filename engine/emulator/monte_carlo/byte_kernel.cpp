#include "engine/emulator/monte_carlo/byte_kernel.hpp"

#include "engine/emulator/monte_carlo/thresholds.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/emulator/monte_carlo/byte_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using ByteTag = hn::CappedTag<std::int8_t, kLanes>;
using Bytes = hn::Vec<ByteTag>;
constexpr std::size_t kBytesAtOnce = hn::MaxLanes(ByteTag());

// The highest cost of a flip that each threshold lets through. A kink's cost is no whole number, so it is
// taken off before the rounding, and every move is still decided exactly.
struct ByteThresholds {
  alignas(64) std::int8_t values[kByteThresholds + kLanes];

  HWY_INLINE ByteThresholds(const ByteSweep& sweep, float kink_cost) {
    const hn::CappedTag<float, kLanes> d;
    const hn::Rebind<std::int32_t, decltype(d)> whole;
    const hn::Rebind<std::int16_t, decltype(d)> medium;
    const hn::Rebind<std::int8_t, decltype(d)> narrow;
    for (std::size_t k = 0; k < std::size(values); k += hn::Lanes(d)) {
      const auto given = hn::ConvertTo(d, hn::PromoteTo(whole, hn::LoadU(medium, sweep.thresholds + k)));
      const auto highest = hn::Sub(hn::Mul(given, hn::Set(d, sweep.threshold_scale)), hn::Set(d, kink_cost));
      const auto clamped = hn::Min(hn::Max(highest, hn::Set(d, INT8_MIN)), hn::Set(d, INT8_MAX));
      hn::StoreU(hn::DemoteTo(narrow, hn::ConvertTo(whole, hn::Floor(clamped))), narrow, values + k);
    }
  }

  [[nodiscard]] HWY_INLINE Bytes at(std::size_t place) const { return hn::LoadU(ByteTag(), values + place); }
};

HWY_INLINE Bytes broadcast_bytes(std::uint32_t word) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(ByteTag(), static_cast<std::int8_t>(word));
#else
  return hn::BitCast(ByteTag(), hn::Set(hn::Repartition<std::uint32_t, ByteTag>(), word));
#endif
}

template <std::size_t kSlices>
HWY_INLINE void sweep_slices_of_bytes(const ByteSweep sweep) {
  constexpr std::size_t kBlock = kSlices * kLanes;
  constexpr std::size_t kVectors = kBlock / kBytesAtOnce;
  const ByteTag d;
  const ByteThresholds making_kinks(sweep, sweep.kink_cost);
  const ByteThresholds moving_a_kink(sweep, 0);
  const ByteThresholds removing_kinks(sweep, -sweep.kink_cost);
  ThresholdWindows windows(sweep.seed);
  const ByteSweep::Link* link = sweep.links;
  for (std::size_t q = 0; q < sweep.qubits; ++q) {
    Bytes fields[kVectors];
    for (Bytes& field : fields) field = broadcast_bytes(sweep.sites[q].bias);
    const ByteSweep::Link* end = link + sweep.sites[q].links;
    for (; link < end; ++link) {
      const Bytes weight = broadcast_bytes(link->weight);
      const std::int8_t* other = sweep.spins + link->spin_offset;
      for (std::size_t p = 0; p < kVectors; ++p)
        fields[p] = hn::Add(fields[p], hn::And(weight, hn::Load(d, other + p * kBytesAtOnce)));
    }
    std::int8_t* spins = sweep.spins + q * kBlock;
#pragma GCC unroll 4
    for (std::size_t slice = 0; slice < kSlices; ++slice) {
      const std::size_t window = windows.next(kByteThresholds);
      for (std::size_t lane = 0; lane < kLanes; lane += kBytesAtOnce) {
        const std::size_t at = slice * kLanes + lane;
        const Bytes spin = hn::Load(d, spins + at);
        const Bytes before = hn::Load(d, spins + (at + kBlock - kLanes) % kBlock);
        const Bytes after = hn::Load(d, spins + (at + kLanes) % kBlock);
        const Bytes between_equals =
            hn::IfThenElse(hn::MaskFromVec(hn::Xor(spin, before)), removing_kinks.at(window + lane),
                           making_kinks.at(window + lane));
        const Bytes highest = hn::IfThenElse(hn::MaskFromVec(hn::Xor(before, after)),
                                             moving_a_kink.at(window + lane), between_equals);
        const Bytes cost = hn::Sub(hn::Xor(fields[at / kBytesAtOnce], spin), spin);
        hn::Store(hn::Xor(spin, hn::Not(hn::VecFromMask(d, hn::Gt(cost, highest)))), d, spins + at);
      }
    }
  }
}

void sweep_bytes(const ByteSweep& sweep) {
  sweep.slices == 2 ? sweep_slices_of_bytes<2>(sweep) : sweep_slices_of_bytes<4>(sweep);
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln {

ByteKernel byte_kernel(SimdTarget target) { return KILN_KERNEL(target, sweep_bytes); }

}  // namespace kiln
#endif
