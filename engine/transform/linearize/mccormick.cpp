#include "engine/transform/linearize/mccormick.hpp"

#include <bit>
#include <map>

#include "engine/model/interval.hpp"
#include "engine/model/model_builder.hpp"
#include "engine/model/row_forms.hpp"

namespace kiln {
namespace {

// The range of a product is a coefficient in its rows, and no solver copes with larger ones.
constexpr double kLargestProductValue = 1e9;

bool is_shifted_bit(const Domain& domain) { return domain.has_two_values() && !domain.is_binary(); }

bool is_linear_without_shifts(const IntegerModel& model) {
  return model.product_count() == 0 && std::ranges::none_of(model.domains(), is_shifted_bit);
}

}  // namespace

class McCormickModel::Writer {
 public:
  struct TooManyProducts {};

  Writer(McCormickModel& result, std::size_t most_products)
      : result_(result), original_(result.original_), most_products_(most_products) {}

  void write(const Stop& stop) && {
    for (const Domain& domain : original_.domains())
      builder_.add_variable(domain.has_two_values() ? Domain::binary() : domain);
    write_objective();
    for (std::uint32_t k = 0; k < original_.row_count(); ++k) {
      stop.poll(k);
      write_row(original_.row(k));
      result_.rows_.push_back(builder_.row_count() - 1);
    }
    for (const auto& [bits, sides] : sides_of_bit_products_) write_fortet_rows(bits, sides);
    result_.model_ = std::move(builder_).build();
  }

 private:
  // A product that is only ever wanted low needs no rows that hold it down, and the other way round.
  struct Sides {
    bool holds_up = true;
    bool holds_down = true;
  };
  using Factors = std::vector<Variable>;

  void write_objective() {
    expanded_.add(original_.constant(), {});
    original_.for_each_objective_term(
        [&](Energy coefficient, std::span<const Variable> factors) { expand(coefficient, factors); });
    const Polynomial sum = linear_form(false, true);
    for (std::size_t k = 0; k < sum.size(); ++k)
      builder_.add_to_objective(sum.coefficient(k), sum.factors(k));
  }

  void write_row(const Row& row) {
    if (const auto pair =
            row.is_hard && !row.is_linear() ? as_forbidden_pair(original_, row) : std::nullopt) {
      const double most = (pair->first_value ? 1 : 0) + (pair->second_value ? 1 : 0) - 1;
      return add_row({{pair->first_value ? 1 : -1, pair->first}, {pair->second_value ? 1 : -1, pair->second}},
                     -kInfinity, most);
    }
    for (const ModelTerm& term : row.terms)
      expand(original_.exact_coefficient(term), original_.factors(term));
    Polynomial sum = linear_form(row.has_lower(), row.has_upper());
    builder_.add_row(sum, row);
  }

  // Adds a term to `expanded_`, with each variable of two values written as its lower one plus a bit.
  void expand(Energy coefficient, std::span<const Variable> factors) {
    if (factors.empty()) return expanded_.add(coefficient, chosen_);
    const Domain& domain = original_.domain(factors.front());
    if (is_shifted_bit(domain)) {
      // A product of k spins has 2^k terms.
      if (chosen_.size() > static_cast<std::size_t>(std::bit_width(most_products_))) throw TooManyProducts();
      expand(coefficient.exactly_times(static_cast<double>(domain.lower)), factors.subspan(1));
      coefficient = coefficient.exactly_times(static_cast<double>(domain.step));
    }
    chosen_.push_back(factors.front());
    expand(coefficient, factors.subspan(1));
    chosen_.pop_back();
  }

  // Empties `expanded_`. The flags say whether a higher, and a lower, value of the sum could be a gain.
  Polynomial linear_form(bool is_wanted_high, bool is_wanted_low) {
    expanded_.normalise(builder_.domains());
    Polynomial sum;
    for (std::size_t k = 0; k < expanded_.size(); ++k) {
      const Energy coefficient = expanded_.coefficient(k);
      const auto factors = expanded_.factors(k);
      if (factors.size() < 2) {
        sum.add(coefficient, factors);
        continue;
      }
      const Sides sides =
          coefficient > 0 ? Sides{is_wanted_low, is_wanted_high} : Sides{is_wanted_high, is_wanted_low};
      sum.add(coefficient, {variable_for({factors.begin(), factors.end()}, sides)});
    }
    expanded_.clear();
    return sum;
  }

  Variable variable_for(const Factors& factors, Sides sides) {
    if (factors.size() == 1) return factors.front();
    Factors bits;
    Factors integers;
    for (const Variable v : factors) (builder_.domains()[v].is_binary() ? bits : integers).push_back(v);
    if (integers.empty()) {
      Sides& needed = sides_of_bit_products_.try_emplace(bits, sides).first->second;
      needed = {needed.holds_up || sides.holds_up, needed.holds_down || sides.holds_down};
    }
    if (const auto known = variable_of_.find(factors); known != variable_of_.end()) return known->second;
    const Variable product = integers.empty() ? define({bits}, Domain::binary())
                             : bits.empty()   ? product_of_integers(integers)
                                              : bit_times(variable_for(bits, {}), variable_for(integers, {}));
    return variable_of_[factors] = product;
  }

