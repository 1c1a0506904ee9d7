#include "engine/exact/maxcut/semidefinite/vector_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/exact/maxcut/semidefinite/vector_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kiln::maxcut::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kRowPadding>;
using Floats = hn::Vec<FloatTag>;
constexpr std::size_t kFloats = hn::MaxLanes(FloatTag());
constexpr float kSigns[] = {1, -1};

template <class Tag>
HWY_INLINE float sum_by_halves([[maybe_unused]] Tag d, hn::Vec<Tag> lanes) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (hn::MaxLanes(Tag()) > 1) {
    const hn::Half<Tag> half;
    return sum_by_halves(half, hn::Add(hn::LowerHalf(half, lanes), hn::UpperHalf(half, lanes)));
  }
#endif
  return hn::GetLane(lanes);
}

// A fixed number of floats, held in registers.
template <std::size_t kLength>
struct Row {
  static constexpr std::size_t kParts = kLength / kFloats;

  // GCC would not compile an implicit one for the kernel's target, and on ARM that is an error.
  HWY_INLINE Row() {}

  template <class PartAt>
  static HWY_INLINE Row of(PartAt part_at) {
    Row row;
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kParts; ++k) row.parts[k] = part_at(k);
    return row;
  }
  static HWY_INLINE Row zero() {
    return of([](std::size_t) HWY_ATTR { return hn::Zero(FloatTag()); });
  }
  static HWY_INLINE Row at(const float* floats) {
    return of([&](std::size_t k) HWY_ATTR { return hn::Load(FloatTag(), floats + k * kFloats); });
  }

  HWY_INLINE void store(float* floats) const {
#pragma GCC unroll 16
    for (std::size_t k = 0; k < kParts; ++k) hn::Store(parts[k], FloatTag(), floats + k * kFloats);
  }
  HWY_INLINE Row operator+(const Row& other) const {
    return of([&](std::size_t k) HWY_ATTR { return hn::Add(parts[k], other.parts[k]); });
  }
  HWY_INLINE Row operator-(const Row& other) const {
    return of([&](std::size_t k) HWY_ATTR { return hn::Sub(parts[k], other.parts[k]); });
  }
  HWY_INLINE Row operator*(const Row& other) const {
    return of([&](std::size_t k) HWY_ATTR { return hn::Mul(parts[k], other.parts[k]); });
  }
  HWY_INLINE Row operator*(float factor) const {
    return of([&](std::size_t k) HWY_ATTR { return hn::Mul(parts[k], hn::Set(FloatTag(), factor)); });
  }

  // The floats are added onto the first kRowPadding of them, and those are then added by halves.
  [[nodiscard]] HWY_INLINE float sum() const {
    constexpr std::size_t kKept = kRowPadding / kFloats;
    Row folded = *this;
#pragma GCC unroll 16
    for (std::size_t k = kKept; k < kParts; ++k)
      folded.parts[k % kKept] = hn::Add(folded.parts[k % kKept], parts[k]);
#pragma GCC unroll 4
    for (std::size_t half = kKept / 2; half > 0; half /= 2) {
      for (std::size_t k = 0; k < half; ++k)
        folded.parts[k] = hn::Add(folded.parts[k], folded.parts[k + half]);
    }
    return sum_by_halves(FloatTag(), folded.parts[0]);
  }

  Floats parts[kParts];
};

template <class Action>
HWY_INLINE void with_rank(std::size_t rank, Action action) {
  static_assert(kLargestRank == 4 * kRowPadding);
  if (rank == kRowPadding) return action(std::integral_constant<std::size_t, kRowPadding>());
  if (rank == 2 * kRowPadding) return action(std::integral_constant<std::size_t, 2 * kRowPadding>());
  if (rank == 3 * kRowPadding) return action(std::integral_constant<std::size_t, 3 * kRowPadding>());
  return action(std::integral_constant<std::size_t, kLargestRank>());
}

template <std::size_t kRank>
void multiply_by_weights(const VectorProgram& program, const float* HWY_RESTRICT vectors,
                         float* HWY_RESTRICT result) {
  const std::uint32_t* columns = program.weights.columns.data();
  const float* values = program.weights.values.data();
  for (std::size_t v = 0; v < program.size; ++v) {
    Row<kRank> sum = Row<kRank>::zero();
    for (std::size_t at = program.weights.starts[v]; at < program.weights.starts[v + 1]; ++at)
      sum = sum + Row<kRank>::at(vectors + columns[at] * kRank) * values[at];
    sum.store(result + v * kRank);
  }
}

