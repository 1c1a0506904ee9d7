#include "engine/search/model/state/product_slopes.hpp"

namespace kiln {
namespace {

double power(std::int64_t value, std::uint32_t exponent) {
  auto result = static_cast<double>(value);
  for (; exponent > 1; --exponent) result *= static_cast<double>(value);
  return result;
}

// to^exponent - from^exponent, without subtracting two large numbers.
double change_of_power(std::int64_t from, std::int64_t to, std::uint32_t exponent) {
  double sum = 1;
  for (std::uint32_t k = 1; k < exponent; ++k) sum = sum * static_cast<double>(from) + power(to, k);
  return static_cast<double>(to - from) * sum;
}

std::uint32_t exponent_of(std::span<const CompiledModel::Factor> factors, Variable v) {
  return std::find_if(factors.begin(), factors.end(),
                      [&](const auto& factor) { return factor.variable == v; })
      ->exponent;
}

}  // namespace

double ProductSlopes::cofactor(const CompiledModel::Product& product, Variable left_out) const {
  double result = product.coefficient;
  for (const CompiledModel::Factor& factor : model_.factors_of(product)) {
    result *= factor.variable != left_out ? power(values_[factor.variable], factor.exponent) : 1;
    if (result == 0) break;
  }
  return result;
}

double ProductSlopes::fresh_slope(std::uint32_t entry) {
  double slope = model_.entries[entry].coefficient;
  for (const CompiledModel::Product& product : model_.products_of(entry)) {
    slope += cofactor(product, model_.entries[entry].variable);
    effort_ += product.factor_count;
  }
  return slope;
}

double ProductSlopes::change(std::uint32_t entry, std::int64_t value, bool is_stale) {
  const Variable v = model_.entries[entry].variable;
  double change = (is_stale ? fresh_slope(entry) : slopes_[entry]) * static_cast<double>(value - values_[v]);
  for (const CompiledModel::Product& product : model_.powers_of(entry)) {
    change +=
        cofactor(product, v) * change_of_power(values_[v], value, exponent_of(model_.factors_of(product), v));
    effort_ += product.factor_count;
  }
  return change;
}

void ProductSlopes::update(Variable v, std::int64_t value) {
  const CompiledModel::Column& column = model_.columns[v];
  for (std::uint32_t entry = column.first_nonlinear; entry < column.last; ++entry) {
    for (const CompiledModel::Product& product : model_.products_of(entry))
      update_other_factors(product, v, static_cast<double>(value - values_[v]));
    for (const CompiledModel::Product& product : model_.powers_of(entry))
      update_other_factors(product, v,
                           change_of_power(values_[v], value, exponent_of(model_.factors_of(product), v)));
  }
}

// A factor's slope holds the product of all the others, which is 0 if any of those is. So if two factors are
// 0, no slope changes, and if one is, only its own does.
void ProductSlopes::update_other_factors(const CompiledModel::Product& product, Variable v, double change) {
  const auto factors = model_.factors_of(product);
  effort_ += factors.size();
  const CompiledModel::Factor* zero = nullptr;
  double total = product.coefficient * change;
  for (const CompiledModel::Factor& factor : factors) {
    if (factor.variable == v) continue;
    if (values_[factor.variable] != 0) {
      total *= power(values_[factor.variable], factor.exponent);
    } else if (std::exchange(zero, &factor) != nullptr) {
      return;
    }
  }
  if (zero != nullptr) {
    slopes_[zero->entry] += zero->exponent == 1 ? total : 0;
    return;
  }
  for (const CompiledModel::Factor& factor : factors) {
    if (factor.variable != v && factor.exponent == 1)
      slopes_[factor.entry] += total / static_cast<double>(values_[factor.variable]);
  }
}

template <class Visit>
void ProductSlopes::for_each_product(Visit visit) const {
  for (std::uint32_t entry = 0; entry < slopes_.size(); ++entry) {
    for (const auto products : {model_.products_of(entry), model_.powers_of(entry)}) {
      for (const CompiledModel::Product& product : products) {
        // Each product is in the lists of all its factors, and counts in that of the first.
        if (model_.factors_of(product).front().entry == entry) visit(product, entry);
      }
    }
  }
}

// A product gives all its factors their slopes at once, so that a long one takes linear time.
void ProductSlopes::refresh() {
  if (!model_.has_products()) return;
  slopes_.resize(model_.entries.size());
  for (std::uint32_t entry = 0; entry < slopes_.size(); ++entry)
    slopes_[entry] = model_.entries[entry].coefficient;
  for_each_product([&](const CompiledModel::Product& product, std::uint32_t /*entry*/) {
    update_other_factors(product, kNoVariable, 1);
  });
}

void ProductSlopes::add_to(std::vector<Energy>& activities) const {
  for_each_product([&](const CompiledModel::Product& product, std::uint32_t entry) {
    activities[model_.entries[entry].row] += cofactor(product, kNoVariable);
  });
}

}  // namespace kiln
