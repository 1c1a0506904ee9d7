#include "tools/frobenius/semigroup/lattice/staircase.hpp"

#include <atomic>
#include <deque>

#include "tools/frobenius/semigroup/lattice/staircase_slice.hpp"

namespace kiln {
namespace {

// A staircase is shared among threads in parts. A slice with fewer cuts is too quick to be worth dividing.
constexpr std::size_t kMostParts = 1024;
constexpr std::size_t kLeastSharedParts = 8;
constexpr std::size_t kLeastCutsToDivide = 64;
constexpr std::size_t kSlicesBetweenChecks = 4096;

// Upper parts come before lower ones, since the large elements are there.
std::vector<StaircaseSlice> divide_into_parts(const RankedMonomials& ranked, const Stop& stop) {
  std::vector<StaircaseSlice> parts{StaircaseSlice(ranked)};
  while (parts.size() < kMostParts) {
    stop.check();
    const auto largest = std::ranges::max_element(parts, {}, &StaircaseSlice::cuts);
    if (largest->cuts() < kLeastCutsToDivide) break;
    StaircaseSlice upper;
    largest->split(upper);
    parts.insert(largest, std::move(upper));
  }
  return parts;
}

// Cuts the staircase into boxes. Each part has a copy of the visitor, whose `narrow` may shrink a slice or
// reject it, and whose `take` gets the boxes.
template <class Visitor>
std::vector<Visitor> visit_boxes(const RankedMonomials& ranked, const Visitor& model,
                                 const WorkLimits& limits) {
  std::vector<StaircaseSlice> parts = divide_into_parts(ranked, limits.stop);
  std::vector<Visitor> visitors(parts.size(), model);
  std::atomic<std::size_t> done = 0;
  const auto progress = [&] {
    return fmt::format("{} of {} parts of the staircase", done.load(), parts.size());
  };
  limits.for_each(parts.size(), kLeastSharedParts, [&](std::size_t part) {
    // Slices above the top keep their memory for the next that is pushed.
    std::deque<StaircaseSlice> stack;
    stack.push_back(std::move(parts[part]));
    for (std::size_t height = 1, steps = 0; height > 0; ++steps) {
      if (steps % kSlicesBetweenChecks == 0) limits.check(progress);
      StaircaseSlice& slice = stack[height - 1];
      if (!visitors[part].narrow(slice)) {
        --height;
      } else if (slice.cuts() == 0) {
        visitors[part].take(slice);
        --height;
      } else {
        if (stack.size() == height) stack.emplace_back();
        slice.split(stack[height++]);
      }
    }
    ++done;
  });
  return visitors;
}

// For each coordinate and rank, the generator times the largest exponent that is below that rank.
BigMatrix worth_below_ranks(const GroebnerBasis& basis, const RankedMonomials& ranked) {
  BigMatrix worth = ranked.exponents;
  for (std::size_t j = 0; j < worth.size(); ++j) {
    for (BigInt& entry : worth[j]) entry = entry == 0 ? 0 : (entry - 1) * basis.generators()[j + 1];
  }
  return worth;
}

template <class Number>
Number top_corner(const std::vector<std::vector<Number>>& worth, const StaircaseSlice& slice) {
  Number sum = 0;
  for (std::size_t j = 0; j < worth.size(); ++j) sum += worth[j][slice.high()[j]];
  return sum;
}

// Branch and bound. The bounds are in words: the leading bits of each term, rounded so that they stay bounds.
class LargestElement {
 public:
  struct Shared {
    explicit Shared(BigMatrix exact) : worth(std::move(exact)) {
      // That leaves room for the sum over all coordinates.
      constexpr std::size_t kBitsOfBound = 55;
      for (const BigVector& terms : worth) shift = std::max(shift, bit_length(terms.back()));
      shift = std::max(shift, kBitsOfBound) - kBitsOfBound;
      for (const BigVector& terms : worth) {
        std::vector<Integer>& rounded = bounds.emplace_back();
        for (const BigInt& term : terms) rounded.push_back(to_word(term >> shift) + (shift > 0 ? 1 : 0));
      }
    }

