#include "tools/frobenius/semigroup/apery_table.hpp"

#include <algorithm>
#include <numeric>

#include "engine/runtime/platform.hpp"

namespace kiln {
namespace {

// The round robin asks for the entry this many steps ahead, since its steps jump across the memory.
constexpr Integer kStepsAhead = 32;
constexpr Integer kResiduesBetweenChecks = 1 << 16;

template <class Entry>
std::vector<Entry> table_of_zero(Integer modulus, const Entry& unreached) {
  std::vector<Entry> table;
  reserve_to_fill(table, modulus);
  table.assign(modulus, unreached);
  table[0] = 0;
  return table;
}

// Adding the generator splits the residues into cycles. Once round each, and on while that still helps.
template <class Entry>
// NOLINTNEXTLINE(performance-unnecessary-value-param): a reference would be read again after each store.
void add_generator(std::vector<Entry>& table, const Entry generator, const Stop& stop) {
  const auto modulus = static_cast<Integer>(table.size());
  const auto step = static_cast<Integer>(generator % modulus);
  const Integer cycles = std::gcd(step, modulus);
  const auto advance = [&](Integer at) { return at + step - (at + step >= modulus ? modulus : 0); };
  for (Integer start = 0; start < cycles; ++start) {
    stop.poll(start + 1);
    Integer at = start;
    Integer ahead = (start + kStepsAhead * step) % modulus;
    Entry value = table[at];
    for (Integer left = modulus / cycles; left > 0; --left) {
      stop.poll(left);
      __builtin_prefetch(&table[ahead = advance(ahead)]);
      at = advance(at);
      value += generator;
      table[at] = value = std::min(table[at], value);
    }
    for (at = advance(at); (value += generator) < table[at]; at = advance(at)) table[at] = value;
  }
}

template <class Entry>
std::vector<Entry> round_robin(std::span<const BigInt> generators, Integer modulus, const Entry& unreached,
                               const WorkLimits& limits) {
  std::vector<Entry> table = table_of_zero(modulus, unreached);
  for (std::size_t j = 0; j < generators.size(); ++j) {
    const auto generator = static_cast<Entry>(generators[j]);
    if (generator >= table[static_cast<Integer>(generator % modulus)]) continue;
    if (modulus > kResiduesBetweenChecks)
      limits.check([&] { return fmt::format("generator {} of {} in the table", j + 1, generators.size()); });
    add_generator(table, generator, limits.stop);
  }
  return table;
}

template <class Entry>
class AperyTable final : public AperySet {
 public:
  AperyTable(const Generators& generators, std::vector<Entry> elements, WorkLimits limits)
      : elements_(std::move(elements)), count_(generators.size()), limits_(std::move(limits)) {
    for (const BigInt& generator : generators.values()) {
      // The others are above every element of a table of words, and so no minimal generators.
      if (std::is_same_v<Entry, BigInt> || generator <= kLargestWordGenerator)
        generators_.push_back(static_cast<Entry>(generator));
    }
  }

  [[nodiscard]] BigInt modulus() const override { return size(); }
  [[nodiscard]] BigInt element(const BigInt& residue) const override { return elements_[to_word(residue)]; }
  [[nodiscard]] BigInt largest() const override { return std::ranges::max(elements_); }

  [[nodiscard]] BigInt sum() const override {
    if constexpr (std::is_same_v<Entry, BigInt>) {
      return std::accumulate(elements_.begin(), elements_.end(), BigInt(0));
    } else {
      return to_big(std::accumulate(elements_.begin(), elements_.end(), Int128{0}));
    }
  }

  [[nodiscard]] bool generates(const BigInt& value) const override {
    if (!fits_word(value)) return value > 0 && value >= elements_[to_word(value % size())];
    return holds(to_word(value));
  }

  [[nodiscard]] BigVector maximal_elements() const override {
    BigVector maximal;
    for_each_element([&](const Entry& element) {
      if (std::ranges::none_of(generators_,
                               [&](const Entry& generator) { return is_entry(element + generator); }))
        keep(maximal, element, "pseudo-Frobenius numbers");
    });
    std::sort(maximal.begin(), maximal.end());
    return maximal;
  }

  // An Apéry element less one of the generators in it is an Apéry element again.
  [[nodiscard]] std::optional<Coefficients> representation(const BigInt& value) const override {
    if (!generates(value)) return std::nullopt;
    Coefficients coefficients(count_);
    Entry left = elements_[to_word(value % size())];
    coefficients[0] = (value - left) / size();
    for (std::size_t j = 1; left > 0; ++j) {
      Integer copies = 0;
      for (; holds(left - generators_[j]); left -= generators_[j]) ++copies;
      coefficients[j] = copies;
    }
    return coefficients;
  }

