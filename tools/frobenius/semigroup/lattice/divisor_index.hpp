#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <optional>
#include <span>

#include "tools/frobenius/semigroup/big_integer.hpp"

// A vector stands for the monomial whose exponents are its positive entries. One monomial divides another if
// none of its exponents is larger.
namespace kiln {

// The lattice method keeps sets of coordinates in one word.
inline constexpr std::size_t kMostCoordinates = 64;

template <class Entry>
bool divides(std::span<const Entry> divisor, std::span<const Entry> multiple) {
  if constexpr (std::is_same_v<Entry, Integer>) {
    // It goes by sign bits, since a branch for each entry would mostly be mispredicted.
    Integer exceeds = 0;
    for (std::size_t j = 0; j < divisor.size(); ++j) exceeds |= -divisor[j] & (multiple[j] - divisor[j]);
    return exceeds >= 0;
  } else {
    for (std::size_t j = 0; j < divisor.size(); ++j) {
      if (divisor[j] > 0 && divisor[j] > multiple[j]) return false;
    }
    return true;
  }
}

// A set of the vectors of a DivisorIndex, by their numbers.
class VectorSet {
 public:
  using Word = std::uint64_t;
  static constexpr std::size_t kBitsPerWord = 64;
  static constexpr std::size_t kBitsPerBlock = 256;
  using Block = std::array<Word, kBitsPerBlock / kBitsPerWord>;

  static void set(Block& block, std::size_t number, bool is_member) {
    Word& word = block[number % kBitsPerBlock / kBitsPerWord];
    const Word bit = Word{1} << (number % kBitsPerWord);
    word = is_member ? word | bit : word & ~bit;
  }

  // The first member of the block with this index that passes the test. Members may be erased meanwhile.
  template <class Test>
  static std::optional<std::size_t> find(const Block& block, std::size_t index, Test test) {
    for (std::size_t w = 0; w < block.size(); ++w) {
      for (Word left = block[w]; left != 0; left &= (left - 1) & block[w]) {
        const std::size_t number = index * kBitsPerBlock + w * kBitsPerWord + std::countr_zero(left);
        if (test(number)) return number;
      }
    }
    return std::nullopt;
  }

  void insert(std::size_t number) {
    blocks.resize(std::max(blocks.size(), number / kBitsPerBlock + 1));
    set(blocks[number / kBitsPerBlock], number, true);
  }
  void erase(std::size_t number) {
    if (number / kBitsPerBlock < blocks.size()) set(blocks[number / kBitsPerBlock], number, false);
  }
  [[nodiscard]] bool contains(std::size_t number) const {
    return number / kBitsPerBlock < blocks.size() &&
           (blocks[number / kBitsPerBlock][number % kBitsPerBlock / kBitsPerWord] >> (number % kBitsPerWord) &
            1) != 0;
  }
  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      find(blocks[b], b, [&](std::size_t number) {
        visit(number);
        return false;
      });
    }
  }

  std::vector<Block> blocks;
};

// Finds the divisors and the multiples of a monomial among many. Exponents are rounded up to a few levels,
// and for each coordinate and level there is the set of the vectors that are no higher. Intersecting such
// sets leaves few vectors to compare exactly. Entries are BigInt, or Integer within kWordBits.
template <class Entry>
class DivisorIndex {
 public:
  using Vector = std::span<const Entry>;

  // For each coordinate, the bits of an exponent that few exceed. A poor guess costs only time.
  explicit DivisorIndex(const std::vector<std::size_t>& usual_bits) : width_(usual_bits.size()) {
    for (const std::size_t bits : usual_bits) shifts_.push_back(std::max(bits, kLevelBits) - kLevelBits);
  }

  [[nodiscard]] std::size_t width() const { return width_; }
  // Vectors are numbered in the order of their insertion. One that is erased keeps its number and its
  // entries.
  [[nodiscard]] std::size_t size() const { return entries_.size() / width_; }
  [[nodiscard]] const VectorSet& members() const { return members_; }
  [[nodiscard]] Vector operator[](std::size_t number) const { return {&entries_[number * width_], width_}; }

