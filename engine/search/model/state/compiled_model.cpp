#include "engine/search/model/state/compiled_model.hpp"

#include <numeric>

#include "engine/model/objective_bound.hpp"

namespace kiln {
namespace {

// With more forbidden pairs for each variable, rows for them cost more than their weights gain, and they
// become couplers.
constexpr std::size_t kMostPairsPerVariable = 10;
// The least violation of a hard row can be made to cost this many times the whole objective, and that of a
// kept choice as many times more again.
constexpr double kHardCostMargin = 1e3;
// Weights and steps stay below this, so that sums and products of them stay finite.
constexpr double kLargestRowWeight = 1e150;
constexpr std::uint32_t kNoEntry = ~std::uint32_t{0};

// A search cannot tell a coupler from the objective. So hard pairs stay rows if it has other hard rows to
// satisfy, during which it ignores the objective.
Bits pairs_that_become_couplers(const IntegerModel& model) {
  Bits is_pair(model.row_count());
  if (model.row_count() <= kMostPairsPerVariable * model.size()) return is_pair;
  bool has_other_hard_rows = false;
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    is_pair[k] = as_forbidden_pair(model, model.row(k)) ? 1 : 0;
    has_other_hard_rows |= is_pair[k] == 0 && model.row(k).is_hard;
  }
  for (std::uint32_t k = 0; k < model.row_count() && has_other_hard_rows; ++k) {
    if (model.row(k).is_hard) is_pair[k] = 0;
  }
  const auto pairs = static_cast<std::size_t>(std::count(is_pair.begin(), is_pair.end(), 1));
  return pairs > kMostPairsPerVariable * model.size() ? is_pair : Bits(model.row_count());
}

PricedRow row_of_objective(PricedRow::Kind kind, double constant) {
  PricedRow row;
  row.kind = kind;
  row.constant = constant;
  return row;
}

}  // namespace

CompiledModel::CompiledModel(const IntegerModel& source, Origin origin, const Stop& stop)
    : model(source),
      dependents(source, origin),
      columns(source.size()),
      first_bounds(with_guessed_bounds(source)),
      has_missing_bounds(first_bounds != source.domains()),
      hard_penalty_(hard_row_penalty(source)),
      latest_entry_(source.size(), kNoEntry) {
  for (Variable v = 0; v < model.size(); ++v) {
    const Domain& domain = model.domain(v);
    columns[v].is_searched = dependents.is_left_out[v] == 0 && !domain.is_fixed();
    columns[v].has_two_values = domain.has_two_values();
    columns[v].sum_of_bounds = domain.lower + domain.upper;
  }
  const Bits becomes_coupler = pairs_that_become_couplers(model);
  std::vector<Term> pair_terms;
  TableAllowance allowance(stop);
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    stop.poll(k);
    const Row row = model.row(k);
    if (becomes_coupler[k] != 0) {
      const ForbiddenPair pair = *as_forbidden_pair(model, row);
      pair.add_penalty(row.is_hard ? hard_penalty_ : row.cost_of(pair.violation), pair_terms);
    } else if (dependents.is_definition[k] == 0) {
      add_row(row, allowance, stop);
    }
  }
  for (const Variable ancilla : dependents.ancillas) add_ancilla(ancilla);
  if (!model.higher_terms().empty())
    add_terms(model.higher_terms(), row_of_objective(PricedRow::Kind::objective, 0));

  std::vector<Term> terms = model.quadratic_part().terms();
  const auto is_priced_elsewhere = [&](Variable v) {
    return !columns[v].is_searched && !model.domain(v).is_fixed();
  };
  std::erase_if(terms,
                [&](const Term& term) { return is_priced_elsewhere(term.i) || is_priced_elsewhere(term.j); });
  terms.insert(terms.end(), pair_terms.begin(), pair_terms.end());
  objective = Qubo(model.size(), std::move(terms));
  couplers_.emplace(objective);
  stop.check();

  build_columns();
  mark_kept_choices();
  for (Variable v = 0; v < model.size(); ++v) {
    if (dependents.is_product(v)) columns[v].is_searched = false;
    if (columns[v].is_searched) searched.push_back(v);
  }
}

