#include "engine/search/qubo/tabu/dense_kernel.hpp"

#include <limits>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/search/qubo/tabu/dense_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class D, class Gain>
HWY_INLINE hn::Vec<D> move_key(D d, hn::Vec<D> field, const Gain* sign, const Gain* floor) {
  if constexpr (std::is_same_v<Gain, std::int32_t>) {
    // 32-bit multiplies are slow. With m = sign >> 31, (field ^ m) - m is sign * field.
    const auto mask = hn::ShiftRight<31>(hn::Load(d, sign));
    return hn::Max(hn::Sub(hn::Xor(field, mask), mask), hn::Load(d, floor));
  } else {
    return hn::Max(hn::Mul(field, hn::Load(d, sign)), hn::Load(d, floor));
  }
}

template <class D, class Weight>
HWY_INLINE hn::Vec<D> load_weights(D d, const Weight* weights) {
  if constexpr (std::is_same_v<Weight, hn::TFromD<D>>) {
    return hn::Load(d, weights);
  } else {
    return hn::PromoteTo(d, hn::Load(hn::Rebind<Weight, D>(), weights));
  }
}

template <bool kSubtract, class Weight, class Gain>
HWY_INLINE std::size_t move_and_scan(const DenseMove<Weight, Gain> move) {
  const hn::CappedTag<Gain, 32> d;
  constexpr std::size_t kWidth = hn::MaxLanes(d);
  const auto highest = hn::Set(d, std::numeric_limits<Gain>::max());
  auto lowest = highest;
  for (std::size_t chunk = 0; chunk < move.chunks; ++chunk) {
    auto chunk_lowest = highest;
#pragma GCC unroll 8
    for (std::size_t offset = 0; offset < kDenseChunk; offset += kWidth) {
      const std::size_t at = chunk * kDenseChunk + offset;
      const auto weights = load_weights(d, move.row + at);
      const auto old = hn::Load(d, move.fields + at);
      const auto field = kSubtract ? hn::Sub(old, weights) : hn::Add(old, weights);
      hn::Store(field, d, move.fields + at);
      chunk_lowest = hn::Min(chunk_lowest, move_key(d, field, move.signs + at, move.floors + at));
    }
    hn::Store(chunk_lowest, d, move.scratch + chunk * kWidth);
    lowest = hn::Min(lowest, chunk_lowest);
  }
  lowest = hn::MinOfLanes(d, lowest);

  std::size_t chunk = move.first_chunk;
  while (hn::AllFalse(d, hn::Eq(hn::Load(d, move.scratch + chunk * kWidth), lowest))) {
    if (++chunk == move.chunks) chunk = 0;
  }
  for (std::size_t at = chunk * kDenseChunk;; at += kWidth) {
    const auto key = move_key(d, hn::Load(d, move.fields + at), move.signs + at, move.floors + at);
    const auto lane = hn::FindFirstTrue(d, hn::Eq(key, lowest));
    if (lane >= 0) return at + static_cast<std::size_t>(lane);
  }
}

std::size_t move_narrow(const DenseMove<std::int16_t, std::int16_t>& move) {
  return move.subtract ? move_and_scan<true>(move) : move_and_scan<false>(move);
}
std::size_t move_wide(const DenseMove<std::int16_t, std::int32_t>& move) {
  return move.subtract ? move_and_scan<true>(move) : move_and_scan<false>(move);
}
std::size_t move_real(const DenseMove<double, double>& move) {
  return move.subtract ? move_and_scan<true>(move) : move_and_scan<false>(move);
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln {

template <>
DenseKernel<std::int16_t, std::int16_t> dense_kernel(SimdTarget target) {
  return KILN_KERNEL(target, move_narrow);
}
template <>
DenseKernel<std::int16_t, std::int32_t> dense_kernel(SimdTarget target) {
  return KILN_KERNEL(target, move_wide);
}
template <>
DenseKernel<double, double> dense_kernel(SimdTarget target) {
  return KILN_KERNEL(target, move_real);
}

}  // namespace kiln
#endif
