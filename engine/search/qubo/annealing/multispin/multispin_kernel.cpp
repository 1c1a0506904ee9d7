#include "engine/search/qubo/annealing/multispin/multispin_kernel.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/search/qubo/annealing/multispin/multispin_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/runtime/bit_planes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {

static_assert(kMultispinReplicas == 64 * kWordParts);

HWY_INLINE Plane spins_at(const void* base, std::size_t bytes) {
  return hn::LoadU(PartTag(), reinterpret_cast<const std::uint64_t*>(static_cast<const char*>(base) + bytes));
}

struct SpinCursor {
  const std::uint32_t* row;
  std::uint64_t* state;
  std::uint32_t draw;
  std::uint32_t stride;
  std::size_t part;
};

// Adds a row's inputs of one digit, and of all higher ones. Fewer planes are left for each.
template <std::size_t kPlanes, std::size_t kDigit = 0>
HWY_INLINE void add_inputs(Plane* planes, const MultispinProgram::Run& run, std::size_t digits,
                           const std::uint32_t*& inputs, const std::uint64_t* states) {
  const auto input = [&](std::size_t k) { return spins_at(states, inputs[k]); };
  std::uint32_t pairs = run.pairs[kDigit];
  if constexpr (kPlanes >= 7) {
    for (; pairs >= 8; pairs -= 8, inputs += 16) add_bits<16, kPlanes>(planes, input);
  }
  if constexpr (kPlanes >= 4) {
    for (; pairs >= 4; pairs -= 4, inputs += 8) add_bits<8, kPlanes>(planes, input);
  }
  if constexpr (kPlanes >= 2) {
    for (; pairs >= 2; pairs -= 2, inputs += 4) add_bits<4, kPlanes>(planes, input);
  }
  if (pairs != 0) {
    add_bits<2, kPlanes>(planes, input);
    inputs += 2;
  }
  if constexpr (kPlanes > 1 && kDigit + 1 < MultispinProgram::kDigits) {
    if (kDigit + 1 < digits) add_inputs<kPlanes - 1, kDigit + 1>(planes + 1, run, digits, inputs, states);
  }
}

// With the constant, the field becomes a number X of kPlanes + 1 bits. Its lowest bit is the constant's, and
// the planes hold the others. A variable that is 1 flips if X + threshold >= 2^kPlanes. One that is 0 flips
// if the same holds for the complement of X, plus 1.
//
// Unless kPairs is 0, the rows have that many pairs of inputs, all of weight 1.
template <std::size_t kPlanes, std::size_t kPairs>
HWY_NOINLINE void sweep_rows(const MultispinProgram& program, const MultispinProgram::Run run,
                             const MultispinThresholds& thresholds, const std::uint64_t* states,
                             SpinCursor& cursor) {
  const PartTag d;
  const std::uint64_t* constants = program.constants.data();
  const std::size_t complement = program.complement * kWordParts;
  const std::size_t digits = run.digits();
  SpinCursor at = cursor;
  for (std::uint32_t row = 0; row < run.rows; ++row, at.state += kWordParts) {
    const std::uint64_t* constant = constants + *at.row++;
    Plane planes[kPlanes];
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kPlanes; ++k) planes[k] = hn::Set(d, constant[k + 1]);
    if constexpr (kPairs == 0) {
      add_inputs<kPlanes>(planes, run, digits, at.row, states);
    } else {
      add_bits_by_planes<2 * kPairs, kPlanes>(planes,
                                              [&](std::size_t k) { return spins_at(states, at.row[k]); });
      at.row += 2 * kPairs;
    }

    at.draw = (at.draw + at.stride) % MultispinThresholds::kOffsets;
    const std::size_t window = at.draw + (kPartsAtOnce < kWordParts ? sizeof(std::uint64_t) * at.part : 0);
    const auto drawn = [&](const MultispinThresholds::BitString& plane) { return spins_at(&plane, window); };
    const Plane is_zero = hn::Not(hn::Load(d, at.state));
    Plane carry =
        hn::Xor(is_zero, hn::And(hn::Set(d, constant[0]), hn::Xor(is_zero, drawn(thresholds.digits[0]))));
#pragma GCC unroll 16
    for (std::size_t k = 1; k < kPlanes; ++k) {
      Plane sum = hn::Xor(planes[k - 1], is_zero);
      carry = add_two(sum, carry, drawn(thresholds.digits[k]));
    }
    const Plane flips =
        hn::Or3(carry, hn::Xor(planes[kPlanes - 1], is_zero), drawn(thresholds.reaches[kPlanes]));
    // If there is no complement, the second store overwrites the first.
    hn::Store(hn::Xor(is_zero, flips), d, at.state + complement);
    hn::Store(hn::Not(hn::Xor(is_zero, flips)), d, at.state);
  }
  cursor = at;
}