void CompiledModel::add_row(const Row& row, TableAllowance& allowance, const Stop& stop) {
  const std::optional<WholeLimits> whole = whole_limits(model, row);
  const std::optional<CountLimits> count = as_count(model, row);
  const bool is_choice = count && count->is_choice();
  PricedRow priced;
  priced.lower = whole ? whole->lower : row.lower.value() - kShareOfToleranceUsed * row.tolerance;
  priced.upper = whole ? whole->upper : row.upper.value() + kShareOfToleranceUsed * row.tolerance;
  priced.linear_cost = row.linear_cost;
  priced.quadratic_cost = row.quadratic_cost;
  priced.is_hard = row.is_hard;
  priced.is_choice = is_choice && row.terms.size() > 2;
  priced.is_kept = priced.is_choice && count->lower == 1;
  priced.may_round = !whole;
  // A soft row is charged from its bounds as given, which need not be whole.
  const bool is_whole = whole && (row.is_hard || (whole->lower == row.lower && whole->upper == row.upper));
  if (whole && !is_whole)
    std::tie(priced.lower, priced.upper) = std::pair(row.lower.value(), row.upper.value());
  if (row.is_hard) {
    double smallest = 1;
    for (const ModelTerm& term : row.terms) smallest = std::min(smallest, std::abs(term.coefficient));
    priced.linear_cost = std::min(kHardCostMargin * hard_penalty_ / smallest, kLargestRowWeight);
  }
  has_rows_that_round |= priced.may_round;

  const auto is_private = [&](const ModelTerm& term) { return dependents.is_private[term.variable] != 0; };
  const std::size_t private_terms =
      is_whole && row.is_linear() ? std::count_if(row.terms.begin(), row.terms.end(), is_private) : 0;
  // A choice among shared and private variables is best left as it is, for moves that change the choice.
  std::optional<RowTable> table;
  if (private_terms > 0 && (private_terms == row.terms.size() || !is_choice))
    table = RowTable::of(model, row, *whole, dependents.is_private, allowance, stop);
  if (!table) return add_terms(row.terms, priced);

  const RowTable& kept = tables_.emplace_back(std::move(*table));
  hard_tables_ += row.is_hard ? 1 : 0;
  priced.kind = PricedRow::Kind::tabled;
  priced.is_choice = priced.is_kept = false;
  priced.table = kept.entries().data();
  priced.table_first = static_cast<double>(kept.lowest_shared());
  priced.lower = kept.shared_limits().lower;
  priced.upper = kept.shared_limits().upper;
  std::vector<ModelTerm> shared;
  for (const ModelTerm& term : row.terms) {
    if (is_private(term)) {
      columns[term.variable].is_searched = false;
    } else {
      shared.push_back(term);
    }
  }
  add_terms(shared, priced);
}

// Entries and products are gathered in the order of the rows here, and sorted by variable later.
void CompiledModel::add_terms(std::span<const ModelTerm> terms, PricedRow row) {
  const auto number = static_cast<std::uint32_t>(rows.size());
  const auto entry_of = [&](Variable v) {
    if (latest_entry_[v] == kNoEntry || entries[latest_entry_[v]].row != number) {
      latest_entry_[v] = static_cast<std::uint32_t>(entries.size());
      entries.push_back({number, v, 0});
    }
    return latest_entry_[v];
  };
  double step = 0;
  for (const ModelTerm& term : terms) {
    if (term.degree == 1) {
      entries[entry_of(term.variable)].coefficient = term.coefficient;
      step = std::max(step, std::abs(term.coefficient));
      continue;
    }
    Product product{term.coefficient, static_cast<std::uint32_t>(factors_.size())};
    double magnitude = std::abs(term.coefficient);
    double largest_factor = 1;
    for (const Variable v : model.factors(term)) {
      const double factor = std::max(static_cast<double>(first_bounds[v].largest_magnitude()), 1.0);
      magnitude *= factor;
      largest_factor = std::max(largest_factor, factor);
      if (product.factor_count > 0 && factors_.back().variable == v) {
        ++factors_.back().exponent;
      } else {
        factors_.push_back({v, 1, entry_of(v)});
        ++product.factor_count;
      }
    }
    products_.push_back(product);
    step = std::max(step, std::min(magnitude / largest_factor, kLargestRowWeight));
  }
  row.step = step > 0 ? step : 1;
  row.lower = std::max(row.lower, -RowCharges::kFar);
  row.upper = std::min(row.upper, RowCharges::kFar);
  rows.push_back(row);
}