  // A Betti element's factorizations fall into classes that share no generator. One class lacks the modulus,
  // so the element is an Apéry element plus a generator of that class.
  [[nodiscard]] BigVector betti_candidates() const override {
    std::vector<Entry> minimal;
    for (const Entry& generator : generators_) {
      if (std::ranges::none_of(minimal, [&](const Entry& smaller) { return holds(generator - smaller); }))
        minimal.push_back(generator);
    }
    BigVector candidates;
    std::vector<Entry> within;
    std::vector<Entry> outside;
    for_each_element([&](const Entry& element) {
      within.clear();
      outside.clear();
      for (const Entry& generator : minimal)
        (holds(element - generator) ? within : outside).push_back(generator);
      // The added generator is taken to be the least of its class.
      for (std::size_t j = 1; j < minimal.size() && !within.empty() && minimal[j] <= within.front(); ++j) {
        const Entry sum = element + minimal[j];
        if (std::ranges::all_of(within, [&](const Entry& generator) { return is_entry(sum - generator); }) &&
            std::ranges::any_of(outside, [&](const Entry& generator) {
              return generator != minimal[j] && holds(sum - generator);
            }))
          keep(candidates, sum, "candidates for Betti elements");
      }
    });
    return candidates;
  }

 private:
  [[nodiscard]] Integer size() const { return static_cast<Integer>(elements_.size()); }
  template <class Number>
  [[nodiscard]] bool holds(const Number& value) const {
    return value >= 0 && value >= elements_[static_cast<Integer>(value % size())];
  }
  [[nodiscard]] bool is_entry(const Entry& value) const {
    return value == elements_[static_cast<Integer>(value % size())];
  }

  template <class Visit>
  void for_each_element(Visit visit) const {
    const Integer between_checks = 1 + kResiduesBetweenChecks / static_cast<Integer>(count_);
    for (Integer residue = 0, next_check = between_checks; residue < size(); ++residue) {
      if (residue == next_check) {
        limits_.check([&] { return fmt::format("residue {} of {}", residue, size()); });
        next_check += between_checks;
      }
      visit(elements_[residue]);
    }
  }

  void keep(BigVector& numbers, const BigInt& number, std::string_view what) const {
    numbers.push_back(number);
    limits_.require(2 * bytes_of(number) * static_cast<double>(numbers.size()),
                    [&] { return fmt::format("{} {}", numbers.size(), what); });
  }

  std::vector<Entry> elements_;
  std::vector<Entry> generators_;
  std::size_t count_;  // Of all the generators.
  WorkLimits limits_;
};

}  // namespace

double table_bytes(const BigInt& modulus) {
  return fits_word(modulus) ? static_cast<double>(to_word(modulus)) * sizeof(Integer) : Stop::kNoLimit;
}

std::unique_ptr<AperySet> apery_table(const Generators& generators, const BigInt& modulus,
                                      const WorkLimits& limits) {
  const auto describe = [&] { return fmt::format("a table of {} residues", modulus); };
  limits.require(table_bytes(modulus), describe);
  const Integer size = to_word(modulus);
  const BigVector& values = generators.values();
  const std::span small(values.begin(),
                        std::upper_bound(values.begin(), values.end(), kLargestWordGenerator));
  if (common_divisor(common_divisor(small), modulus) == 1) {
    std::vector<Integer> words = round_robin(small, size, kUnreachedWord, limits);
    if (std::ranges::max(words) < (small.size() == values.size() ? kUnreachedWord : kLargestWordGenerator))
      return std::make_unique<AperyTable<Integer>>(generators, std::move(words), limits);
  }
  // An Apéry element is a sum of fewer generators than there are residues.
  const BigInt unreached = modulus * values.back();
  limits.require(static_cast<double>(size) * bytes_of(unreached), describe);
  return apery_table(generators, round_robin<BigInt>(values, size, unreached, limits), limits);
}

std::unique_ptr<AperySet> apery_table(const Generators& generators, BigVector elements,
                                      const WorkLimits& limits) {
  return std::make_unique<AperyTable<BigInt>>(generators, std::move(elements), limits);
}

std::vector<std::vector<Integer>> extended_residue_table(std::span<const BigInt> generators,
                                                         const WorkLimits& limits) {
  std::vector<std::vector<Integer>> tables{table_of_zero(to_word(generators[0]), kUnreachedWord)};
  for (const BigInt& generator : generators.subspan(1)) {
    tables.push_back(tables.back());
    add_generator(tables.back(), to_word(generator), limits.stop);
  }
  return tables;
}

}  // namespace kiln
