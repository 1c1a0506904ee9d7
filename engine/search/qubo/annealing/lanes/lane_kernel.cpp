#include "engine/search/qubo/annealing/lanes/lane_kernel.hpp"

#include <algorithm>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/search/qubo/annealing/lanes/lane_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T>
using LaneTag = hn::CappedTag<T, kLanes>;

// The field of one variable in every replica.
template <class T>
struct LaneField {
  using D = LaneTag<T>;
  static constexpr std::size_t kWidth = hn::MaxLanes(D());
  static constexpr std::size_t kVectors = kLanes / kWidth;

  static HWY_INLINE hn::Vec<D> broadcast(std::uint32_t word) {
#if HWY_TARGET == HWY_SCALAR
    if constexpr (sizeof(T) == 4) return hn::Set(D(), std::bit_cast<T>(word));
    return hn::Set(D(), static_cast<T>(word));
#else
    return hn::BitCast(D(), hn::Set(hn::Repartition<std::uint32_t, D>(), word));
#endif
  }

  // All ones where the bit is set.
  static HWY_INLINE hn::Vec<D> load_state(const std::int8_t* state) {
    const auto bytes = hn::Load(hn::Rebind<std::int8_t, D>(), state);
    if constexpr (sizeof(T) == 1) {
      return bytes;
    } else {
      return hn::BitCast(D(), hn::PromoteTo(hn::RebindToSigned<D>(), bytes));
    }
  }

  HWY_INLINE LaneField(std::uint32_t bias, const LaneProgram::Link* links, std::uint32_t degree,
                       const std::int8_t* states) {
    for (auto& part : parts) part = broadcast(bias);
#pragma GCC unroll 2
    for (std::uint32_t k = 0; k < degree; ++k) {
      const auto weight = broadcast(links[k].weight);
      const std::int8_t* state = states + links[k].state_offset;
      for (std::size_t p = 0; p < kVectors; ++p) {
        parts[p] = hn::Add(parts[p], hn::And(weight, load_state(state + p * kWidth)));
      }
    }
  }

  // The cost of flipping a variable with this field, in the lanes of part p.
  HWY_INLINE hn::Vec<D> cost(std::size_t p, const std::int8_t* state) const {
    const auto set = load_state(state + p * kWidth);
    if constexpr (hwy::IsFloat<T>()) {
      return hn::Xor(parts[p], hn::And(set, hn::SignBit(D())));
    } else {
      return hn::Sub(hn::Xor(parts[p], set), set);
    }
  }

  static HWY_INLINE void flip_below(hn::Vec<D> cost, const T* threshold, std::int8_t* state) {
    const hn::Rebind<std::int8_t, D> bytes;
    const auto taken =
        hn::BitCast(hn::RebindToSigned<D>(), hn::VecFromMask(D(), hn::Lt(cost, hn::LoadU(D(), threshold))));
    if constexpr (sizeof(T) == 1) {
      hn::Store(hn::Xor(hn::Load(bytes, state), taken), bytes, state);
    } else {
      hn::Store(hn::Xor(hn::Load(bytes, state), hn::DemoteTo(bytes, taken)), bytes, state);
    }
  }

  hn::Vec<D> parts[kVectors];
};

struct LaneCursor {
  const std::uint32_t* bias;
  const LaneProgram::Link* links;
  std::size_t state_offset;
  std::uint32_t draw;
  std::uint32_t stride;

  std::uint32_t next_draw() { return draw = (draw + stride) % LaneThresholds::kCount; }
  void next_row(std::uint32_t degree) {
    ++bias;
    links += degree;
    state_offset += kLanes;
  }
};

template <class T>
HWY_INLINE void sweep_run(LaneProgram::Run run, const T* thresholds, LaneCursor& at, std::int8_t* states) {
  using Field = LaneField<T>;
  for (std::uint32_t row = 0; row < run.rows; ++row, at.next_row(run.degree)) {
    const Field field(*at.bias, at.links, run.degree, states);
    const T* threshold = thresholds + at.next_draw();
    std::int8_t* state = states + at.state_offset;
    for (std::size_t p = 0; p < Field::kVectors; ++p) {
      Field::flip_below(field.cost(p, state), threshold + p * Field::kWidth, state + p * Field::kWidth);
    }
  }
}

