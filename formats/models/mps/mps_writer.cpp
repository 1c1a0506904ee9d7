#include <fmt/format.h>

#include "formats/models/mps/mps.hpp"
#include "formats/models/written_model.hpp"

namespace kiln {
namespace {

constexpr std::string_view kMpsPunctuation = "#$.(),!&?@{}|~[]<>=+-*/^:;%";
constexpr double kMpsInfinity = 1e30;

class MpsWriter {
 public:
  MpsWriter(const ModelFile& file, const TextSink& sink)
      : file_(file),
        model_(file.model),
        mixed_(file.as_mixed()),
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
    write_sets();
    write_products();
    write_indicators();
    write_general_constraints();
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

  // A range that would not give back the upper bound to the last digit becomes a second row. So does that
  // of an indicator, since few readers take one.
  void write_rows() {
    sink_("ROWS\n N  " + objective_ + "\n");
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
      const Row row = model_.row(k);
      std::vector<RowSide> sides = sides_of(row);
      std::optional<Energy> range;
      if (sides.size() == 2 && !mixed_.indicator(k).exists() && (row.upper - row.lower).remainder() == 0) {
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
    sink_("COLUMNS\n");
    bool is_in_integers = false;
    const auto mark = [&](bool is_integer) {
      if (std::exchange(is_in_integers, is_integer) != is_integer)
        sink_(fmt::format("    MARKER    'MARKER'                 '{}'\n", is_integer ? "INTORG" : "INTEND"));
    };
    const Qubo& quadratic = model_.quadratic_part();
    for (Variable v = 0; v < model_.size(); ++v) {
      mark(!mixed_.is_real(v));
      const Energy cost = Energy(quadratic.linear(v)) + quadratic.remainder(v, v);
      if (cost != 0 || columns[v].empty()) write_entry(variables_[v], objective_, cost.times(sign_));
      for (const auto& [written, term] : columns[v])
        write_entry(variables_[v], written->name, model_.exact_coefficient(*term));
    }
    mark(false);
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
      const auto write_bound = [&](std::string_view type, std::optional<double> value = {}) {
        sink_(value ? fmt::format(" {} BND       {:8}  {}\n", type, variables_[v], text_of_value(*value))
                    : fmt::format(" {} BND       {}\n", type, variables_[v]));
      };
      const MixedVariable& variable = mixed_.variables[v];
      const auto [lower, upper] = variable.bounds;
      // Nothing is gained by a gap that is empty, and readers disagree on a bound of 0 beside one.
      const bool is_semi = variable.is_semi && !variable.bounds.has_zero();
      if (model_.domain(v).is_binary() && !is_semi) {
        write_bound("BV");
        continue;
      }
      std::isinf(lower) ? write_bound("MI") : write_bound("LO", lower);
      if (is_semi) {
        write_bound("SC", std::isinf(upper) ? kMpsInfinity : upper);
      } else {
        std::isinf(upper) ? write_bound("PL") : write_bound("UP", upper);
      }
    }
  }

  void write_sets() {
    if (!mixed_.sets.empty()) sink_("SOS\n");
    std::uint32_t number = mixed_.first_set();
    for (const auto& [type, members] : mixed_.sets) {
      sink_(fmt::format(" S{} {}\n", type, row_names_[number++]));
      for (const auto& [weight, v] : members)
        sink_(fmt::format("    {:8}  {}\n", variables_[v], text_of_value(weight)));
    }
  }

  void write_indicators() {
    if (!mixed_.indicators.empty()) sink_("INDICATORS\n");
    for (const WrittenRow& written : rows_) {
      const Indicator indicator = mixed_.indicator(written.row);
      if (indicator.exists())
        sink_(
            fmt::format(" IF {:8}  {:8}  {:d}\n", written.name, variables_[indicator.bit], indicator.value));
    }
  }

  void write_general_constraints() {
    if (!mixed_.general_constraints.empty()) sink_("GENCONS\n");
    std::uint32_t number = mixed_.first_general_constraint();
    for (const GeneralConstraint& general : mixed_.general_constraints) {
      sink_(
          fmt::format(" {} {}\n    {}\n", general.name(), row_names_[number++], variables_[general.result]));
      for (const Variable v : general.arguments) sink_("    " + variables_[v] + "\n");
      if (general.constant) sink_("    " + text_of_value(*general.constant) + "\n");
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
  MixedModel mixed_;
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
  for (std::uint32_t k = 0; file.mixed && k < file.model.row_count(); ++k) {
    if (file.mixed->indicator(k).is_equivalence)
      throw InputError("the row " + quote(file.row_name(k)) + " is an equivalence (<->), and MPS has none");
  }
  MpsWriter(file, sink).write();
}

}  // namespace kiln
