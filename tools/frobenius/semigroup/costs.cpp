#include "tools/frobenius/semigroup/costs.hpp"

#include <array>
#include <cmath>

#include "tools/frobenius/semigroup/apery_table.hpp"
#include "tools/frobenius/semigroup/lattice/divisor_index.hpp"

namespace kiln {
namespace {

// For a residue and a generator, in words, and how much slower numbers beyond a word are.
constexpr double kSecondsPerTableStep = 3e-9;
constexpr double kSlowdownOfWideEntries = 10;

constexpr double kSecondsToReduceLattice = 1e-4;
// The lattice method's time is that for kMeasuredGenerators, times the growth for each one more.
constexpr double kMeasuredGenerators = 8;
struct Cost {
  double passes_over_table;
  double lattice_seconds;
  double lattice_growth;
};
// In the order of Demand.
constexpr std::array<Cost, 5> kCosts{
    {{1, 0.015, 4}, {1, 0.015, 4}, {1, 0.018, 4.2}, {2, 0.025, 5}, {6, 0.07, 4}}};

}  // namespace

double table_seconds(std::span<const BigInt> generators, const BigInt& modulus, Demand demand,
                     const WorkLimits& limits) {
  const bool is_wide = generators.back() > kLargestWordGenerator;
  const double widening = is_wide ? bytes_of(modulus * generators.back()) / sizeof(Integer) : 1;
  if (!limits.affords(table_bytes(modulus) * widening)) return kImpossible;
  const double steps = static_cast<double>(to_word(modulus)) * static_cast<double>(generators.size());
  return steps * kSecondsPerTableStep * kCosts[static_cast<int>(demand)].passes_over_table *
         (is_wide ? kSlowdownOfWideEntries : 1);
}

double lattice_seconds(std::size_t generators, const BigInt& modulus, Demand demand) {
  if (modulus == 1 || generators > kMostCoordinates) return kImpossible;
  const Cost& cost = kCosts[static_cast<int>(demand)];
  return kSecondsToReduceLattice +
         cost.lattice_seconds *
             std::pow(cost.lattice_growth, static_cast<double>(generators) - kMeasuredGenerators);
}

}  // namespace kiln
