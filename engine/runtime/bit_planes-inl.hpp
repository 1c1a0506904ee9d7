// Arithmetic on bit planes, for kernels. A word holds one bit of each of 256 numbers, and a number takes one
// word for its ones, the next for its twos, and so on. Highway includes this once for each target.
#if defined(KILN_BIT_PLANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef KILN_BIT_PLANES_INL
#undef KILN_BIT_PLANES_INL
#else
#define KILN_BIT_PLANES_INL
#endif

#include <hwy/highway.h>

#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Where a vector is narrower than a word, a kernel goes over the parts of the words in turn.
inline constexpr std::size_t kWordParts = 4;
using PartTag = hn::CappedTag<std::uint64_t, kWordParts>;
using Plane = hn::Vec<PartTag>;
inline constexpr std::size_t kPartsAtOnce = hn::MaxLanes(PartTag());

// A carry-save adder: adds two bits to a plane, and returns the carry.
HWY_INLINE Plane add_two(Plane& plane, Plane a, Plane b) {
#if HWY_TARGET == HWY_AVX3
  // One instruction gives any function of three bits, by its truth table. Compilers do not find these two.
  constexpr int kMajority = 0b1110'1000;
  constexpr int kParity = 0b1001'0110;
  const Plane carry{_mm256_ternarylogic_epi64(a.raw, b.raw, plane.raw, kMajority)};
  plane.raw = _mm256_ternarylogic_epi64(plane.raw, a.raw, b.raw, kParity);
#else
  const Plane either = hn::Xor(a, b);
  const Plane carry = hn::Or(hn::And(a, b), hn::And(either, plane));
  plane = hn::Xor(plane, either);
#endif
  return carry;
}

// The adders form a tree (Harley and Seal), so that few carries have far to go.
template <std::size_t kCount, class Input>
HWY_INLINE Plane add_many(Plane* planes, Input input, std::size_t first = 0) {
  if constexpr (kCount == 1) {
    return input(first);
  } else {
    const Plane a = add_many<kCount / 2>(planes, input, first);
    const Plane b = add_many<kCount / 2>(planes, input, first + kCount / 2);
    return add_two(planes[hwy::FloorLog2(kCount) - 1], a, b);
  }
}

// Adds kCount bits, a power of two, to a number of kPlanes planes that does not overflow.
template <std::size_t kCount, std::size_t kPlanes, class Input>
HWY_INLINE void add_bits(Plane* planes, Input input) {
  Plane carry = add_many<kCount>(planes, input);
#pragma GCC unroll 16
  for (std::size_t k = hwy::FloorLog2(kCount); k < kPlanes; ++k) {
    const Plane next = hn::And(planes[k], carry);
    planes[k] = hn::Xor(planes[k], carry);
    carry = next;
  }
}

// Adds any number of bits to a number of kPlanes planes that does not overflow. Each plane takes in all the
// carries of the one below, which needs the fewest adders, but holds many words at once.
template <std::size_t kCount, std::size_t kPlanes, class Input>
HWY_INLINE void add_bits_by_planes(Plane* planes, Input input) {
  Plane carries[(kCount + 1) / 2];
#pragma GCC unroll 16
  for (std::size_t k = 0; k < kCount / 2; ++k)
    carries[k] = add_two(planes[0], input(2 * k), input(2 * k + 1));
  if constexpr (kCount % 2 == 1) {
    carries[kCount / 2] = hn::And(planes[0], input(kCount - 1));
    planes[0] = hn::Xor(planes[0], input(kCount - 1));
  }
  if constexpr (kPlanes > 1)
    add_bits_by_planes<(kCount + 1) / 2, kPlanes - 1>(planes + 1, [&](std::size_t k) { return carries[k]; });
}

// Transposes each square of kSide by kSide bits in kSide vectors, by swapping ever smaller blocks.
template <std::size_t kSide, int kBlock = kSide / 2>
HWY_INLINE void transpose(std::uint64_t* words, std::size_t stride) {
  const PartTag d;
  const Plane low_blocks = hn::Set(d, ~std::uint64_t{0} / ((std::uint64_t{1} << kBlock) + 1));
  for (std::size_t group = 0; group < kSide; group += std::size_t{2} * kBlock) {
    for (std::size_t k = group; k < group + kBlock; ++k) {
      const Plane a = hn::LoadU(d, words + k * stride);
      const Plane b = hn::LoadU(d, words + (k + kBlock) * stride);
      const Plane swapped = hn::And(hn::Xor(hn::ShiftRight<kBlock>(a), b), low_blocks);
      hn::StoreU(hn::Xor(a, hn::ShiftLeft<kBlock>(swapped)), d, words + k * stride);
      hn::StoreU(hn::Xor(b, swapped), d, words + (k + kBlock) * stride);
    }
  }
  if constexpr (kBlock > 1) transpose<kSide, kBlock / 2>(words, stride);
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
