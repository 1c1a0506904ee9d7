#include "tools/frobenius/semigroup/denumerant.hpp"

#include <cmath>
#include <numeric>

#include "tools/frobenius/semigroup/costs.hpp"
#include "tools/frobenius/semigroup/lattice/barvinok.hpp"
#include "tools/frobenius/semigroup/lattice/divisor_index.hpp"

namespace kiln {
namespace {

constexpr double kSecondsPerSeriesStep = 1e-8;
// Times the square of the number of generators.
constexpr double kSecondsPerCone = 5e-7;
// A method that takes less is not weighed against the cones, whose estimate takes time itself.
constexpr double kQuickSeconds = 0.01;
constexpr double kSecondsPerYear = 3.2e7;

// The numerator of the series never has more terms than this.
BigInt series_length(const Knapsack& knapsack) {
  const BigInt sum = std::accumulate(knapsack.generators.begin(), knapsack.generators.end(), BigInt(0));
  return std::min(knapsack.value, 2 * sum) + 1;
}

double series_seconds(const Knapsack& knapsack, const WorkLimits& limits) {
  const BigInt length = series_length(knapsack);
  if (!fits_word(length)) return kImpossible;
  const auto terms = static_cast<double>(to_word(length));
  const double bits = log_estimated_solutions(knapsack) / std::log(2);
  if (!limits.affords(terms * (sizeof(BigInt) + bits / 8))) return kImpossible;
  const std::size_t halvings = bit_length(knapsack.value / length) + 2;
  return terms * static_cast<double>(halvings * knapsack.generators.size()) * kSecondsPerSeriesStep;
}

// The count is the coefficient of x^value in 1 over the product of all 1 - x^a. Multiplying above and below
// by 1 + x^a for each odd a leaves a denominator in x², so only every other term above matters. That halves
// the value (Bostan and Mori, 2021).
BigInt count_by_series(Knapsack knapsack, const WorkLimits& limits) {
  BigVector numerator{1};
  numerator.reserve(to_word(series_length(knapsack)));
  for (BigInt& value = knapsack.value; value > 0 && !numerator.empty(); value >>= 1) {
    for (BigInt& generator : knapsack.generators) {
      if (!bit_test(generator, 0)) {
        generator >>= 1;
      } else if (generator <= value) {
        limits.check([&] { return fmt::format("{} halvings of the series left", bit_length(value)); });
        const auto shift = static_cast<std::size_t>(generator);
        numerator.resize(to_word(std::min(generator + numerator.size(), value + 1)));
        for (std::size_t k = numerator.size(); k-- > shift;) numerator[k] += numerator[k - shift];
      }
    }
    std::size_t kept = 0;
    for (std::size_t k = bit_test(value, 0) ? 1 : 0; k < numerator.size(); k += 2)
      numerator[kept++].swap(numerator[k]);
    numerator.resize(kept);
  }
  return numerator.empty() ? 0 : numerator[0];
}

}  // namespace

BigInt count_solutions(const Knapsack& knapsack, Counting method, const WorkLimits& limits) {
  if (method == Counting::series) return count_by_series(knapsack, limits);
  if (method == Counting::cones)
    return count_by_cones(KernelLattice(knapsack.generators, limits.stop), knapsack.value, limits);
  BigInt count = 0;
  list_solutions(knapsack, plan_listing(knapsack, limits).method, limits, [&](const Coefficients& /*x*/) {
    ++count;
    return true;
  });
  return count;
}

BigInt denumerant(const Generators& generators, const BigInt& value, const WorkLimits& limits) {
  const std::optional<BigInt> divided = generators.divided(value);
  const std::optional<Knapsack> knapsack =
      divided ? Knapsack::of(generators.values(), *divided) : std::nullopt;
  if (!knapsack) return 0;
  const std::size_t count = knapsack->generators.size();
  if (count == 1) return 1;
  auto best = std::min(std::pair{series_seconds(*knapsack, limits), Counting::series},
                       std::pair{plan_listing(*knapsack, limits).seconds, Counting::listing});
  if (best.first > kQuickSeconds && count <= kMostCoordinates) {
    try {
      const Stop stop = limits.stop.within(best.first / 4);
      const double cones = estimated_cones(KernelLattice(knapsack->generators, stop), stop);
      best = std::min(best, {cones * static_cast<double>(count * count) * kSecondsPerCone, Counting::cones});
    } catch (const Interrupted&) {
      limits.stop.check();
    }
  }
  if (best.first > kSecondsPerYear) {
    throw InputError(fmt::format(
        "counting would take over a year: {} generators are too many for their size, and the value has too "
        "many factorizations to list",
        count));
  }
  return count_solutions(*knapsack, best.second, limits);
}

}  // namespace kiln
