#include "tools/frobenius/semigroup/semigroup.hpp"

#include <algorithm>

#include "tools/frobenius/semigroup/apery_table.hpp"
#include "tools/frobenius/semigroup/factorizations.hpp"
#include "tools/frobenius/semigroup/lattice/apery_lattice.hpp"
#include "tools/frobenius/semigroup/lattice/divisor_index.hpp"

namespace kiln {
namespace {

// Where the Apéry set would take longer than this, a representation is first sought in cheaper ways.
constexpr double kSlowSeconds = 0.1;
// Generators with a pattern are far quicker in the lattice than its estimate says. So before a long table, it
// gets a small share of that time anyway.
constexpr double kLongTableSeconds = 1;
constexpr double kShareForPattern = 0.02;
// The lattice method answers for this many generators at once.
constexpr std::size_t kFewGenerators = 7;

// If all generators but one share a divisor, the invariants follow from those of the semigroup in which the
// others are divided by it (Johnson, 1960; Rødseth, 1978). For two generators that is Sylvester's formula.
struct DivisorReduction {
  Generators reduced;
  BigInt divisor;
  BigInt exception;
};

// Drops generators that the two smallest already make, since they would hide a divisor.
BigVector without_obvious_sums(BigVector values) {
  if (values.size() < 3) return values;
  const BigInt divisor = common_divisor(values[0], values[1]);
  const BigInt first = values[0] / divisor;
  const BigInt inverse = *inverse_modulo(values[1] / divisor, first);
  const auto is_sum = [&](const BigInt& value) {
    return value % divisor == 0 && value / divisor * inverse % first * values[1] <= value;
  };
  values.erase(std::remove_if(values.begin() + 2, values.end(), is_sum), values.end());
  return values;
}

std::optional<DivisorReduction> divisor_reduction(const Generators& generators) {
  if (generators.multiplicity() == 1) return std::nullopt;
  BigVector values = without_obvious_sums(generators.values());
  BigVector divisor_after(values.size() + 1);
  for (std::size_t j = values.size(); j-- > 1;)
    divisor_after[j] = common_divisor(values[j], divisor_after[j + 1]);
  BigInt divisor_before = 0;
  for (std::size_t j = 0; j < values.size(); divisor_before = common_divisor(values[j++], divisor_before)) {
    const BigInt divisor = common_divisor(divisor_before, divisor_after[j + 1]);
    if (divisor == 1) continue;
    const BigInt exception = values[j];
    for (BigInt& value : values) value /= divisor;
    values[j] = exception;
    return DivisorReduction{Generators(std::move(values)), divisor, exception};
  }
  return std::nullopt;
}

}  // namespace

Semigroup::Semigroup(Generators generators, WorkLimits limits)
    : generators_(std::move(generators)), limits_(std::move(limits)) {}

void Semigroup::rely_on(std::unique_ptr<AperySet> table) { table_ = std::move(table); }

Semigroup::Estimates Semigroup::estimates(const BigInt& modulus, Demand demand) const {
  BigVector others = generators_.values();
  std::erase(others, modulus);
  return {table_seconds(generators_.values(), modulus, demand, limits_),
          lattice_seconds(likely_minimal({modulus}, others).size(), modulus, demand)};
}

// The table's time can be foreseen, but the lattice's only for usual generators. So where a table is
// possible, the lattice gets as long as the table would take.
void Semigroup::ask(const BigInt& modulus, Demand demand,
                    const std::function<void(const AperySet&)>& question) const {
  if (table_) return question(*table_);
  const Estimates seconds = estimates(modulus, demand);
  if (seconds.table == kImpossible) return question(*apery_lattice(generators_, modulus, limits_));
  const bool may_have_pattern = seconds.table > kLongTableSeconds && generators_.size() <= kMostCoordinates;
  if (seconds.lattice < seconds.table || may_have_pattern) {
    WorkLimits trial = limits_;
    trial.stop =
        limits_.stop.within(seconds.table * (seconds.lattice < seconds.table ? 1 : kShareForPattern));
    try {
      return question(*apery_lattice(generators_, modulus, trial));
    } catch (const Interrupted&) {
      limits_.stop.check();
    } catch (const InputError&) {
      // The table may keep a limit that the lattice does not.
    }
  }
  question(*table(modulus));
}

std::shared_ptr<const AperySet> Semigroup::table(const BigInt& modulus) const {
  return table_ ? table_ : apery_table(generators_, modulus, limits_);
}

BigInt Semigroup::checked_modulus(const std::optional<BigInt>& asked) const {
  BigInt modulus = asked.value_or(generators_.divisor() * generators_.multiplicity());
  const std::optional<BigInt> divided = generators_.divided(modulus);
  if (!divided || !representation(*divided))
    throw InputError(fmt::format("the modulus {} is not in the semigroup", modulus));
  return modulus;
}

BigInt Semigroup::frobenius_number() const {
  if (const auto step = table_ ? std::nullopt : divisor_reduction(generators_)) {
    return step->divisor * Semigroup(step->reduced, limits_).frobenius_number() +
           (step->divisor - 1) * step->exception;
  }
  BigInt number;
  ask(generators_.multiplicity(), Demand::largest,
      [&](const AperySet& set) { number = set.frobenius_number(); });
  return number;
}

BigInt Semigroup::genus() const {
  if (const auto step = table_ ? std::nullopt : divisor_reduction(generators_)) {
    return step->divisor * Semigroup(step->reduced, limits_).genus() +
           (step->divisor - 1) * (step->exception - 1) / 2;
  }
  BigInt genus;
  ask(generators_.multiplicity(), Demand::sum, [&](const AperySet& set) { genus = set.genus(); });
  return genus;
}

Semigroup::Summary Semigroup::summary() const {
  Summary summary;
  ask(generators_.multiplicity(), Demand::sum, [&](const AperySet& set) {
    summary = {set.minimal_generators(generators_), set.frobenius_number(), set.genus()};
  });
  return summary;
}

BigInt Semigroup::apery_element(const BigInt& modulus, const BigInt& residue) const {
  BigInt element;
  ask(modulus, Demand::elements, [&](const AperySet& set) { element = set.element(residue); });
  return element;
}

// A large value is made by a few of the generators, however many there are.
std::optional<Coefficients> Semigroup::representation_by_few(const BigInt& value) const {
  if (generators_.size() <= kFewGenerators) return std::nullopt;
  const std::optional<Knapsack> few =
      Knapsack::of(std::span(generators_.values()).first(kFewGenerators), value);
  if (!few) return std::nullopt;
  return Semigroup(Generators(few->generators), limits_).representation(few->value);
}

std::optional<Coefficients> Semigroup::representation(const BigInt& value) const {
  if (table_) return table_->representation(value);
  const std::optional<Knapsack> knapsack = Knapsack::of(generators_.values(), value);
  if (!knapsack) return std::nullopt;
  std::optional<Coefficients> found;
  const auto divides = [&](const BigInt& generator) { return value % generator == 0; };
  if (const auto single = std::ranges::find_if(generators_.values(), divides);
      single != generators_.values().end()) {
    found.emplace(single - generators_.values().begin()).push_back(value / *single);
  } else {
    const Semigroup usable(Generators(knapsack->generators), limits_);
    const BigInt& modulus = knapsack->generators[0];
    const Estimates seconds = usable.estimates(modulus, Demand::elements);
    const bool is_slow = std::min(seconds.table, seconds.lattice) > kSlowSeconds;
    if (is_slow) found = usable.representation_by_few(knapsack->value);
    if (!found && is_slow && plan_listing(*knapsack, limits_).method == Listing::search) {
      list_solutions(*knapsack, Listing::search, limits_, [&](const Coefficients& x) {
        found = x;
        return false;
      });
    } else if (!found) {
      usable.ask(modulus, Demand::elements,
                 [&](const AperySet& set) { found = set.representation(knapsack->value); });
    }
  }
  if (found) found->resize(generators_.size());
  return found;
}

BigVector Semigroup::pseudo_frobenius_numbers() const {
  BigVector numbers;
  ask(generators_.multiplicity(), Demand::maximal_elements,
      [&](const AperySet& set) { numbers = set.pseudo_frobenius_numbers(); });
  return numbers;
}

BigVector Semigroup::betti_elements() const {
  BigVector values;
  ask(generators_.multiplicity(), Demand::betti_elements, [&](const AperySet& set) {
    for (BettiElement& element : kiln::betti_elements(generators_, set, limits_))
      values.push_back(std::move(element.value));
  });
  return values;
}

std::vector<Relation> Semigroup::presentation() const {
  std::vector<Relation> relations;
  ask(generators_.multiplicity(), Demand::betti_elements,
      [&](const AperySet& set) { relations = minimal_presentation(generators_, set, limits_); });
  for (auto& [first, second] : relations) {
    first = generators_.as_given(std::move(first));
    second = generators_.as_given(std::move(second));
  }
  return relations;
}

}  // namespace kiln
