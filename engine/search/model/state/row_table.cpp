#include "engine/search/model/state/row_table.hpp"

#include <algorithm>
#include <cassert>
#include <functional>
#include <limits>

// Sums are counted from their lowest value, so a variable of a negative coefficient counts by being cleared.
namespace kiln {
namespace {

// A table takes a nanosecond and a bit for each variable and sum. Its entries should stay in the cache.
constexpr double kMostCells = 1e9;
// Under a short time limit, a table takes no more than about a third of it.
constexpr double kCellsPerSecondAllowed = 3e8;
constexpr std::int64_t kMostSums = 20'000'000;
constexpr std::int64_t kMostTableEntries = 1 << 15;
constexpr double kUnreachable = std::numeric_limits<double>::infinity();
constexpr std::size_t kWordBits = 64;

}  // namespace

std::vector<double> RowTable::cheapest_sums(const Qubo& objective, const Stop& stop) {
  const std::size_t words = sums_ / kWordBits + 1;
  choices_.resize(words * private_terms_.size());
  std::vector<double> costs(sums_, kUnreachable);
  costs[0] = 0;
  for (const auto [v, coefficient] : private_terms_) costs[0] += coefficient < 0 ? objective.linear(v) : 0;
  std::size_t reach = 0;
  for (std::size_t k = 0; k < private_terms_.size(); ++k) {
    stop.check();
    const auto [v, coefficient] = private_terms_[k];
    const auto size = static_cast<std::size_t>(std::abs(coefficient));
    const double cost = coefficient < 0 ? -objective.linear(v) : objective.linear(v);
    for (std::size_t sum = reach += size; sum >= size; --sum) {
      if (!(costs[sum - size] + cost < costs[sum])) continue;
      costs[sum] = costs[sum - size] + cost;
      choices_[k * words + sum / kWordBits] |= std::uint64_t{1} << sum % kWordBits;
    }
  }
  return costs;
}

std::optional<RowTable> RowTable::of(const RowPenalty& row, const Sum& shared, Sum private_terms,
                                     const Qubo& objective, const Stop& stop) {
  const std::int64_t sums = highest_value(private_terms) - lowest_value(private_terms) + 1;
  const std::int64_t entries = highest_value(shared) - lowest_value(shared) + 1;
  if (sums > kMostSums || entries > kMostTableEntries ||
      static_cast<double>(sums) * static_cast<double>(private_terms.size()) >
          std::min(kMostCells, kCellsPerSecondAllowed * stop.seconds_allowed()))
    return std::nullopt;
  const std::int64_t lowest = lowest_value(private_terms) + lowest_value(shared);
  RowTable table;
  table.private_terms_ = std::move(private_terms);
  // Small coefficients first keep the reachable sums few for longest.
  std::stable_sort(table.private_terms_.begin(), table.private_terms_.end(),
                   [](Summand a, Summand b) { return std::abs(a.coefficient) < std::abs(b.coefficient); });
  table.sums_ = sums;
  table.entries_.resize(entries);
  table.best_sums_.resize(entries);
  const std::vector<double> costs = table.cheapest_sums(objective, stop);

  // The penalty is convex, so the best sum falls as the entry rises, and each half needs only its own sums.
  const std::int64_t lower = row.lower() - lowest;
  const std::int64_t upper = row.upper() - lowest;
  const std::function<void(std::int64_t, std::int64_t, std::int64_t, std::int64_t)> fill =
      [&](std::int64_t first, std::int64_t last, std::int64_t least_sum, std::int64_t most_sum) {
        if (first > last) return;
        const std::int64_t entry = (first + last) / 2;
        std::int64_t best = least_sum;
        double least = kUnreachable;
        for (std::int64_t sum = least_sum; sum <= most_sum; ++sum) {
          const auto violation =
              static_cast<double>(std::max({lower - entry - sum, entry + sum - upper, std::int64_t{0}}));
          const double total =
              costs[sum] + row.penalty * violation * (violation + static_cast<double>(row.width));
          if (!(total < least)) continue;
          least = total;
          best = sum;
          table.entries_[entry] = {costs[sum], violation};
        }
        table.best_sums_[entry] = best;
        fill(first, entry - 1, best, most_sum);
        fill(entry + 1, last, least_sum, best);
      };
  fill(0, entries - 1, 0, sums - 1);
  return table;
}

void RowTable::encode(std::size_t entry, Bits& bits) const {
  const std::size_t words = sums_ / kWordBits + 1;
  std::size_t sum = best_sums_[entry];
  for (std::size_t k = private_terms_.size(); k-- > 0;) {
    const auto [v, coefficient] = private_terms_[k];
    const bool counts = (choices_[k * words + sum / kWordBits] >> sum % kWordBits & 1) != 0;
    if (counts) sum -= std::abs(coefficient);
    bits[v] = counts == (coefficient > 0) ? 1 : 0;
  }
  assert(sum == 0);
}

}  // namespace kiln