// The sums of a batch are all formed before any is used, so that the processor can overlap them.
template <std::size_t kRank>
void add_inequalities(const VectorProgram& program, VectorPoint& point) {
  constexpr std::size_t kBatch = 32;
  const float* HWY_RESTRICT vectors = point.vectors.data();
  float* HWY_RESTRICT gradient = point.gradient.data();
  alignas(64) float pushes[kBatch][kRank];
  const Hypermetric* pushing[kBatch];
  for (std::size_t first = 0; first < program.inequalities.size(); first += kBatch) {
    std::size_t count = 0;
    for (std::size_t k = first; k < std::min(first + kBatch, program.inequalities.size()); ++k) {
      const Hypermetric& inequality = program.inequalities[k];
      Row<kRank> sum = Row<kRank>::zero();
      for (const Hypermetric::Member member : inequality.members())
        sum = sum + Row<kRank>::at(vectors + Hypermetric::vertex_of(member) * kRank) * kSigns[member & 1];
      const float violation = 1 - (sum * sum).sum();
      point.multipliers[k] =
          std::max(inequality.multiplier + program.penalties[inequality.size] * violation, 0.0F);
      sum.store(pushes[count]);
      pushing[count] = &inequality;
      count += point.multipliers[k] > 0 ? 1 : 0;
    }
    for (std::size_t k = 0; k < count; ++k) {
      const Row<kRank> push =
          Row<kRank>::at(pushes[k]) * point.multipliers[pushing[k] - program.inequalities.data()];
      for (const Hypermetric::Member member : pushing[k]->members()) {
        float* row = gradient + Hypermetric::vertex_of(member) * kRank;
        (Row<kRank>::at(row) - push * kSigns[member & 1]).store(row);
      }
    }
  }
}

void evaluate(const VectorProgram& program, VectorPoint& point) {
  with_rank(program.rank, [&](auto rank) HWY_ATTR {
    multiply_by_weights<rank>(program, point.vectors.data(), point.gradient.data());
    add_inequalities<rank>(program, point);
    for (std::size_t v = 0; v < program.size; ++v) {
      const auto vector = Row<rank>::at(&point.vectors[v * rank]);
      const auto gradient = Row<rank>::at(&point.gradient[v * rank]);
      point.diagonal[v] = (vector * gradient).sum();
      (gradient - vector * point.diagonal[v]).store(&point.gradient[v * rank]);
    }
  });
}

void move_on_spheres(const VectorProgram& program, const float* from, float step, const float* direction,
                     float* result) {
  with_rank(program.rank, [&](auto rank) HWY_ATTR {
    for (std::size_t at = 0; at < program.size * rank; at += rank) {
      const auto moved = Row<rank>::at(from + at) + Row<rank>::at(direction + at) * step;
      (moved * (1 / std::sqrt((moved * moved).sum()))).store(result + at);
    }
  });
}

void scale_rows(const VectorProgram& program, const float* rows, const float* factors, float factor,
                float* result) {
  with_rank(program.rank, [&](auto rank) HWY_ATTR {
    for (std::size_t v = 0; v < program.size; ++v)
      (Row<rank>::at(rows + v * rank) * (factors[v] * factor)).store(result + v * rank);
  });
}

using Chunk = Row<kRowPadding>;

// Two sums take turns, since an addition has to wait for the one before it.
template <class ChunkAt>
HWY_INLINE float sum_of_chunks(std::size_t count, ChunkAt chunk_at) {
  Chunk even = Chunk::zero();
  Chunk odd = Chunk::zero();
  std::size_t at = 0;
  for (; at + kRowPadding < count; at += 2 * kRowPadding) {
    even = even + chunk_at(at);
    odd = odd + chunk_at(at + kRowPadding);
  }
  if (at < count) even = even + chunk_at(at);
  return (even + odd).sum();
}

float dot(const float* a, const float* b, std::size_t count) {
  return sum_of_chunks(count, [&](std::size_t at) HWY_ATTR { return Chunk::at(a + at) * Chunk::at(b + at); });
}

float add_and_dot(float* sum, float factor, const float* added, const float* other, std::size_t count) {
  return sum_of_chunks(count, [&](std::size_t at) HWY_ATTR {
    const Chunk result = Chunk::at(sum + at) + Chunk::at(added + at) * factor;
    result.store(sum + at);
    return result * Chunk::at(other + at);
  });
}

void subtract(const float* a, const float* b, float* difference, std::size_t count) {
  for (std::size_t at = 0; at < count; at += kRowPadding)
    (Chunk::at(a + at) - Chunk::at(b + at)).store(difference + at);
}

void fill_gram_matrix(const VectorProgram& program, const float* vectors, GramMatrix& gram) {
  for (std::size_t first = 0; first < gram.stride; first += kRowPadding) {
    alignas(64) float transposed[kLargestRank][kRowPadding] = {};
    for (std::size_t v = first; v < std::min(first + kRowPadding, program.size); ++v) {
      for (std::size_t k = 0; k < program.rank; ++k) transposed[k][v - first] = vectors[v * program.rank + k];
    }
    for (std::size_t v = 0; v < program.size; ++v) {
      Chunk sum = Chunk::zero();
      for (std::size_t k = 0; k < program.rank; ++k)
        sum = sum + Chunk::at(transposed[k]) * vectors[v * program.rank + k];
      sum.store(&gram.entries[v * gram.stride + first]);
    }
  }
}

