#pragma once

#include <cstddef>
#include <new>
#include <string_view>
#include <vector>

#include "engine/runtime/platform.hpp"

namespace kiln {

// Every target computes the same bits; they differ only in speed. The portable one is what every processor of
// the architecture runs, which on 64-bit ARM is NEON.
enum class SimdTarget { portable, sse4, avx2, avx512 };

// What this processor runs, slowest first.
std::vector<SimdTarget> supported_simd_targets();
SimdTarget best_simd_target();
std::string_view name_of(SimdTarget target);

// Replicas that the annealing kernels advance together, whatever the width of a vector.
inline constexpr std::size_t kLanes = 32;

template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <class U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* const memory = ::operator new(count * sizeof(T), kAlignment);
    prepare_pages(memory, count * sizeof(T));
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, kAlignment); }
  bool operator==(const CacheLineAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

template <class Function>
Function choose_kernel(SimdTarget target, Function portable, Function sse4, Function avx2, Function avx512) {
  const Function by_target[] = {portable, sse4, avx2, avx512};
  const Function chosen = by_target[static_cast<int>(target)];
  return chosen != nullptr ? chosen : portable;
}

// Highway compiles each kernel once for each target. Its own dispatcher lives in a shared library that
// spends 5 ms calibrating a timer when loaded, so the choice is made here and only its headers are used.
#define KILN_KERNEL(target, name)                                                                           \
  ::kiln::choose_kernel<decltype(&HWY_STATIC_DISPATCH(name))>(target, &HWY_STATIC_DISPATCH(name),           \
                                                              HWY_CHOOSE_SSE4(name), HWY_CHOOSE_AVX2(name), \
                                                              HWY_CHOOSE_AVX3(name))

}  // namespace kiln