  std::size_t insert(Vector vector) {
    const std::size_t number = size();
    entries_.insert(entries_.end(), vector.begin(), vector.end());
    members_.insert(number);
    no_higher_.resize(members_.blocks.size() * width_ * kLevels);
    for (std::size_t j = 0; j < width_; ++j) {
      for (std::size_t level = level_of(vector[j], j); level < kLevels; ++level)
        VectorSet::set(no_higher_[place_of(number / VectorSet::kBitsPerBlock, j, level)], number, true);
    }
    return number;
  }
  void erase(std::size_t number) { members_.erase(number); }

  // The first divisor that passes the test.
  template <class Test>
  std::optional<std::size_t> find_divisor(Vector multiple, Test test) const {
    std::array<std::uint32_t, kMostCoordinates> places;
    for (std::size_t j = 0; j < width_; ++j) places[j] = place_of(0, j, level_of(multiple[j], j));
    for (std::size_t b = 0; b < members_.blocks.size(); ++b) {
      VectorSet::Block likely = members_.blocks[b];
      const VectorSet::Block* sets = &no_higher_[place_of(b, 0, 0)];
      for (std::size_t j = 0; j < width_; ++j) {
        for (std::size_t w = 0; w < likely.size(); ++w) likely[w] &= sets[places[j]][w];
      }
      const auto is_wanted = [&](std::size_t k) { return divides((*this)[k], multiple) && test(k); };
      if (const auto found = VectorSet::find(likely, b, is_wanted)) return found;
    }
    return std::nullopt;
  }
  [[nodiscard]] std::optional<std::size_t> first_divisor(Vector multiple) const {
    return find_divisor(multiple, [](std::size_t /*number*/) { return true; });
  }

  [[nodiscard]] std::vector<std::size_t> multiples_of(Vector divisor) const {
    VectorSet likely = members_;
    const auto level_below = [&](std::size_t j) { return level_of(divisor[j], j) - 1; };
    keep_or_erase_higher(likely, divisor, level_below, true);
    std::vector<std::size_t> found;
    likely.for_each([&](std::size_t k) {
      if (divides(divisor, (*this)[k])) found.push_back(k);
    });
    return found;
  }

  // Erases from the set the vectors whose levels alone show that they are multiples.
  void erase_evident_multiples(VectorSet& set, Vector divisor) const {
    const auto level_below = [&](std::size_t j) { return level_of(divisor[j] - 1, j); };
    keep_or_erase_higher(set, divisor, level_below, false);
  }

 private:
  static constexpr std::size_t kLevelBits = 5;
  static constexpr std::size_t kLevels = std::size_t{1} << kLevelBits;

  [[nodiscard]] std::size_t level_of(const Entry& entry, std::size_t j) const {
    if (entry <= 0) return 0;
    const Entry below = (entry - 1) >> shifts_[j];
    return below < static_cast<Integer>(kLevels) - 1 ? static_cast<std::size_t>(below) + 1 : kLevels - 1;
  }
  [[nodiscard]] std::size_t place_of(std::size_t block, std::size_t j, std::size_t level) const {
    return (block * width_ + j) * kLevels + level;
  }

  // Of the vectors that are above level(j) in every coordinate j in which the divisor is positive.
  template <class Level>
  void keep_or_erase_higher(VectorSet& set, Vector divisor, Level level, bool keeps) const {
    std::array<std::uint32_t, kMostCoordinates> places;
    std::size_t count = 0;
    for (std::size_t j = 0; j < width_; ++j) {
      if (divisor[j] > 0) places[count++] = place_of(0, j, level(j));
    }
    for (std::size_t b = 0; b < set.blocks.size(); ++b) {
      VectorSet::Block lower{};
      const VectorSet::Block* sets = &no_higher_[place_of(b, 0, 0)];
      for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t w = 0; w < lower.size(); ++w) lower[w] |= sets[places[k]][w];
      }
      for (std::size_t w = 0; w < lower.size(); ++w) set.blocks[b][w] &= keeps ? ~lower[w] : lower[w];
    }
  }

  std::size_t width_;
  std::vector<std::size_t> shifts_;  // From an exponent to its level.
  std::vector<Entry> entries_;
  VectorSet members_;
  std::vector<VectorSet::Block> no_higher_;
};

}  // namespace kiln