void sweep_lanes(const LaneProgram& program, const LaneThresholds& thresholds, std::uint32_t first,
                 std::uint32_t stride, std::int8_t* states) {
  LaneCursor at{program.biases.data(), program.links.data(), 0, first, stride};
  for (const LaneProgram::Run run : program.runs) {
    if (run.precision == LaneProgram::Precision::int8) {
      sweep_run(run, thresholds.int8.data(), at, states);
    } else if (run.precision == LaneProgram::Precision::int16) {
      sweep_run(run, thresholds.int16.data(), at, states);
    } else {
      sweep_run(run, thresholds.real.data(), at, states);
    }
  }
}

// The energy is half the sum of bias + field over the variables that are set.
template <class T>
HWY_INLINE void add_energies(const LaneProgram& program, LaneProgram::Run run, LaneCursor& at,
                             const std::int8_t* states, double* HWY_RESTRICT energies) {
  using Field = LaneField<T>;
  for (std::uint32_t row = 0; row < run.rows; ++row, at.next_row(run.degree)) {
    const Field field(*at.bias, at.links, run.degree, states);
    alignas(64) T fields[kLanes];
    for (std::size_t p = 0; p < Field::kVectors; ++p) {
      hn::Store(field.parts[p], LaneTag<T>(), fields + p * Field::kWidth);
    }
    const float bias = hn::GetLane(Field::broadcast(*at.bias));
    const std::int8_t* state = states + at.state_offset;
    const float scale = program.row_scales.empty() ? 1 : program.row_scales[at.state_offset / kLanes];
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      energies[lane] += -0.5F * scale * static_cast<float>(state[lane]) * (bias + fields[lane]);
    }
  }
}

void lane_energies(const LaneProgram& program, const std::int8_t* states, double* energies) {
  std::fill_n(energies, kLanes, 0);
  LaneCursor at{program.biases.data(), program.links.data(), 0, 0, 0};
  for (const LaneProgram::Run run : program.runs) {
    if (run.precision == LaneProgram::Precision::int8) {
      add_energies<std::int8_t>(program, run, at, states, energies);
    } else if (run.precision == LaneProgram::Precision::int16) {
      add_energies<std::int16_t>(program, run, at, states, energies);
    } else {
      add_energies<float>(program, run, at, states, energies);
    }
  }
}

void set_lane_thresholds(const float* quantiles, float temperature, LaneThresholds& thresholds) {
  const LaneTag<float> d;
  const hn::Rebind<std::int32_t, decltype(d)> whole;
  const hn::Rebind<std::int16_t, decltype(d)> medium;
  const hn::Rebind<std::int8_t, decltype(d)> narrow;
  for (std::size_t k = 0; k < thresholds.real.size(); k += hn::Lanes(d)) {
    const auto real = hn::Mul(hn::LoadU(d, quantiles + k), hn::Set(d, temperature));
    hn::StoreU(real, d, &thresholds.real[k]);
    // An integer is below x when it is below the ceiling of x.
    const auto ceiling = hn::ConvertTo(whole, hn::Ceil(hn::Min(real, hn::Set(d, INT16_MAX))));
    hn::StoreU(hn::DemoteTo(medium, ceiling), medium, &thresholds.int16[k]);
    hn::StoreU(hn::DemoteTo(narrow, ceiling), narrow, &thresholds.int8[k]);
  }
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln {

LaneKernels lane_kernels(SimdTarget target) {
  return {KILN_KERNEL(target, set_lane_thresholds), KILN_KERNEL(target, sweep_lanes),
          KILN_KERNEL(target, lane_energies)};
}

}  // namespace kiln
#endif
