#include <fmt/format.h>

#include "formats/models/mps/mps.hpp"
#include "formats/models/written_model.hpp"

namespace kiln {
namespace {

constexpr std::string_view kMpsPunctuation = "#$.(),!&?@{}|~[]<>=+-*/^:;%";

class MpsWriter {
 public:
  MpsWriter(const ModelFile& file, const TextSink& sink)
      : file_(file),
        model_(file.model),
        sink_(sink),
        sign_(file.objective().factor),
        variables_(variable_names_of(model_), kMpsPunctuation, "x", "* renamed variable", sink),
        row_names_(row_names_of(file), kMpsPunctuation, "c", "* renamed row", sink),
        objective_(row_names_.another("objective")) {}

  void write() {
    sink_(file_.was_maximised ? "NAME model\nOBJSENSE\n    MAX\n" : "NAME model\n");
    write_rows();
    write_columns();
    write_right_sides();
    write_bounds();
    write_products();
    sink_("ENDATA\n");
  }

 private:
  struct WrittenRow {
    std::uint32_t row;
    std::string name;
    Energy right_side;
    std::optional<Energy> range;
  };

  void write_entry(std::string_view first, std::string_view second, Energy value) {
    sink_(fmt::format("    {:8}  {:8}  {}\n", first, second, format_weight(value + 0.0)));
  }

  // A range that would not give back the upper bound to the last digit becomes a second row.
  void write_rows() {
    sink_("ROWS\n N  " + objective_ + "\n");
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      const Row row = model_.row(k);
      std::vector<RowSide> sides = sides_of(row);
      std::optional<Energy> range;
      if (sides.size() == 2 && (row.upper - row.lower).remainder() == 0) {
        range = row.upper - row.lower;
        sides = {{">=", row.lower, ""}};
      }
      for (const auto& [relation, bound, suffix] : sides) {
        const std::string name =
            suffix.empty() ? row_names_[k] : row_names_.another(row_names_[k] + std::string(suffix));
        rows_.push_back({k, name, bound, range});
        sink_(fmt::format(" {}  {}\n", relation == "=" ? 'E' : relation == "<=" ? 'L' : 'G', name));
      }
    }
  }

  void write_columns() {
    std::vector<std::vector<std::pair<const WrittenRow*, const ModelTerm*>>> columns(model_.size());
    for (const WrittenRow& written : rows_) {
      for (const ModelTerm& term : model_.row(written.row).terms) {
        if (term.degree == 1) columns[term.variable].emplace_back(&written, &term);
      }
    }
    sink_("COLUMNS\n    MARKER    'MARKER'                 'INTORG'\n");
    const Qubo& quadratic = model_.quadratic_part();
    for (Variable v = 0; v < model_.size(); ++v) {
      const Energy cost = Energy(quadratic.linear(v)) + quadratic.remainder(v, v);
      if (cost != 0 || columns[v].empty()) write_entry(variables_[v], objective_, cost.times(sign_));
      for (const auto& [written, term] : columns[v])
        write_entry(variables_[v], written->name, model_.exact_coefficient(*term));
    }
    sink_("    MARKER    'MARKER'                 'INTEND'\n");
  }

  void write_right_sides() {
    sink_("RHS\n");
    if (model_.constant() != 0) write_entry("RHS", objective_, model_.constant().times(-sign_));
    for (const WrittenRow& written : rows_) {
      if (written.right_side != 0) write_entry("RHS", written.name, written.right_side);
    }
    bool has_heading = false;
    for (const WrittenRow& written : rows_) {
      if (!written.range) continue;
      if (!std::exchange(has_heading, true)) sink_("RANGES\n");
      write_entry("RANGE", written.name, *written.range);
    }
  }

  // Readers disagree on the bounds that an integer has by default, so both are always given.
  void write_bounds() {
    sink_("BOUNDS\n");
    for (Variable v = 0; v < model_.size(); ++v) {
      const auto write_bound = [&](std::string_view type, std::optional<std::int64_t> value = {}) {
        sink_(value ? fmt::format(" {} BND       {:8}  {}\n", type, variables_[v], *value)
                    : fmt::format(" {} BND       {}\n", type, variables_[v]));
      };
      const Domain& domain = model_.domain(v);
      if (domain.is_binary()) {
        write_bound("BV");
        continue;
      }
      domain.has_lower() ? write_bound("LO", domain.lower) : write_bound("MI");
      domain.has_upper() ? write_bound("UP", domain.upper) : write_bound("PL");
    }
  }

  void write_products() {
    bool has_heading = false;
    model_.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
      if (factors.size() == 1) return;
      if (!std::exchange(has_heading, true)) sink_("QUADOBJ\n");
      write_entry(variables_[factors[0]], variables_[factors[1]],
                  coefficient.times(factors[0] == factors[1] ? 2 * sign_ : sign_));
    });
    for (const WrittenRow& written : rows_) {
      const Row row = model_.row(written.row);
      if (row.is_linear()) continue;
      sink_("QCMATRIX   " + written.name + "\n");
      for (const ModelTerm& term : row.terms) {
        if (term.degree == 1) continue;
        const std::string& first = variables_[model_.factors(term)[0]];
        const std::string& second = variables_[model_.factors(term)[1]];
        const Energy entry = model_.exact_coefficient(term).times(first == second ? 1 : 0.5);
        write_entry(first, second, entry);
        if (first != second) write_entry(second, first, entry);
      }
    }
  }

  const ModelFile& file_;
  const IntegerModel& model_;
  const TextSink& sink_;
  double sign_;
  WrittenNames variables_;
  WrittenNames row_names_;
  std::string objective_;
  std::vector<WrittenRow> rows_;
};

}  // namespace

void write_mps(const ModelFile& file, const TextSink& sink) {
  check_writable(file, "MPS", 2);
  MpsWriter(file, sink).write();
}

}  // namespace kiln
