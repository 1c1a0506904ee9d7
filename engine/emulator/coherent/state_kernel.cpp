#include "engine/emulator/coherent/state_kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/emulator/coherent/state_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using AmplitudeTag = hn::CappedTag<double, std::size_t{1} << kQubitsInVector>;
using Doubles = hn::Vec<AmplitudeTag>;
constexpr std::size_t kDoubles = hn::MaxLanes(AmplitudeTag());

HWY_INLINE void store_product(Amplitudes product, Amplitudes a, Doubles real, Doubles imaginary,
                              std::size_t at) {
  const AmplitudeTag d;
  const Doubles a_real = hn::Load(d, a.real + at);
  const Doubles a_imaginary = hn::Load(d, a.imaginary + at);
  hn::Store(hn::Sub(hn::Mul(a_real, real), hn::Mul(a_imaginary, imaginary)), d, product.real + at);
  hn::Store(hn::Add(hn::Mul(a_real, imaginary), hn::Mul(a_imaginary, real)), d, product.imaginary + at);
}

// Each qubit doubles the table.
void multiply_out_factors(Amplitudes table, std::complex<double> first, const std::complex<double>* factors,
                          std::size_t qubits) {
  const AmplitudeTag d;
  table.real[0] = first.real();
  table.imaginary[0] = first.imag();
  for (std::size_t q = 0, filled = 1; q < qubits; ++q, filled *= 2) {
    const double real = factors[q].real();
    const double imaginary = factors[q].imag();
    if (filled >= kDoubles) {
      for (std::size_t at = 0; at < filled; at += kDoubles)
        store_product(table.from(filled), table, hn::Set(d, real), hn::Set(d, imaginary), at);
      continue;
    }
    for (std::size_t at = 0; at < filled; ++at) {
      table.real[filled + at] = table.real[at] * real - table.imaginary[at] * imaginary;
      table.imaginary[filled + at] = table.real[at] * imaginary + table.imaginary[at] * real;
    }
  }
}

void multiply_amplitudes(Amplitudes product, Amplitudes a, Amplitudes b, std::size_t count) {
  const AmplitudeTag d;
  for (std::size_t at = 0; at < count; at += kDoubles)
    store_product(product, a, hn::Load(d, b.real + at), hn::Load(d, b.imaginary + at), at);
}

template <std::size_t kQubits>
HWY_INLINE void rotate_in_registers(const RotationPass pass) {
  constexpr std::size_t kStates = std::size_t{1} << kQubits;
  const AmplitudeTag d;
  const std::size_t stride = std::size_t{1} << pass.first_qubit;
  Doubles tangents[kQubits];
  for (std::size_t q = 0; q < kQubits; ++q) tangents[q] = hn::Set(d, pass.tangents[q]);
  for (std::size_t above = 0; above < pass.settings_above; ++above) {
    for (std::size_t below = 0; below < pass.settings_below; below += kDoubles) {
      double* values = pass.values + above * kStates * stride + below;
      Doubles states[kStates];
#pragma GCC unroll 8
      for (std::size_t k = 0; k < kStates; ++k) states[k] = hn::Load(d, values + k * stride);
#pragma GCC unroll 24
      for (std::size_t turn = 0; turn < kQubits * kStates; ++turn) {
        const std::size_t q = turn / kStates;
        const std::size_t down = turn % kStates;
        const std::size_t up = down | std::size_t{1} << q;
        if (up == down) continue;
        const Doubles a = states[down];
        states[down] = hn::Add(a, hn::Mul(tangents[q], states[up]));
        states[up] = hn::Sub(states[up], hn::Mul(tangents[q], a));
      }
#pragma GCC unroll 8
      for (std::size_t k = 0; k < kStates; ++k) hn::Store(states[k], d, values + k * stride);
    }
  }
}

void rotate_qubits(const RotationPass& pass) {
  static_assert(kQubitsInPass == 3);
  if (pass.qubits == 3) {
    rotate_in_registers<3>(pass);
  } else if (pass.qubits == 2) {
    rotate_in_registers<2>(pass);
  } else {
    rotate_in_registers<1>(pass);
  }
}

// The two states of a pair may lie in one vector here. The arithmetic is the same, whatever its width.
void rotate_lowest_qubits(double* values, std::size_t count, const double* tangents) {
  const AmplitudeTag d;
  for (std::size_t q = 0; q < kQubitsInVector; ++q) {
    const std::size_t stride = std::size_t{1} << q;
    if (stride >= kDoubles) {
      rotate_in_registers<1>({values, q, 1, tangents + q, stride, count / (2 * stride)});
      continue;
    }
    std::int64_t partners[kDoubles];
    double signed_tangents[kDoubles];
    for (std::size_t lane = 0; lane < kDoubles; ++lane) {
      partners[lane] = static_cast<std::int64_t>(lane ^ stride);
      signed_tangents[lane] = (lane & stride) == 0 ? tangents[q] : -tangents[q];
    }
    const auto swap = hn::SetTableIndices(d, partners);
    const Doubles tangent = hn::LoadU(d, signed_tangents);
    for (std::size_t at = 0; at < count; at += kDoubles) {
      const Doubles own = hn::Load(d, values + at);
      hn::Store(hn::Add(own, hn::Mul(tangent, hn::TableLookupLanes(own, swap))), d, values + at);
    }
  }
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln {

StateKernels state_kernels(SimdTarget target) {
  return {KILN_KERNEL(target, multiply_out_factors), KILN_KERNEL(target, multiply_amplitudes),
          KILN_KERNEL(target, rotate_lowest_qubits), KILN_KERNEL(target, rotate_qubits)};
}

}  // namespace kiln
#endif
