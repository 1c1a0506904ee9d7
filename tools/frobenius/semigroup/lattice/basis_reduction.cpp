#include "tools/frobenius/semigroup/lattice/basis_reduction.hpp"

#include <algorithm>

#include "engine/transform/presolve/lattice_reduction.hpp"

namespace kiln {
namespace {

// Doubles orthogonalise vectors of this many bits with room to spare.
constexpr std::ptrdiff_t kLeadingBits = 30;
// A round that takes fewer bits off the rows, on average, has done what the leading bits can.
constexpr std::size_t kLeastGainInBits = 2;
// Rows that are this much shorter than the longest were hardly seen, and get rounds of their own.
constexpr std::size_t kHiddenBits = 10;
// Lovász's factor, in tenths.
constexpr int kLovaszTenths = 9;

std::size_t total_bits(std::span<const BigVector> rows) {
  std::size_t total = 0;
  for (const BigVector& row : rows) total += bit_length(row);
  return total;
}

// The rows of an identity matrix ride along. They record the steps, and keep those too small to magnify the
// bits that were cut off.
void shorten_by_leading_bits(std::span<BigVector> rows, std::size_t longest) {
  const auto columns = static_cast<std::ptrdiff_t>(rows.front().size());
  std::vector<WholeVector> leading(rows.size(), WholeVector(columns + rows.size()));
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (std::ptrdiff_t j = 0; j < columns; ++j)
      leading[k][j] = to_word(shifted(rows[k][j], kLeadingBits - static_cast<std::ptrdiff_t>(longest)));
    leading[k][columns + k] = 1;
  }
  reduce_basis(leading);
  BigMatrix shortened;
  shortened.reserve(rows.size());
  for (const WholeVector& row : leading)
    shortened.push_back(combination(BigVector(row.begin() + columns, row.end()), rows));
  std::ranges::move(shortened, rows.begin());
}

// De Weger's form of the algorithm. Gram and Schmidt's coefficient of row k on row j is
// shares_[k][j] / volumes_[j + 1], and volumes_[k] is the squared volume of the first k rows.
class IntegralReduction {
 public:
  IntegralReduction(BigMatrix& rows, const Stop& stop)
      : rows_(rows), stop_(stop), shares_(rows.size()), volumes_{1} {
    for (std::size_t k = 0; k < rows.size(); ++k) {
      for (std::size_t j = 0; j <= k; ++j) {
        stop_.check();
        BigInt share = inner_product(rows[k], rows[j]);
        for (std::size_t i = 0; i < j; ++i)
          share = (volumes_[i + 1] * share - shares_[k][i] * shares_[j][i]) / volumes_[i];
        (j < k ? shares_[k] : volumes_).push_back(std::move(share));
      }
    }
  }

  // Whether the basis is reduced within this many swaps.
  bool run(std::size_t swaps) {
    for (std::size_t k = 1; k < rows_.size();) {
      stop_.check();
      for (std::size_t j = k; j-- > 0;) subtract_nearest_multiple(k, j);
      const BigInt swapped = volumes_[k + 1] * volumes_[k - 1] + shares_[k][k - 1] * shares_[k][k - 1];
      if (10 * swapped >= kLovaszTenths * volumes_[k] * volumes_[k]) {
        ++k;
        continue;
      }
      if (swaps-- == 0) return false;
      swap_with_previous(k, swapped / volumes_[k]);
      k = std::max<std::size_t>(k - 1, 1);
    }
    return true;
  }

 private:
  void subtract_nearest_multiple(std::size_t k, std::size_t j) {
    const BigInt times = nearest_quotient(shares_[k][j], volumes_[j + 1]);
    if (times == 0) return;
    subtract_multiple(rows_[k], times, rows_[j]);
    shares_[k][j] -= times * volumes_[j + 1];
    for (std::size_t i = 0; i < j; ++i) shares_[k][i] -= times * shares_[j][i];
  }

  void swap_with_previous(std::size_t k, const BigInt& new_volume) {
    rows_[k].swap(rows_[k - 1]);
    std::swap_ranges(shares_[k - 1].begin(), shares_[k - 1].end(), shares_[k].begin());
    const BigInt& share = shares_[k][k - 1];
    for (BigVector& later : std::span(shares_).subspan(k + 1)) {
      const BigInt before = later[k];
      later[k] = (volumes_[k + 1] * later[k - 1] - share * before) / volumes_[k];
      later[k - 1] = (new_volume * before + share * later[k]) / volumes_[k + 1];
    }
    volumes_[k] = new_volume;
  }

  BigMatrix& rows_;
  const Stop& stop_;
  BigMatrix shares_;
  BigVector volumes_;
};

}  // namespace

void shorten_rows(BigMatrix& rows, const Stop& stop) {
  for (std::span<BigVector> part(rows); part.size() > 1;) {
    stop.check();
    std::size_t longest = 0;
    for (const BigVector& row : part) longest = std::max(longest, bit_length(row));
    const std::size_t before = total_bits(part);
    shorten_by_leading_bits(part, longest);
    // Short rows were seen whole.
    if (2 * longest <= kLeadingBits) return;
    if (total_bits(part) + kLeastGainInBits * part.size() <= before) continue;
    const auto is_hidden = [&](const BigVector& row) { return bit_length(row) + kHiddenBits < longest; };
    part = part.first(std::stable_partition(part.begin(), part.end(), is_hidden) - part.begin());
  }
}

// The exact algorithm is slow on long rows. Where it finds much left to do, the leading bits get another
// turn.
void reduce_rows(BigMatrix& rows, const Stop& stop) {
  for (std::size_t swaps = rows.size() * rows.size();; swaps *= 2) {
    shorten_rows(rows, stop);
    if (IntegralReduction(rows, stop).run(swaps)) return;
  }
}

// Gauss and Jordan's elimination in Bareiss's form, in which every division is exact.
ScaledInverse scaled_inverse(BigMatrix rows, const Stop& stop) {
  const std::size_t size = rows.size();
  for (std::size_t k = 0; k < size; ++k) {
    rows[k].resize(2 * size);
    rows[k][size + k] = 1;
  }
  BigInt pivot = 1;
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t i = k + 1; rows[k][k] == 0; ++i) rows[k].swap(rows.at(i));
    for (std::size_t i = 0; i < size; ++i) {
      if (i == k) continue;
      stop.check();
      const BigInt factor = rows[i][k];
      for (std::size_t j = 0; j < 2 * size; ++j)
        rows[i][j] = (rows[k][k] * rows[i][j] - factor * rows[k][j]) / pivot;
    }
    pivot = rows[k][k];
  }
  for (BigVector& row : rows) {
    row.erase(row.begin(), row.begin() + static_cast<std::ptrdiff_t>(size));
    for (BigInt& entry : row) entry *= pivot.sign();
  }
  return {std::move(rows), abs(pivot)};
}

BigMatrix without_column(BigMatrix rows, std::size_t column) {
  for (BigVector& row : rows) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
  return rows;
}

}  // namespace kiln