// In a short row, loops over the inputs would take as long as the sum. So the rows of sparse graphs without
// weights get a kernel for each number of pairs, up to this.
constexpr std::size_t kMostUnrolledPairs = 8;

template <std::size_t kPlanes, std::size_t kPairs>
HWY_INLINE void sweep_rows_of_any_length(const MultispinProgram& program, const MultispinProgram::Run& run,
                                         const MultispinThresholds& thresholds, const std::uint64_t* states,
                                         SpinCursor& at) {
  if constexpr (kPairs > 0) {
    if (run.pairs[0] != kPairs || run.digits() > 1)
      return sweep_rows_of_any_length<kPlanes, kPairs - 1>(program, run, thresholds, states, at);
  }
  sweep_rows<kPlanes, kPairs>(program, run, thresholds, states, at);
}

template <std::size_t kSize = 0>
HWY_INLINE void sweep_rows_of_any_size(const MultispinProgram& program, const MultispinProgram::Run& run,
                                       const MultispinThresholds& thresholds, const std::uint64_t* states,
                                       SpinCursor& at) {
  if constexpr (kSize < MultispinProgram::kPlaneCounts.size()) {
    constexpr std::size_t kPlanes = MultispinProgram::kPlaneCounts[kSize];
    constexpr std::size_t kMostPairs = std::size_t{1} << (kPlanes - 1);
    constexpr std::size_t kUnrolled = kMostPairs <= kMostUnrolledPairs ? kMostPairs : 0;
    if (run.planes == kPlanes)
      return sweep_rows_of_any_length<kPlanes, kUnrolled>(program, run, thresholds, states, at);
    sweep_rows_of_any_size<kSize + 1>(program, run, thresholds, states, at);
  }
}

void sweep_spins(const MultispinProgram& program, const MultispinThresholds* tables, std::uint32_t first,
                 std::uint32_t stride, SpinWord* states) {
  for (std::size_t part = 0; part < kWordParts; part += kPartsAtOnce) {
    std::uint64_t* parts = &states->parts[part];
    SpinCursor at{program.rows.data(), parts, first, stride, part};
    for (const MultispinProgram::Run& run : program.runs)
      sweep_rows_of_any_size(program, run, tables[run.table], parts, at);
  }
}

// Afterwards, part p of word k has what replica 64 p + k had in all the words, and the other way round.
HWY_NOINLINE void transpose_words(SpinWord* words) {
  for (std::size_t part = 0; part < kWordParts; part += kPartsAtOnce)
    transpose<kTransposedWords>(&words->parts[part], kWordParts);
}

HWY_INLINE std::uint64_t& transposed_part(SpinWord* words, std::size_t replica) {
  return words[replica % kTransposedWords].parts[replica / kTransposedWords];
}

void copy_spins(std::span<const ReplicaCopy> copies, std::span<SpinWord> states) {
  for (std::size_t first = 0; first < states.size(); first += kTransposedWords) {
    SpinWord* words = &states[first];
    transpose_words(words);
    for (const auto [from, to] : copies) transposed_part(words, to) = transposed_part(words, from);
    transpose_words(words);
  }
}

