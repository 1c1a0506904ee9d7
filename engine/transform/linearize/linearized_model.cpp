#include "engine/transform/linearize/linearized_model.hpp"

#include <map>

#include "engine/model/model_builder.hpp"
#include "engine/runtime/errors.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostExpandedTerms = 50'000'000;

class Linearizer {
 public:
  Linearizer(const IntegerModel& original, const Stop& stop) : original_(original), stop_(stop) {}

  LinearizedModel run() && {
    add_variables();
    add_objective();
    for (std::uint32_t k = 0; k < original_.row_count(); ++k) add_row(original_.row(k));
    add_definitions();
    return {std::move(builder_).build(), std::move(encoding_), std::move(places_), std::move(products_)};
  }

 private:
  void add_variables() {
    for (const Domain& domain : original_.domains()) {
      EncodedInteger code = binary_code(domain.steps(), first_product_);
      Sum& places = places_.emplace_back();
      for (const auto [bit, place] : code.bits) places.push_back({bit, place * domain.step});
      encoding_.add_integer(std::move(code), domain.lower, domain.step);
    }
    while (builder_.size() < first_product_) builder_.add_variable(Domain::binary());
  }

  // Multiplies a term out, one factor after the other, and adds it to `expanded_`.
  void expand(Energy coefficient, std::span<const Variable> factors) {
    Polynomial partial;
    partial.add(coefficient, {});
    std::vector<Variable> bits;
    for (const Variable v : factors) {
      Polynomial longer;
      for (std::size_t k = 0; k < partial.size(); ++k) {
        bits.assign(partial.factors(k).begin(), partial.factors(k).end());
        const auto lower = static_cast<double>(original_.domain(v).lower);
        if (lower != 0) longer.add(partial.coefficient(k).exactly_times(lower), bits);
        bits.emplace_back();
        for (const auto [bit, place] : places_[v]) {
          bits.back() = bit;
          longer.add(partial.coefficient(k).exactly_times(static_cast<double>(place)), bits);
        }
        if ((terms_made_ += places_[v].size()) > kMostExpandedTerms)
          throw InputError("written in bits, the model has more than the limit of 50 million terms");
        stop_.poll(++polls_);
      }
      partial = std::move(longer);
    }
    for (std::size_t k = 0; k < partial.size(); ++k)
      expanded_.add(partial.coefficient(k), partial.factors(k));
  }

  // Halving the factors lets terms share their pairs.
  Variable bit_for(std::span<const Variable> factors) {
    if (factors.size() == 1) return factors[0];
    const std::size_t half = (factors.size() + 1) / 2;
    const Variable left = bit_for(factors.first(half));
    const Variable right = bit_for(factors.subspan(half));
    const auto [known, is_new] = bit_of_product_.try_emplace({left, right}, builder_.size());
    if (is_new) products_.push_back({{builder_.add_variable(Domain::binary()), left, right}});
    return known->second;
  }

  void note_use(Variable bit, double objective_at_stake, bool is_in_row) {
    if (bit < first_product_) return;
    products_[bit - first_product_].objective_at_stake += objective_at_stake;
    products_[bit - first_product_].is_in_row |= is_in_row;
  }

  void add_objective() {
    expanded_.add(original_.constant(), {});
    original_.for_each_objective_term(
        [&](Energy coefficient, std::span<const Variable> factors) { expand(coefficient, factors); });
    expanded_.normalise(builder_.domains());
    for (std::size_t k = 0; k < expanded_.size(); ++k) {
      const auto factors = expanded_.factors(k);
      if (factors.size() <= 2) {
        builder_.add_to_objective(expanded_.coefficient(k), factors);
        continue;
      }
      const std::size_t half = (factors.size() + 1) / 2;
      const Variable pair[] = {bit_for(factors.first(half)), bit_for(factors.subspan(half))};
      for (const Variable bit : pair) note_use(bit, std::abs(expanded_.coefficient(k).value()), false);
      builder_.add_to_objective(expanded_.coefficient(k), pair);
    }
  }

  void add_row(const Row& row) {
    expanded_.clear();
    for (const ModelTerm& term : row.terms)
      expand(original_.exact_coefficient(term), original_.factors(term));
    expanded_.normalise(builder_.domains());
    // Such a row is one coupler as it stands.
    const bool keeps_product = as_forbidden_pair(original_, row).has_value();
    for (std::size_t k = 0; k < expanded_.size(); ++k) {
      if (expanded_.factors(k).empty() || keeps_product) {
        sum_.add(expanded_.coefficient(k), expanded_.factors(k));
        continue;
      }
      const Variable bit = bit_for(expanded_.factors(k));
      note_use(bit, 0, true);
      sum_.add(expanded_.coefficient(k), {bit});
    }
    builder_.add_row(sum_, row);
  }

  void add_definitions() {
    for (auto product = products_.rbegin(); product != products_.rend(); ++product) {
      for (const Variable factor : {product->definition.left, product->definition.right})
        note_use(factor, product->objective_at_stake, product->is_in_row);
    }
    for (const LinearizedModel::Product& product : products_) {
      sum_.add(1, {product.definition.left});
      sum_.add(1, {product.definition.right});
      sum_.add(-2, {product.definition.result});
      builder_.add_row(sum_, {0, 1});
    }
  }

  const IntegerModel& original_;
  const Stop& stop_;
  ModelBuilder builder_;
  BitEncoding encoding_;
  std::vector<Sum> places_;
  Variable first_product_ = 0;
  std::vector<LinearizedModel::Product> products_;
  std::map<std::pair<Variable, Variable>, Variable> bit_of_product_;
  Polynomial expanded_;
  Polynomial sum_;
  std::size_t terms_made_ = 0;
  std::size_t polls_ = 0;
};

}  // namespace

Bits LinearizedModel::forward(const Values& original_values) const {
  Bits bits = encoding.encode(original_values);
  for (const Product& product : products)
    bits.push_back(bits[product.definition.left] & bits[product.definition.right]);
  return bits;
}

LinearizedModel linearize(const IntegerModel& original, const Stop& stop) {
  return Linearizer(original, stop).run();
}

}  // namespace kiln
