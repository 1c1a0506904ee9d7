#pragma once

#include <algorithm>

#include "engine/qubo/coupler_lookup.hpp"
#include "engine/search/model/state/row_table.hpp"

namespace kiln {

// A Penalties laid out for the general search. Rows, pairs and ancillas all become lines: a sum of
// variables, the activity, with a price for each of its values. Slack, ancillas and the private variables of
// rows are priced into the lines, so they are never searched.
struct CompiledModel {
  CompiledModel(const Penalties& source, const Stop& stop);
  CompiledModel(const CompiledModel&) = delete;
  CompiledModel& operator=(const CompiledModel&) = delete;

  struct Price {
    double cost = 0;  // A part of the objective.
    double violation = 0;
  };

  struct Line {
    double lower = 0;
    double upper = 0;
    double penalty = 0;
    double width = 0;
    double step = 1;                         // The largest coefficient.
    double start = 0;                        // The activity when no variable is set.
    const RowTable::Entry* table = nullptr;  // At the lowest activity, which is `table_first`.
    double table_first = 0;
    bool is_ancilla = false;
    bool is_choice = false;
    // A choice that crosses no other. Moves can always repair it, so it gets no adaptive weight.
    bool is_kept = false;

    [[nodiscard]] Price price(double activity) const {
      if (is_ancilla) return {std::min(activity, 0.0), 0};
      if (table == nullptr) return {0, std::max({lower - activity, activity - upper, 0.0})};
      const RowTable::Entry& entry = table[static_cast<std::size_t>(activity - table_first)];
      return {entry.cost, entry.violation};
    }
    // What the problem itself charges.
    [[nodiscard]] double full_penalty(double violation) const {
      return penalty * violation * (violation + width);
    }
    // What a search charges, with this weight.
    [[nodiscard]] double judged(double violation, double weight) const {
      return violation * std::min(weight, penalty * (violation + width));
    }
  };

  // A variable's part in a line.
  struct Entry {
    std::uint32_t line = 0;
    Variable variable = 0;
    double coefficient = 0;
  };

  [[nodiscard]] std::span<const Entry> column(Variable v) const {
    return {entries.data() + column_starts[v], entries.data() + column_starts[v + 1]};
  }
  [[nodiscard]] double coupler(Variable a, Variable b) const { return (*couplers_)(a, b); }
  // Sets the private variables of rows. Penalties::complete does the other dependent ones.
  [[nodiscard]] Bits with_private_variables(Bits bits) const;

  const Penalties& model;
  Qubo objective;  // What the lines do not price.
  std::vector<Line> lines;
  std::vector<Entry> entries;  // By variable.
  std::vector<std::size_t> column_starts;
  std::vector<Variable> searched;
  Bits is_searched;
  std::vector<std::vector<ProductPenalty>>
      products_of;                                // Those in which each variable is a factor; or empty.
  std::vector<const EncodedInteger*> integer_of;  // Null for a variable that is in none.

 private:
  struct TabledRow {
    Sum shared;
    RowTable table;
  };

  void add_row(const RowPenalty& row, const Bits& is_private, const Stop& stop);
  void add_ancilla(Variable ancilla);
  void sort_entries();
  void mark_kept_choices();

  std::vector<TabledRow> tabled_rows_;
  std::optional<CouplerLookup> couplers_;
};

}  // namespace kiln