// The sum of an inequality's vectors, by its product with each vector of the graph.
class MemberSum {
 public:
  explicit MemberSum(const GramMatrix& gram) : gram_(gram) {
    std::fill_n(products_, gram.stride, 0.0F);
    std::fill_n(masks_, gram.size, kMagnitudeBits);
    std::fill(masks_ + gram.size, masks_ + gram.stride, 0);
  }

  [[nodiscard]] float product_with(Hypermetric::Member member) const {
    return products_[Hypermetric::vertex_of(member)] * kSigns[member & 1];
  }

  void add(Hypermetric::Member member) {
    const float* row = gram_.row(Hypermetric::vertex_of(member));
    for (std::size_t at = 0; at < gram_.stride; at += kRowPadding)
      (Chunk::at(products_ + at) + Chunk::at(row + at) * kSigns[member & 1]).store(products_ + at);
    masks_[Hypermetric::vertex_of(member)] = 0;
  }

  void remove(Hypermetric::Member member) {
    add(member ^ 1);
    masks_[Hypermetric::vertex_of(member)] = kMagnitudeBits;
  }

  // The outsider that would shorten the sum most, were `factor` times this row taken off it, and by how much.
  // Positive floats compare as their bits do, so one maximum gives both the magnitude and the vertex.
  [[nodiscard]] std::pair<Hypermetric::Member, float> best_outsider(const float* row, float factor) const {
    const hn::RebindToSigned<FloatTag> d;
    auto best = hn::Zero(d);
    auto vertices = hn::Iota(d, 0);
    for (std::size_t at = 0; at < gram_.stride; at += kFloats) {
      const Floats product = hn::Sub(hn::Load(FloatTag(), products_ + at),
                                     hn::Mul(hn::Load(FloatTag(), row + at), hn::Set(FloatTag(), factor)));
      best = hn::Max(best, hn::Or(hn::And(hn::BitCast(d, product), hn::Load(d, masks_ + at)), vertices));
      vertices = hn::Add(vertices, hn::Set(d, kFloats));
    }
    const std::size_t v = hn::GetLane(hn::MaxOfLanes(d, best)) % kMostSeparatedVertices;
    // If no product is above 0, the highest number has won, which may be a member or padding.
    if (masks_[v] == 0) return {0, -1.0F};
    const float product = products_[v] - row[v] * factor;
    return {Hypermetric::member(v, product > 0), std::abs(product)};
  }

 private:
  static constexpr std::int32_t kMagnitudeBits = INT32_MAX - (kMostSeparatedVertices - 1);

  const GramMatrix& gram_;
  alignas(64) float products_[kMostSeparatedVertices];
  alignas(64) std::int32_t masks_[kMostSeparatedVertices];  // 0 for the members and the padding.
};

float shorten(const GramMatrix& gram, Hypermetric& inequality, std::size_t size, std::size_t& scans) {
  constexpr float kLeastGain = 1e-3;
  MemberSum sum(gram);
  for (const Hypermetric::Member member : inequality.members()) sum.add(member);
  scans += 2 * size;
  while (inequality.size < size) {
    const auto [outsider, gain] = sum.best_outsider(gram.row(0), 0);
    if (gain < 0) return std::numeric_limits<float>::infinity();
    sum.add(inequality.slots[inequality.size++] = outsider);
  }
  for (std::size_t place = 0, unchanged = 0; unchanged < size;
       place = (place + 1) % size, ++unchanged, ++scans) {
    Hypermetric::Member& member = inequality.slots[place];
    const auto [outsider, gain] =
        sum.best_outsider(gram.row(Hypermetric::vertex_of(member)), kSigns[member & 1]);
    if (!(gain > std::max(1 - sum.product_with(member), 0.0F) + kLeastGain)) continue;
    sum.remove(member);
    sum.add(member = outsider);
    unchanged = 0;
  }
  float squared_length = 0;
  for (const Hypermetric::Member member : inequality.members()) squared_length += sum.product_with(member);
  return squared_length;
}

}  // namespace kiln::maxcut::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln::maxcut {

VectorKernels vector_kernels(SimdTarget target) {
  return {KILN_KERNEL(target, evaluate),
          KILN_KERNEL(target, move_on_spheres),
          KILN_KERNEL(target, dot),
          KILN_KERNEL(target, add_and_dot),
          KILN_KERNEL(target, subtract),
          KILN_KERNEL(target, scale_rows),
          KILN_KERNEL(target, fill_gram_matrix),
          KILN_KERNEL(target, shorten)};
}

}  // namespace kiln::maxcut
#endif
