#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/qubo/qubo.hpp"
#include "engine/runtime/random.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// No table depends on more variables than this.
inline constexpr std::size_t kLargestWidth = 20;

// Variable elimination (Bertelè and Brioschi, 1972; Dechter's bucket elimination, 1999). The best value of a
// variable depends only on its neighbours, so it can be replaced by a table over them. They become neighbours
// of each other, and the next variable goes the same way. The cost is exponential only in the width, the most
// variables in one table, which on a narrow graph does not grow with the size.
class BucketTree {
 public:
  // `order` holds every variable. Nothing if its tables are too wide, or have more entries in all.
  static std::optional<BucketTree> plan(const Qubo& qubo, std::vector<Variable> order, double most_entries);

  [[nodiscard]] double entries() const { return static_cast<double>(entries_); }

  // An optimum of the problem that was planned for, as far as sums of its weights are exact in Number, which
  // is double or Energy. A variable whose two values tie takes that in `on_ties`.
  template <class Number>
  [[nodiscard]] Bits solve(const Qubo& qubo, const Bits& on_ties, const Stop& stop = {}) const;
  // A draw from the Boltzmann distribution of that problem: the same, with free energies for minima.
  [[nodiscard]] Bits sample(const Qubo& qubo, double temperature, Random& random,
                            const Stop& stop = {}) const;

 private:
  // A bucket is named by the place of its variable in the order.
  using Bucket = Variable;

  // The later buckets that a table depends on, latest first. The k-th is bit k of an entry's index, and the
  // last is the bucket that takes the table over.
  [[nodiscard]] std::span<const Bucket> scope(Bucket bucket) const {
    return {scopes_.data() + starts_[bucket], scopes_.data() + starts_[bucket + 1]};
  }
  void index_into(Bucket child, Bucket parent, std::vector<std::uint32_t>& indices) const;
  template <class Number, class Close>
  Bits eliminate(const Qubo& qubo, Close close, const Stop& stop) const;
  [[nodiscard]] Bits read_back(const Bits& choices) const;

  std::vector<Variable> order_;
  std::vector<Bucket> bucket_of_;
  std::vector<Bucket> scopes_;
  std::vector<std::size_t> starts_{0};
  std::vector<Bucket> first_child_;
  std::vector<Bucket> next_sibling_;
  std::size_t entries_ = 0;
};

}  // namespace kiln
