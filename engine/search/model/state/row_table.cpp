#include "engine/search/model/state/row_table.hpp"

#include <algorithm>
#include <cassert>
#include <functional>

namespace kiln {
namespace {

// The limits on all tables together.
constexpr double kMostCellsInAll = 4e9;
constexpr double kCellsPerSecondAllowed = 3e8;
constexpr double kMostBytesInAll = 2e8;
// And on each. Its entries should stay in the cache.
constexpr double kMostCells = 1e9;
constexpr std::int64_t kMostSums = 20'000'000;
constexpr std::int64_t kMostTableEntries = 1 << 15;

constexpr std::size_t kWordBits = 64;

}  // namespace

TableAllowance::TableAllowance(const Stop& stop)
    : cells(std::min(kMostCellsInAll, kCellsPerSecondAllowed * stop.seconds_allowed())),
      bytes(kMostBytesInAll) {}

// Returns the least that the term adds to the row.
std::int64_t RowTable::add_private_term(const IntegerModel& model, const ModelTerm& term) {
  const Domain& domain = model.domain(term.variable);
  const auto coefficient = static_cast<std::int64_t>(term.coefficient);
  const double cost = model.quadratic_part().linear(term.variable);
  const std::int64_t first = coefficient > 0 ? domain.lower : domain.upper;
  const std::int64_t step = coefficient > 0 ? domain.step : -domain.step;
  first_values_.emplace_back(term.variable, first);
  first_cost_ += cost * static_cast<double>(first);
  for (std::int64_t left = domain.steps(), steps = 1; left > 0; left -= steps, steps *= 2) {
    const std::int64_t change = std::min(steps, left) * step;
    items_.push_back({term.variable, change, coefficient * change, cost * static_cast<double>(change)});
  }
  return coefficient * first;
}

std::optional<RowTable> RowTable::of(const IntegerModel& model, const Row& row, WholeLimits limits,
                                     const Bits& is_private, TableAllowance& allowance, const Stop& stop) {
  RowTable table;
  std::int64_t lowest_private = 0;
  std::int64_t entries = 1;
  for (const ModelTerm& term : row.terms) {
    if (is_private[term.variable] != 0) {
      lowest_private += table.add_private_term(model, term);
      continue;
    }
    const Domain& domain = model.domain(term.variable);
    const auto coefficient = static_cast<std::int64_t>(term.coefficient);
    table.shared_terms_.emplace_back(term.variable, coefficient);
    table.lowest_shared_ += coefficient * (coefficient > 0 ? domain.lower : domain.upper);
    entries += std::abs(coefficient) * (domain.upper - domain.lower);
  }
  std::int64_t largest_sum = 0;
  double total_cost = 0;
  for (const Item& item : table.items_) {
    largest_sum += item.size;
    total_cost += std::abs(item.cost);
  }
  table.shared_limits_ = {limits.lower - static_cast<double>(lowest_private + largest_sum),
                          limits.upper - static_cast<double>(lowest_private)};
  // From here on, sums and entries are counted from their lowest values.
  const auto lowest = static_cast<double>(lowest_private + table.lowest_shared_);
  limits = {limits.lower - lowest, limits.upper - lowest};
  // A hard row has no use for a sum that surely overfills it.
  if (row.is_hard)
    largest_sum = static_cast<std::int64_t>(std::clamp(limits.upper, 0.0, static_cast<double>(largest_sum)));

  const double cells = static_cast<double>(largest_sum + 1) * static_cast<double>(table.items_.size());
  const double bytes =
      entries == 1 ? 0 : cells / 8 + static_cast<double>(entries * (sizeof(Entry) + sizeof(std::size_t)));
  if (largest_sum >= kMostSums || entries > kMostTableEntries ||
      cells > std::min(kMostCells, allowance.cells) || bytes > allowance.bytes)
    return std::nullopt;
  allowance.cells -= cells;
  allowance.bytes -= bytes;

  // Small items first keep the reachable sums few for longest.
  std::stable_sort(table.items_.begin(), table.items_.end(),
                   [](const Item& a, const Item& b) { return a.size < b.size; });
  table.sums_ = largest_sum + 1;
  table.entries_.resize(entries);
  table.best_sums_.resize(entries);
  RowLimits charges = row;
  if (row.is_hard) charges.linear_cost = total_cost > 0 ? 2 * total_cost : 1;
  table.fill_entries(table.cheapest_sums(stop), charges, limits);
  if (entries == 1) table.settle_private_variables();
  return table;
}

std::vector<double> RowTable::cheapest_sums(const Stop& stop) {
  const std::size_t words = sums_ / kWordBits + 1;
  choices_.resize(words * items_.size());
  std::vector<double> costs(sums_, kInfinity);
  costs[0] = 0;
  std::size_t reach = 0;
  for (std::size_t k = 0; k < items_.size(); ++k) {
    stop.check();
    const auto size = static_cast<std::size_t>(items_[k].size);
    const double cost = items_[k].cost;
    reach = std::min(reach + size, sums_ - 1);
    for (std::size_t sum = reach; sum >= size; --sum) {
      if (!(costs[sum - size] + cost < costs[sum])) continue;
      costs[sum] = costs[sum - size] + cost;
      choices_[k * words + sum / kWordBits] |= std::uint64_t{1} << sum % kWordBits;
    }
  }
  return costs;
}

// The charge for a violation is convex, so the best sum falls as the entry rises. Once the middle entry has
// its sum, each half of the entries needs to look only at the sums on its own side of that.
void RowTable::fill_entries(const std::vector<double>& costs, const RowLimits& charges, WholeLimits limits) {
  const std::function<void(std::int64_t, std::int64_t, std::int64_t, std::int64_t)> fill =
      [&](std::int64_t first, std::int64_t last, std::int64_t least_sum, std::int64_t most_sum) {
        if (first > last) return;
        const std::int64_t entry = (first + last) / 2;
        std::int64_t best = least_sum;
        double least = kInfinity;
        for (std::int64_t sum = least_sum; sum <= most_sum; ++sum) {
          const auto activity = static_cast<double>(entry + sum);
          const double violation = std::max({limits.lower - activity, activity - limits.upper, 0.0});
          const double total = costs[sum] + charges.cost_of(violation);
          if (!(total < least)) continue;
          least = total;
          best = sum;
          entries_[entry] = {first_cost_ + costs[sum], violation};
        }
        best_sums_[entry] = best;
        fill(first, entry - 1, best, most_sum);
        fill(entry + 1, last, least_sum, best);
      };
  fill(0, static_cast<std::int64_t>(entries_.size()) - 1, 0, static_cast<std::int64_t>(sums_) - 1);
}

template <class Take>
void RowTable::for_each_item_of(std::size_t sum, Take take) const {
  const std::size_t words = sums_ / kWordBits + 1;
  for (std::size_t k = items_.size(); k-- > 0;) {
    if ((choices_[k * words + sum / kWordBits] >> sum % kWordBits & 1) == 0) continue;
    sum -= items_[k].size;
    take(items_[k]);
  }
  assert(sum == 0);
}

// With one entry there is one answer, so the memory of all the other sums can go.
void RowTable::settle_private_variables() {
  for_each_item_of(std::exchange(best_sums_[0], 0), [&](const Item& item) {
    const auto is_before = [&](const auto& first) { return first.first < item.variable; };
    std::partition_point(first_values_.begin(), first_values_.end(), is_before)->second += item.change;
  });
  items_ = std::vector<Item>();
  choices_ = std::vector<std::uint64_t>();
}

void RowTable::set_private_variables(Values& values) const {
  std::int64_t shared = 0;
  for (const auto& [v, coefficient] : shared_terms_) shared += coefficient * values[v];
  for (const auto& [v, first] : first_values_) values[v] = first;
  for_each_item_of(best_sums_[shared - lowest_shared_],
                   [&](const Item& item) { values[item.variable] += item.change; });
}

}  // namespace kiln
