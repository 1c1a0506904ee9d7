#pragma once

#include <deque>

#include "engine/qubo/coupler_lookup.hpp"
#include "engine/schedule/views.hpp"
#include "engine/search/model/state/dependent_variables.hpp"
#include "engine/search/model/state/priced_row.hpp"

namespace kiln {

// An IntegerModel laid out by columns, so that a search can price the change of one variable quickly. All the
// workers of the general searches share one.
class CompiledModel {
 public:
  // A variable's part in a row.
  struct Entry {
    std::uint32_t row = 0;
    Variable variable = 0;
    double coefficient = 0;  // Of its linear term there, if it has one.
  };
  // A variable's entries. From `first_nonlinear` on they are in rows in which it is a factor of some product.
  struct Column {
    std::uint32_t first = 0;
    std::uint32_t first_nonlinear = 0;
    std::uint32_t last = 0;
    bool is_searched = false;
    bool has_two_values = false;
    bool is_plain = true;            // Whether all its entries are linear, in rows of Kind::bounded.
    std::int64_t sum_of_bounds = 0;  // With two values, this less one of them is the other.
  };
  // A term of degree 2 or more.
  struct Factor {
    Variable variable = 0;
    std::uint32_t exponent = 1;
    std::uint32_t entry = 0;  // That of the variable in the term's row.
  };
  struct Product {
    double coefficient = 0;
    std::uint32_t first_factor = 0;
    std::uint32_t factor_count = 0;
  };

  // The model must outlive this.
  CompiledModel(const IntegerModel& source, Origin origin, const Stop& stop);
  CompiledModel(const CompiledModel&) = delete;
  CompiledModel& operator=(const CompiledModel&) = delete;

  [[nodiscard]] std::span<const Entry> entries_of(Variable v) const {
    return {entries.data() + columns[v].first, entries.data() + columns[v].last};
  }
  // The products in a nonlinear entry's row that have its variable as a plain factor, and as a power.
  [[nodiscard]] std::span<const Product> products_of(std::uint32_t entry) const {
    return product_list(2 * entry);
  }
  [[nodiscard]] std::span<const Product> powers_of(std::uint32_t entry) const {
    return product_list(2 * entry + 1);
  }
  [[nodiscard]] std::span<const Factor> factors_of(const Product& product) const {
    return {factors_.data() + product.first_factor, product.factor_count};
  }
  [[nodiscard]] bool has_products() const { return !products_.empty(); }
  [[nodiscard]] double coupler(Variable a, Variable b) const { return (*couplers_)(a, b); }

  // Sets the variables that a search leaves alone, because their best values follow from the others.
  [[nodiscard]] Values completed(Values values) const;
  // Whether nothing is left to search, and the tables hold an optimum that no rounding can have spoilt.
  [[nodiscard]] bool is_solved_exactly() const;

  const IntegerModel& model;
  DependentVariables dependents;
  Qubo objective;  // The linear terms and the couplers that no row prices.
  std::vector<PricedRow> rows;
  std::vector<Entry> entries;  // By variable.
  std::vector<Column> columns;
  std::vector<Variable> searched;
  // The domains, with a guess for each missing bound. A search begins with these, and widens them.
  std::vector<Domain> first_bounds;
  bool has_missing_bounds = false;
  bool has_rows_that_round = false;

 private:
  [[nodiscard]] std::span<const Product> product_list(std::size_t list) const {
    return {products_.data() + product_starts_[list], products_.data() + product_starts_[list + 1]};
  }

  void add_row(const Row& row, TableAllowance& allowance, const Stop& stop);
  void add_terms(std::span<const ModelTerm> terms, PricedRow row);
  void add_ancilla(Variable ancilla);
  void build_columns();
  void build_products(const std::vector<std::uint32_t>& sorted_place);
  void mark_kept_choices();

  double hard_penalty_ = 0;
  std::deque<RowTable> tables_;
  std::size_t hard_tables_ = 0;
  std::vector<Factor> factors_;
  std::vector<Product> products_;  // Each once for each of its factors, by entry.
  std::vector<std::uint32_t> product_starts_;
  std::vector<std::uint32_t> latest_entry_;  // Of each variable, while the rows are added.
  std::optional<CouplerLookup> couplers_;
};

inline std::shared_ptr<const CompiledModel> compiled_model_of(const Views& views) {
  return views.shared<CompiledModel>(views.model(), views.is_qubo() ? Origin::recovered : Origin::given,
                                     views.stop());
}

}  // namespace kiln