    BigMatrix worth;
    std::size_t shift = 0;
    std::vector<std::vector<Integer>> bounds;
    std::atomic<Integer> reached = 0;  // By an element that some part has found.
  };

  explicit LargestElement(Shared& shared) : shared_(&shared) {}

  // A better point must be near the top of the box in each coordinate. Raising the low side to there may
  // lower the top, and so on.
  bool narrow(StaircaseSlice& slice) const {
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      const Integer slack =
          top_corner(shared_->bounds, slice) - shared_->reached.load(std::memory_order_relaxed);
      if (slack < 0) return false;
      for (std::size_t j = 0; j < slice.low().size() && slice.cuts() > 0; ++j) {
        const Integer* bounds = shared_->bounds[j].data();
        const Integer least = bounds[slice.high()[j]] - slack;
        if (bounds[slice.low()[j] + 1] >= least) continue;
        slice.raise_low(
            j, std::lower_bound(bounds + slice.low()[j], bounds + slice.high()[j], least) - bounds - 1);
        has_changed = true;
      }
    }
    return true;
  }

  void take(const StaircaseSlice& box) {
    largest = std::max(largest, top_corner(shared_->worth, box));
    const Integer rounded = to_word(largest >> shared_->shift);
    for (Integer known = shared_->reached; known < rounded;)
      shared_->reached.compare_exchange_weak(known, rounded);
  }

  BigInt largest = 0;

 private:
  Shared* shared_;
};

// The number of points, and for each coordinate twice the sum of their exponents.
template <class Number>
class Moments {
 public:
  explicit Moments(const std::vector<std::vector<Number>>& exponents)
      : doubled_sums(exponents.size()), exponents_(&exponents) {}

  static bool narrow(const StaircaseSlice& /*slice*/) { return true; }

  void take(const StaircaseSlice& box) {
    const auto& exponents = *exponents_;
    Number volume = 1;
    for (std::size_t j = 0; j < exponents.size(); ++j)
      volume *= exponents[j][box.high()[j]] - exponents[j][box.low()[j]];
    points += volume;
    for (std::size_t j = 0; j < exponents.size(); ++j)
      doubled_sums[j] += volume * (exponents[j][box.high()[j]] + exponents[j][box.low()[j]] - 1);
  }

  Number points = 0;
  std::vector<Number> doubled_sums;

 private:
  const std::vector<std::vector<Number>>* exponents_;
};

template <class Number, class Widen>
BigInt sum_by_moments(const GroebnerBasis& basis, const RankedMonomials& ranked,
                      const std::vector<std::vector<Number>>& exponents, Widen widen,
                      const WorkLimits& limits) {
  BigInt points = 0;
  BigInt doubled_sum = 0;
  for (const Moments<Number>& part : visit_boxes(ranked, Moments<Number>(exponents), limits)) {
    points += widen(part.points);
    for (std::size_t j = 0; j < exponents.size(); ++j)
      doubled_sum += widen(part.doubled_sums[j]) * basis.generators()[j + 1];
  }
  if (points != basis.generators()[0])
    throw std::logic_error("the Groebner basis fails its check, which is a fault in Kiln");
  return doubled_sum / 2;
}

// Finds what stops a step out of the staircase. It has the step's rank in the step's coordinate.
class MonomialsByRank {
 public:
  explicit MonomialsByRank(const RankedMonomials& ranked) : ranked_(ranked) {
    for (const BigVector& values : ranked.exponents) numbers_.emplace_back(values.size());
    for (std::size_t k = 0; k < ranked.monomials.size(); ++k) {
      for (std::size_t j = 0; j < numbers_.size(); ++j) numbers_[j][ranked.monomials[k][j]].push_back(k);
    }
  }

  // The point is one step in coordinate j from a standard monomial.
  [[nodiscard]] std::optional<std::size_t> first_divisor(const std::vector<Rank>& point,
                                                         std::size_t j) const {
    for (const std::size_t k : numbers_[j][point[j]]) {
      if (divides<Rank>(ranked_.monomials[k], point)) return k;
    }
    return std::nullopt;
  }

