#include "tools/frobenius/semigroup/factorizations.hpp"

#include <cmath>

#include "tools/frobenius/semigroup/apery_table.hpp"
#include "tools/frobenius/semigroup/costs.hpp"
#include "tools/frobenius/semigroup/lattice/groebner_basis.hpp"

namespace kiln {
namespace {

constexpr double kSecondsPerSearchNode = 1e-7;
// For each solution, and in the walk for each vector of the basis too.
constexpr double kSecondsPerSolution = 2e-7;
constexpr double kSecondsPerVector = 3e-8;
constexpr double kHopelessSeconds = 1e6;
// Any more solutions could not be listed either.
constexpr double kLogOfMostSolutions = 100;
constexpr std::size_t kNodesBetweenChecks = 1 << 14;

using Visit = std::function<bool(const Coefficients&)>;

// Chooses the coefficients from the last generator's down. Each runs over the values that leave a multiple of
// the gcd of the generators before it, so that of the second never leads to a dead end.
class CoefficientSearch {
 public:
  CoefficientSearch(const Knapsack& knapsack, bool with_tables, const WorkLimits& limits)
      : generators_(knapsack.generators),
        limits_(limits),
        levels_(generators_.size()),
        x_(generators_.size()) {
    BigInt divisor = generators_[0];
    for (std::size_t k = 1; k < levels_.size(); ++k) {
      Level& level = levels_[k];
      level.divisor = common_divisor(divisor, generators_[k]);
      level.step = std::exchange(divisor, level.divisor) / level.divisor;
      level.inverse = *inverse_modulo(generators_[k] / level.divisor, level.step);
      level.worth_of_step = level.step * generators_[k];
    }
    if (with_tables)
      tables_ = extended_residue_table(std::span(generators_).first(levels_.size() - 1), limits);
    begin_level(levels_.size() - 1, knapsack.value);
  }

  void run(const Visit& visit) {
    std::size_t found = 0;
    for (std::size_t k = levels_.size() - 1, nodes = 1; k < levels_.size(); ++nodes) {
      if (nodes % kNodesBetweenChecks == 0)
        limits_.check([&] { return fmt::format("{} factorizations", found); });
      const BigInt& left = levels_[k].left;
      if (left < 0) {
        if (++k < levels_.size()) advance(k);
      } else if (k == 1) {
        x_[0] = left / generators_[0];
        ++found;
        if (!visit(x_)) return;
        advance(k);
      } else if (tables_.empty() || left >= tables_[k - 1][to_word(left % generators_[0])]) {
        begin_level(--k, left);
      } else {
        advance(k);
      }
    }
  }

 private:
  struct Level {
    BigInt divisor;  // Of the generators up to this one.
    BigInt step;     // Between the coefficients that are tried.
    BigInt worth_of_step;
    BigInt inverse;  // Of the generator over the divisor, modulo the step.
    BigInt left;     // For the generators before this one.
  };

  void begin_level(std::size_t k, const BigInt& value) {
    Level& level = levels_[k];
    x_[k] = level.step == 1 ? 0 : value / level.divisor * level.inverse % level.step;
    level.left = value - x_[k] * generators_[k];
  }

  void advance(std::size_t k) {
    x_[k] += levels_[k].step;
    levels_[k].left -= levels_[k].worth_of_step;
  }

