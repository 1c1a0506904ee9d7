#include "tools/frobenius/semigroup/lattice/staircase_slice.hpp"

namespace kiln {
namespace {

std::vector<BigVector> distinct_exponents(const DivisorIndex<BigInt>& vectors) {
  std::vector<BigVector> exponents(vectors.width() - 1, BigVector{0});
  for (std::size_t j = 0; j < exponents.size(); ++j) {
    BigVector& values = exponents[j];
    for (std::size_t k = 0; k < vectors.size(); ++k) {
      if (vectors[k][j + 1] > 0) values.push_back(vectors[k][j + 1]);
    }
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
  }
  return exponents;
}

constexpr std::uint64_t only(std::size_t j) { return std::uint64_t{1} << j; }

// Whether the test holds for each coordinate in the set.
template <class Test>
bool in_all(std::uint64_t coordinates, Test test) {
  for (; coordinates != 0; coordinates &= coordinates - 1) {
    if (!test(std::countr_zero(coordinates))) return false;
  }
  return true;
}

}  // namespace

RankedMonomials::RankedMonomials(const GroebnerBasis& basis)
    : exponents(distinct_exponents(basis.vectors())) {
  std::vector<Rank> ranks(exponents.size());
  for (std::size_t k = 0; k < basis.vectors().size(); ++k) {
    for (std::size_t j = 0; j < ranks.size(); ++j) {
      ranks[j] = std::lower_bound(exponents[j].begin(), exponents[j].end(), basis.vectors()[k][j + 1]) -
                 exponents[j].begin();
    }
    monomials.push_back(ranks);
  }
}

// The staircase is finite, so each variable has a power in the basis. That is its largest exponent.
StaircaseSlice::StaircaseSlice(const RankedMonomials& ranked) : low_(ranked.exponents.size()) {
  for (const BigVector& values : ranked.exponents) high_.push_back(static_cast<Rank>(values.size()) - 1);
  for (const std::vector<Rank>& monomial : ranked.monomials) {
    Cut cut{monomial.data(), 0};
    for (std::size_t j = 0; j < low_.size(); ++j) cut.above |= cut.ranks[j] > 0 ? only(j) : 0;
    if (!std::has_single_bit(cut.above)) cuts_.push_back(cut);
  }
}

// The coordinate that most cuts have. A cut with few coordinates counts more, since it is soon settled.
std::size_t StaircaseSlice::pivot_coordinate() const {
  constexpr int kLongestCountedCut = 16;
  std::array<std::uint64_t, kMostCoordinates> scores;
  std::fill_n(scores.begin(), low_.size(), 0);
  for (const Cut& cut : cuts_) {
    const std::uint64_t score = only(2 * std::max(kLongestCountedCut - std::popcount(cut.above), 0));
    in_all(cut.above, [&](std::size_t j) { return (scores[j] += score) > 0; });
  }
  return std::max_element(scores.begin(), scores.begin() + static_cast<std::ptrdiff_t>(low_.size())) -
         scores.begin();
}

void StaircaseSlice::split(StaircaseSlice& upper) {
  const std::size_t j = pivot_coordinate();
  const auto end =
      std::partition(cuts_.begin(), cuts_.end(), [&](const Cut& cut) { return (cut.above & only(j)) != 0; });
  const auto median = cuts_.begin() + (end - cuts_.begin()) / 2;
  std::nth_element(cuts_.begin(), median, end,
                   [&](const Cut& first, const Cut& second) { return first.ranks[j] < second.ranks[j]; });
  const Rank pivot = median->ranks[j];
  upper = *this;
  upper.raise_low(j, pivot);
  high_[j] = pivot;
  drop_cuts_outside(only(j));
}

void StaircaseSlice::raise_low(std::size_t j, Rank rank) {
  low_[j] = rank;
  Coordinates lowered = 0;
  for (Cut& cut : cuts_) {
    if (cut.ranks[j] > rank || (cut.above & only(j)) == 0) continue;
    // With one coordinate left, the cut takes a whole side off the box.
    if (const Coordinates left = cut.above & ~only(j); std::has_single_bit(left)) {
      const std::size_t last = std::countr_zero(left);
      high_[last] = std::min(high_[last], cut.ranks[last]);
      lowered |= left;
    }
  }
  if (lowered != 0) drop_cuts_outside(lowered);

  // The cuts that lose the coordinate come first. Only they can have come to contain another.
  std::size_t changed = 0;
  for (Cut& cut : cuts_) {
    if (cut.ranks[j] > rank || (cut.above & only(j)) == 0) continue;
    cut.above &= ~only(j);
    std::swap(cut, cuts_[changed++]);
  }
  bool has_contained = false;
  for (const Cut& wider : std::span(cuts_).first(changed)) {
    if (wider.above == 0) continue;
    for (Cut& cut : cuts_) {
      if ((wider.above & ~cut.above) != 0 || &cut == &wider ||
          !in_all(wider.above, [&](std::size_t k) { return wider.ranks[k] <= cut.ranks[k]; }))
        continue;
      cut.above = 0;
      has_contained = true;
    }
  }
  if (has_contained) std::erase_if(cuts_, [](const Cut& cut) { return cut.above == 0; });
}

void StaircaseSlice::drop_cuts_outside(Coordinates lowered) {
  std::erase_if(cuts_, [&](const Cut& cut) {
    return !in_all(lowered, [&](std::size_t j) { return cut.ranks[j] < high_[j]; });
  });
}

}  // namespace kiln