 private:
  const RankedMonomials& ranked_;
  std::vector<std::vector<std::vector<std::size_t>>> numbers_;
};

// A maximal point of the staircase is the top corner of its box.
class MaximalElements {
 public:
  struct Shared {
    const GroebnerBasis& basis;
    const RankedMonomials& ranked;
    const WorkLimits& limits;
    BigMatrix worth;
    MonomialsByRank by_rank{ranked};
    std::atomic<std::size_t> count = 0;
  };

  explicit MaximalElements(Shared& shared) : shared_(&shared) {}

  static bool narrow(const StaircaseSlice& /*slice*/) { return true; }

  void take(const StaircaseSlice& box) {
    const GroebnerBasis& basis = shared_->basis;
    point_ = box.high();
    for (Rank& rank : point_) --rank;
    doubtful_.clear();
    for (std::size_t j = 0; j < point_.size(); ++j) {
      ++point_[j];
      const std::optional<std::size_t> divisor = shared_->by_rank.first_divisor(point_, j);
      --point_[j];
      if (!divisor) return;
      // A vector without the modulus only leads to another way to make the same Apéry element.
      if (basis.vectors()[*divisor][0] == 0) doubtful_.push_back(j + 1);
    }
    for (const std::size_t j : doubtful_) {
      BigVector x{0};
      for (std::size_t i = 0; i < point_.size(); ++i)
        x.push_back(shared_->ranked.exponents[i][box.high()[i]] - 1);
      ++x[j];
      if (basis.reduced(std::move(x))[0] == 0) return;
    }
    BigInt element = top_corner(shared_->worth, box);
    // They are held twice, while the parts are joined.
    const std::size_t count = ++shared_->count;
    shared_->limits.require(2 * bytes_of(element) * static_cast<double>(count),
                            [&] { return fmt::format("{} pseudo-Frobenius numbers", count); });
    elements.push_back(std::move(element));
  }

  BigVector elements;

 private:
  Shared* shared_;
  std::vector<Rank> point_;
  std::vector<std::size_t> doubtful_;
};

}  // namespace

BigInt largest_apery_element(const GroebnerBasis& basis, const WorkLimits& limits) {
  const RankedMonomials ranked(basis);
  LargestElement::Shared shared(worth_below_ranks(basis, ranked));
  BigInt largest = 0;
  for (const LargestElement& part : visit_boxes(ranked, LargestElement(shared), limits))
    largest = std::max(largest, part.largest);
  return largest;
}

BigInt sum_of_apery_elements(const GroebnerBasis& basis, const WorkLimits& limits) {
  constexpr std::size_t kBitsOfInt128 = 127;
  const RankedMonomials ranked(basis);
  std::size_t exponent_bits = 0;
  for (const BigVector& values : ranked.exponents)
    exponent_bits = std::max(exponent_bits, bit_length(values.back()));
  if (bit_length(basis.generators()[0]) + exponent_bits + 1 > kBitsOfInt128)
    return sum_by_moments(basis, ranked, ranked.exponents, std::identity(), limits);
  std::vector<std::vector<Int128>> exponents;
  for (const BigVector& values : ranked.exponents)
    std::ranges::transform(values, std::back_inserter(exponents.emplace_back()), to_int128);
  return sum_by_moments(basis, ranked, exponents, to_big, limits);
}

BigVector maximal_apery_elements(const GroebnerBasis& basis, const WorkLimits& limits) {
  const RankedMonomials ranked(basis);
  MaximalElements::Shared shared{basis, ranked, limits, worth_below_ranks(basis, ranked)};
  BigVector elements;
  for (MaximalElements& part : visit_boxes(ranked, MaximalElements(shared), limits))
    std::ranges::move(part.elements, std::back_inserter(elements));
  std::sort(elements.begin(), elements.end());
  return elements;
}

}  // namespace kiln