  const BigVector& generators_;
  const WorkLimits& limits_;
  std::vector<Level> levels_;
  Coefficients x_;
  std::vector<std::vector<Integer>> tables_;
};

// Avis and Fukuda's reverse search. Subtracting its first divisor leads from each factorization towards the
// least, so those steps form a tree.
void walk_back_from_least(const Knapsack& knapsack, const WorkLimits& limits, const Visit& visit) {
  const GroebnerBasis basis(knapsack.generators, limits);
  std::optional<Coefficients> least = basis.representation(knapsack.value);
  if (!least) return;
  const DivisorIndex<BigInt>& vectors = basis.vectors();
  BigVector child(vectors.width());
  std::vector<Coefficients> waiting{std::move(*least)};
  for (std::size_t found = 1; !waiting.empty(); ++found) {
    const Coefficients x = std::move(waiting.back());
    waiting.pop_back();
    if (!visit(x)) return;
    const auto describe = [&] { return fmt::format("{} factorizations", found + waiting.size()); };
    limits.check(describe);
    limits.require(static_cast<double>(waiting.size() * x.size()) * bytes_of(x[0]), describe);
    for (std::size_t k = 0; k < vectors.size(); ++k) {
      std::size_t j = 0;
      while (j < x.size() && (child[j] = x[j] + vectors[k][j]) >= 0) ++j;
      if (j == x.size() && vectors.first_divisor(child) == k) waiting.push_back(child);
    }
  }
}

// The logarithm of a bound on how many sums of these generators there are up to the value.
double log_most_sums(std::span<const BigInt> generators, const BigInt& value) {
  if (generators.empty()) return 0;
  // Each sum has a unit cube of its own within a larger simplex. Or: it has few terms.
  BigInt widened = value;
  for (const BigInt& generator : generators) widened += generator;
  const BigInt most_terms = value / generators[0];
  double by_terms = 0;
  for (std::size_t k = 1; k <= generators.size(); ++k) by_terms += logarithm(most_terms + k) - logarithm(k);
  return std::min(
      by_terms, log_simplex_volume(generators) + static_cast<double>(generators.size()) * logarithm(widened));
}

}  // namespace

std::optional<Knapsack> Knapsack::of(std::span<const BigInt> generators, const BigInt& value) {
  const auto end = std::upper_bound(generators.begin() + 1, generators.end(), value);
  Knapsack knapsack{{generators.begin(), end}, value};
  const BigInt divisor = common_divisor(knapsack.generators);
  if (value < 0 || value % divisor != 0) return std::nullopt;
  for (BigInt& generator : knapsack.generators) generator /= divisor;
  knapsack.value /= divisor;
  return knapsack;
}

ListingPlan plan_listing(const Knapsack& knapsack, const WorkLimits& limits) {
  const BigVector& generators = knapsack.generators;
  const double nodes = std::exp(log_most_sums(std::span(generators).subspan(2), knapsack.value));
  const bool tables_fit = generators.back() <= kLargestWordGenerator &&
                          limits.affords(table_bytes(generators[0] * generators.size()));
  const double solutions = std::exp(std::min(log_estimated_solutions(knapsack), kLogOfMostSolutions));
  const double listing = solutions * kSecondsPerSolution;
  const double walking = solutions * usual_groebner_size(generators.size()) * kSecondsPerVector;
  const double search = nodes * kSecondsPerSearchNode;
  // A search that is hopeless goes last, so that the lattice method can say which limit it meets.
  const double searching = search < kHopelessSeconds + listing ? search : kImpossible;
  ListingPlan best = std::min<ListingPlan>(
      {{Listing::groebner_walk,
        lattice_seconds(generators.size(), generators[0], Demand::elements) + walking},
       {Listing::search, searching},
       {Listing::search_with_tables,
        tables_fit ? table_seconds(generators, generators[0], Demand::elements, limits) : kImpossible}},
      [](const ListingPlan& a, const ListingPlan& b) { return a.seconds < b.seconds; });
  best.seconds += listing;
  return best;
}

void list_solutions(const Knapsack& knapsack, Listing method, const WorkLimits& limits, const Visit& visit) {
  if (method == Listing::groebner_walk) {
    walk_back_from_least(knapsack, limits, visit);
  } else {
    CoefficientSearch(knapsack, method == Listing::search_with_tables, limits).run(visit);
  }
}

// Large generators may have little room, so the volume is taken over each number of the smaller ones.
double log_estimated_solutions(const Knapsack& knapsack) {
  const double log_value = logarithm(knapsack.value + 1);
  double estimate = -logarithm(knapsack.generators[0]);
  double largest = 0;
  for (std::size_t k = 1; k < knapsack.generators.size(); ++k) {
    estimate += log_value - logarithm(knapsack.generators[k]) - logarithm(k);
    largest = std::max(largest, estimate);
  }
  return largest;
}

std::vector<Coefficients> factorizations(const Generators& generators, const BigInt& value,
                                         const WorkLimits& limits) {
  const std::optional<BigInt> divided = generators.divided(value);
  const std::optional<Knapsack> knapsack =
      divided ? Knapsack::of(generators.values(), *divided) : std::nullopt;
  if (!knapsack) return {};
  std::vector<Coefficients> found;
  const double entry_bytes = bytes_of(*divided / generators[0]);
  const auto keep = [&](Coefficients coefficients) {
    coefficients.resize(generators.size());
    found.push_back(generators.as_given(std::move(coefficients)));
    const double bytes_of_each =
        2 * sizeof(Coefficients) + static_cast<double>(found.back().size()) * entry_bytes;
    limits.require(bytes_of_each * static_cast<double>(found.size()),
                   [&] { return fmt::format("a list of {} or more factorizations", found.size()); });
    return true;
  };
  if (knapsack->generators.size() == 1) {
    keep({knapsack->value});
  } else {
    list_solutions(*knapsack, plan_listing(*knapsack, limits).method, limits, keep);
  }
  std::sort(found.begin(), found.end());
  return found;
}

}  // namespace kiln