// Bonds are counted in registers, a few hundred at a time, and each count is then added to the total.
HWY_INLINE void count_bonds(std::span<const MultispinProgram::Bond> bonds, const std::uint64_t* states,
                            std::span<SpinWord> total, std::size_t part) {
  constexpr std::size_t kCountPlanes = 9;
  constexpr std::size_t kBondsAtOnce = (std::size_t{1} << kCountPlanes) - 8;
  const PartTag d;
  for (std::size_t first = 0; first < bonds.size(); first += kBondsAtOnce) {
    Plane count[kCountPlanes];
    for (Plane& plane : count) plane = hn::Zero(d);
    for (std::size_t at = first; at < std::min(first + kBondsAtOnce, bonds.size()); at += 8) {
      add_bits<8, kCountPlanes>(count, [&](std::size_t k) {
        return hn::Xor(spins_at(states, bonds[at + k].first), spins_at(states, bonds[at + k].second));
      });
    }
    Plane carry = hn::Zero(d);
    const auto add_to_total = [&](std::size_t k, Plane plane) {
      Plane sum = hn::Load(d, &total[k].parts[part]);
      carry = add_two(sum, carry, plane);
      hn::Store(sum, d, &total[k].parts[part]);
    };
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kCountPlanes; ++k) add_to_total(k, count[k]);
    for (std::size_t k = kCountPlanes; !hn::AllTrue(d, hn::Eq(carry, hn::Zero(d))); ++k)
      add_to_total(k, hn::Zero(d));
  }
}

std::array<std::uint64_t, kMultispinReplicas> satisfied_weights(const MultispinProgram& program,
                                                                const SpinWord* states) {
  std::array<SpinWord, kTransposedWords> total{};
  for (std::size_t part = 0; part < kWordParts; part += kPartsAtOnce) {
    for (std::size_t digit = 0; digit < program.bonds.size(); ++digit)
      count_bonds(program.bonds[digit], &states->parts[part], std::span(total).subspan(digit), part);
  }
  transpose_words(total.data());
  std::array<std::uint64_t, kMultispinReplicas> weights{};
  for (std::size_t replica = 0; replica < weights.size(); ++replica)
    weights[replica] = transposed_part(total.data(), replica);
  return weights;
}

// The thresholds are written as bytes over the first eight planes, and a transposition then sorts their bits.
// So bit j of a plane's byte b belongs to quantile j * kBytes + b.
void set_spin_thresholds(const float* quantiles, float temperature, MultispinThresholds& thresholds) {
  constexpr std::size_t kPlaneParts = MultispinThresholds::kBytes / 8;
  const hn::CappedTag<float, 8> real;
  const hn::Rebind<std::uint8_t, decltype(real)> narrow;
  auto* bytes = reinterpret_cast<std::uint8_t*>(thresholds.digits.data());
  for (std::size_t k = 0; k < MultispinThresholds::kCount; k += hn::Lanes(real)) {
    const auto value = hn::Min(hn::Mul(hn::LoadU(real, quantiles + k), hn::Set(real, temperature)),
                               hn::Set(real, UINT8_MAX));
    hn::StoreU(hn::DemoteTo(narrow, hn::ConvertTo(hn::RebindToSigned<decltype(real)>(), value)), narrow,
               bytes + k);
  }
  const PartTag d;
  for (std::size_t part = 0; part < kPlaneParts; part += kPartsAtOnce) {
    transpose<8>(&thresholds.digits[0][part], kPlaneParts);
    Plane reached = hn::Zero(d);
    for (std::size_t k = 8; k-- > 0;) {
      reached = hn::Or(reached, hn::LoadU(d, &thresholds.digits[k][part]));
      hn::StoreU(reached, d, &thresholds.reaches[k][part]);
    }
  }
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln {

MultispinKernels multispin_kernels(SimdTarget target) {
  return {KILN_KERNEL(target, set_spin_thresholds), KILN_KERNEL(target, sweep_spins),
          KILN_KERNEL(target, satisfied_weights), KILN_KERNEL(target, copy_spins)};
}

}  // namespace kiln
#endif