void CompiledModel::add_ancilla(Variable ancilla) {
  columns[ancilla].is_searched = false;
  std::vector<ModelTerm> field;
  for (const auto [to, weight] : model.quadratic_part().row(ancilla)) field.push_back({weight, to});
  add_terms(field, row_of_objective(PricedRow::Kind::ancilla, model.quadratic_part().linear(ancilla)));
}

// A counting sort, by variable and then by whether the entry is nonlinear.
void CompiledModel::build_columns() {
  Bits is_nonlinear(entries.size());
  for (const Factor& factor : factors_) is_nonlinear[factor.entry] = 1;
  const auto key = [&](std::size_t entry) {
    return 2 * std::size_t{entries[entry].variable} + is_nonlinear[entry];
  };
  std::vector<std::uint32_t> starts(2 * columns.size() + 1);
  for (std::size_t entry = 0; entry < entries.size(); ++entry) ++starts[key(entry) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::size_t v = 0; v < columns.size(); ++v) {
    columns[v].first = starts[2 * v];
    columns[v].first_nonlinear = starts[2 * v + 1];
    columns[v].last = starts[2 * v + 2];
  }
  std::vector<Entry> sorted(entries.size());
  std::vector<std::uint32_t> sorted_place(entries.size());
  for (std::size_t entry = 0; entry < entries.size(); ++entry)
    sorted[sorted_place[entry] = starts[key(entry)]++] = entries[entry];
  entries = std::move(sorted);
  for (const Entry& entry : entries)
    columns[entry.variable].is_plain &= rows[entry.row].kind == PricedRow::Kind::bounded;
  for (Column& column : columns) column.is_plain &= column.first_nonlinear == column.last;
  latest_entry_ = std::vector<std::uint32_t>();
  if (has_products()) build_products(sorted_place);
}

void CompiledModel::build_products(const std::vector<std::uint32_t>& sorted_place) {
  const auto list_of = [](const Factor& factor) {
    return 2 * std::size_t{factor.entry} + (factor.exponent > 1 ? 1 : 0);
  };
  // Shifted by one, so that each start serves as its list's cursor and ends up as the next list's start.
  product_starts_.resize(2 * entries.size() + 2);
  for (Factor& factor : factors_) {
    factor.entry = sorted_place[factor.entry];
    ++product_starts_[list_of(factor) + 2];
  }
  std::partial_sum(product_starts_.begin(), product_starts_.end(), product_starts_.begin());
  std::vector<Product> by_entry(factors_.size());
  for (const Product& product : products_) {
    for (const Factor& factor : factors_of(product))
      by_entry[product_starts_[list_of(factor) + 1]++] = product;
  }
  products_ = std::move(by_entry);
}

void CompiledModel::mark_kept_choices() {
  for (Variable v = 0; v < model.size(); ++v) {
    const auto own = entries_of(v);
    if (std::count_if(own.begin(), own.end(), [&](const Entry& entry) { return rows[entry.row].is_choice; }) <
        2)
      continue;
    for (const Entry& entry : own) rows[entry.row].is_kept = false;
  }
  for (PricedRow& row : rows) row.linear_cost *= row.is_kept && row.is_hard ? kHardCostMargin : 1;
}

Values CompiledModel::completed(Values values) const {
  for (const RowTable& table : tables_) table.set_private_variables(values);
  dependents.set_ancillas(model, values);
  return values;
}

bool CompiledModel::is_solved_exactly() const {
  constexpr double kLargestExactObjective = 0x1p50;
  const Qubo& costs = model.quadratic_part();
  if (hard_tables_ != model.row_count() || !entries.empty() || costs.unit() == 0 ||
      !Energy(costs.unit()).is_integer())
    return false;
  return searched.empty() && std::count(dependents.is_private.begin(), dependents.is_private.end(), 0) == 0 &&
         objective_spread(model, model.domains()) < kLargestExactObjective;
}

}  // namespace kiln