  Variable define(Definition definition, Domain domain) {
    if (result_.definitions_.size() >= most_products_) throw TooManyProducts();
    result_.definitions_.push_back(std::move(definition));
    return builder_.add_variable(domain);
  }

  Variable define_product(Variable first, Variable second) {
    const Factors factors{std::min(first, second), std::max(first, second)};
    const Interval range = range_of_product(factors, builder_.domains());
    for (const Interval each : {range, range_of(first), range_of(second)}) {
      if (!(each.magnitude() <= kLargestProductValue)) throw TooManyProducts();
    }
    return define({factors}, Domain::between(range.lower, range.upper));
  }

  [[nodiscard]] Interval range_of(Variable v) const { return Interval::of(builder_.domains()[v]); }

  Variable bit_times(Variable bit, Variable integer) {
    const Variable product = define_product(bit, integer);
    const auto [lower, upper] = range_of(integer);
    add_row({{1, product}, {-lower, bit}}, 0, kInfinity);
    add_row({{1, product}, {-upper, bit}}, -kInfinity, 0);
    add_row({{1, product}, {-1, integer}, {-upper, bit}}, -upper, kInfinity);
    add_row({{1, product}, {-1, integer}, {-lower, bit}}, -kInfinity, -lower);
    return product;
  }

  Variable product_of_integers(Factors factors) {
    const auto narrowest = std::min_element(factors.begin(), factors.end(), [&](Variable a, Variable b) {
      return builder_.domains()[a].steps() < builder_.domains()[b].steps();
    });
    const Variable written_in_binary = *narrowest;
    factors.erase(narrowest);
    const Variable rest = variable_for(factors, {});
    const Variable product = define_product(written_in_binary, rest);
    LinearSum sum{{-1, product}, {range_of(written_in_binary).lower, rest}};
    double place = 1;
    for (const Variable digit : digits_of(written_in_binary)) {
      sum.emplace_back(place, bit_times(digit, rest));
      place *= 2;
    }
    add_row(sum, 0, 0);
    return product;
  }

  const Factors& digits_of(Variable integer) {
    const auto [known, is_new] = digits_.try_emplace(integer);
    if (!is_new) return known->second;
    const Domain domain = builder_.domains()[integer];
    LinearSum sum{{1, integer}};
    for (int digit = 0; (domain.upper - domain.lower) >> digit != 0; ++digit) {
      known->second.push_back(define({{integer}, digit}, Domain::binary()));
      sum.emplace_back(-std::ldexp(1, digit), known->second.back());
    }
    add_row(sum, static_cast<double>(domain.lower), static_cast<double>(domain.lower));
    return known->second;
  }

  void write_fortet_rows(const Factors& bits, Sides sides) {
    const Variable product = variable_of_.at(bits);
    LinearSum all_set{{-1, product}};
    for (const Variable bit : bits) {
      all_set.emplace_back(1, bit);
      if (sides.holds_down) add_row({{1, product}, {-1, bit}}, -kInfinity, 0);
    }
    if (sides.holds_up) add_row(all_set, -kInfinity, static_cast<double>(bits.size() - 1));
  }

  using LinearSum = std::vector<std::pair<double, Variable>>;
  void add_row(const LinearSum& terms, double lower, double upper) {
    Polynomial sum;
    for (const auto& [coefficient, v] : terms) sum.add(coefficient, {v});
    builder_.add_row(sum, {lower, upper});
  }

  McCormickModel& result_;
  const IntegerModel& original_;
  std::size_t most_products_;
  ModelBuilder builder_;
  Polynomial expanded_;
  Factors chosen_;
  std::map<Factors, Variable> variable_of_;
  std::map<Factors, Sides> sides_of_bit_products_;
  std::map<Variable, Factors> digits_;
};

std::optional<McCormickModel> McCormickModel::of(const IntegerModel& original, std::size_t most_products,
                                                 const Stop& stop) {
  McCormickModel result(original);
  if (is_linear_without_shifts(original)) return result;
  if (original.quadratic_part().coupler_count() + original.higher_terms().size() > most_products)
    return std::nullopt;
  try {
    Writer(result, most_products).write(stop);
  } catch (const Writer::TooManyProducts&) {
    return std::nullopt;
  } catch (const InputError&) {
    // Multiplying out has taken a coefficient beyond what a model may hold.
    return std::nullopt;
  }
  return result;
}

Values McCormickModel::forward(const Values& original_values) const {
  Values values = original_values;
  for (Variable v = 0; v < values.size(); ++v) {
    if (original_.domain(v).has_two_values()) values[v] = values[v] == original_.domain(v).upper ? 1 : 0;
  }
  for (const auto& [factors, digit] : definitions_) {
    std::int64_t value = 1;
    for (const Variable v : factors) value *= values[v];
    values.push_back(digit ? (value - model_.domain(factors.front()).lower) >> *digit & 1 : value);
  }
  return values;
}

Values McCormickModel::back(const Values& values) const {
  Values original_values(values.begin(), values.begin() + original_.size());
  for (Variable v = 0; v < original_.size(); ++v) {
    const Domain& domain = original_.domain(v);
    if (domain.has_two_values()) original_values[v] = values[v] != 0 ? domain.upper : domain.lower;
  }
  return original_values;
}

}  // namespace kiln
