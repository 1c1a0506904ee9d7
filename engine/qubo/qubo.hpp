#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "engine/qubo/solution.hpp"

namespace kiln {

using Variable = std::uint32_t;

inline constexpr Variable kNoVariable = ~Variable{0};

// Adds weight * x_i * x_j; linear when i == j.
struct Term {
  Variable i = 0;
  Variable j = 0;
  Energy weight;
  bool operator==(const Term&) const = default;
};

// Linear terms come first, and then couplers by (lower, higher) index.
inline std::uint64_t sort_key(const Term& term) {
  if (term.i == term.j) return term.i;
  return (std::uint64_t{std::min(term.i, term.j)} + 1) << 32 | std::max(term.i, term.j);
}

// By that key. Stable, and linear in time.
void sort_terms(std::vector<Term>& terms);

// A minimisation problem in compressed sparse rows. Each coupler is in the rows of both its variables.
class Qubo {
 public:
  struct Link {
    Variable to;
    double weight;
  };

  // The couplers of one variable, by rising neighbour.
  class Row {
   public:
    struct Iterator {
      const Variable* to;
      const double* weight;
      Link operator*() const { return {*to, *weight}; }
      void operator++() {
        ++to;
        ++weight;
      }
      bool operator==(const Iterator& other) const { return to == other.to; }
    };
    Row(Iterator first, std::size_t count) : first_(first), count_(count) {}
    [[nodiscard]] Iterator begin() const { return first_; }
    [[nodiscard]] Iterator end() const { return {first_.to + count_, first_.weight + count_}; }

   private:
    Iterator first_;
    std::size_t count_;
  };

  Qubo() = default;
  // Terms on the same pair add up, in either order. Throws InputError on a bad index or an overflow.
  Qubo(std::size_t size, std::vector<Term> terms);

  [[nodiscard]] Variable size() const { return static_cast<Variable>(linear_.size()); }
  [[nodiscard]] std::size_t coupler_count() const { return neighbours_.size() / 2; }
  [[nodiscard]] double mean_degree() const;
  [[nodiscard]] double linear(Variable v) const { return linear_[v]; }
  [[nodiscard]] std::size_t degree(Variable v) const { return starts_[v + 1] - starts_[v]; }
  // How many neighbours have a lower index. They come first in the row.
  [[nodiscard]] std::size_t lower_degree(Variable v) const;
  [[nodiscard]] std::span<const Variable> neighbours(Variable v) const {
    return {neighbours_.data() + starts_[v], degree(v)};
  }
  [[nodiscard]] std::span<const double> weights(Variable v) const {
    return {weights_.data() + starts_[v], degree(v)};
  }
  [[nodiscard]] Row row(Variable v) const {
    return {{neighbours_.data() + starts_[v], weights_.data() + starts_[v]}, degree(v)};
  }
  [[nodiscard]] double coupler(Variable a, Variable b) const;

  // What the double in linear(a), or in the rows for a != b, leaves out of the weight as read.
  [[nodiscard]] double remainder(Variable a, Variable b) const;
  [[nodiscard]] const std::vector<Term>& remainders() const { return remainders_; }

  // Every non-zero term with its exact weight, in the order of sort_terms and with i <= j.
  [[nodiscard]] std::vector<Term> terms() const;
  void negate();

  [[nodiscard]] Energy energy(const Bits& bits) const;
  [[nodiscard]] Solution evaluated(Bits bits) const;
  // The change in energy when v goes from 0 to 1.
  [[nodiscard]] double field(const Bits& bits, Variable v) const;
  [[nodiscard]] double flip_cost(const Bits& bits, Variable v) const {
    return bits[v] != 0 ? -field(bits, v) : field(bits, v);
  }
  [[nodiscard]] Energy exact_flip_cost(const Bits& bits, Variable v) const;
  // The largest magnitude that field(bits, v) can have.
  [[nodiscard]] double field_bound(Variable v) const;

  [[nodiscard]] double total_magnitude() const { return total_magnitude_; }
  // The largest number of which all weights are multiples, if doubles add them without rounding; else 0.
  [[nodiscard]] double unit() const { return unit_; }
  // About how far a running sum of flip costs strays through rounding.
  [[nodiscard]] double rounding_noise() const {
    return unit_ != 0 ? 0 : kUsualDrift * total_magnitude_ / size();
  }
  // Whether a running sum in doubles is as close to the slow one as rounding allows; for assertions.
  [[nodiscard]] bool agrees(double running, double slow) const {
    return std::abs(running - slow) <= (unit_ != 0 ? 0 : kLargestDrift * total_magnitude_);
  }
  // Whether sums in doubles can lose a whole weight or a whole unit, rather than just trailing digits.
  [[nodiscard]] bool outgrows_doubles() const { return outgrows_doubles_; }

 private:
  // How far sums stray after many flips, relative to their terms: usually, and at the very most.
  static constexpr double kUsualDrift = 1e-14;
  static constexpr double kLargestDrift = 1e-9;

  void measure_weights(const std::vector<Term>& terms);
  void fill_upper_triangle(std::span<Term> couplers);
  void mirror_upper_triangle();
  // The sum of these weights of the rows, over the neighbours that are set.
  [[nodiscard]] double sum_of_weights(const Bits& bits, std::size_t first, std::size_t end) const;

  std::vector<double> linear_;
  std::vector<std::size_t> starts_{0};
  std::vector<Variable> neighbours_;
  std::vector<double> weights_;
  std::vector<Term> remainders_;  // What the doubles above leave out; nearly always empty.
  double total_magnitude_ = 0;
  double unit_ = 1;
  bool outgrows_doubles_ = false;
};

}  // namespace kiln
