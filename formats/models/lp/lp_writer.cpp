#include <fmt/format.h>

#include "formats/models/lp/lp.hpp"
#include "formats/models/written_model.hpp"

namespace kiln {
namespace {

constexpr std::string_view kLpPunctuation = "#$.(),!&?@{}|~";
// Some readers take no more than 255 characters on a line, so a new one begins after this many.
constexpr std::size_t kLpLineLength = 90;

class LpWriter {
 public:
  LpWriter(const ModelFile& file, const TextSink& sink)
      : file_(file),
        model_(file.model),
        mixed_(file.as_mixed()),
        sink_(sink),
        variables_(variable_names_of(model_), kLpPunctuation, "x", "\\ renamed variable", sink),
        rows_(row_names_of(file), kLpPunctuation, "c", "\\ renamed row", sink) {}

  void write(bool lists_all_variables) {
    sink_(file_.was_maximised ? "Maximize\n" : "Minimize\n");
    write_objective(lists_all_variables);
    sink_("Subject To\n");
    for (std::uint32_t k = 0; k < model_.row_count(); ++k) write_row(k);
    write_bounds();
    write_list("Binary", [&](Variable v) { return is_plain_bit(v); });
    write_list("General", [&](Variable v) { return !mixed_.is_real(v) && !is_plain_bit(v); });
    write_list("Semi-continuous", [&](Variable v) { return mixed_.variables[v].is_semi; });
    write_sets();
    write_general_constraints();
    sink_("End\n");
  }

 private:
  void write_piece(const std::string& piece) {
    if (column_ > 0 && column_ + piece.size() > kLpLineLength) {
      sink_("\n  ");
      column_ = 2;
    }
    sink_(" " + piece);
    column_ += piece.size() + 1;
  }
  void end_line() {
    sink_("\n");
    column_ = 0;
  }

  [[nodiscard]] std::string product_text(std::span<const Variable> factors) const {
    const std::string& first = variables_[factors[0]];
    return factors.size() == 1        ? first
           : factors[0] == factors[1] ? first + "^2"
                                      : first + " * " + variables_[factors[1]];
  }

  void write_objective(bool lists_all_variables) {
    const double sign = file_.objective().factor;
    write_piece(rows_.another("objective") + ":");
    const Qubo& quadratic = model_.quadratic_part();
    for (Variable v = 0; v < model_.size(); ++v) {
      const Energy cost = Energy(quadratic.linear(v)) + quadratic.remainder(v, v);
      // Not every reader takes an empty objective.
      if (cost != 0 || lists_all_variables || v == 0)
        write_piece(signed_text(cost.times(sign)) + " " + variables_[v]);
    }
    bool has_products = false;
    model_.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
      if (factors.size() == 1) return;
      if (!std::exchange(has_products, true)) write_piece("+ [");
      write_piece(signed_text(coefficient.times(2 * sign)) + " " + product_text(factors));
    });
    if (has_products) write_piece("] / 2");
    if (model_.constant() != 0) write_piece(signed_text(model_.constant().times(sign)));
    end_line();
  }

  // Few readers take a range, so a row with two bounds is written twice.
  void write_row(std::uint32_t k) {
    const Row row = model_.row(k);
    const Indicator indicator = mixed_.indicator(k);
    std::vector<RowSide> sides = sides_of(row);
    // An equivalence is not the same as one for each side, so it keeps its range.
    std::string left_bound;
    if (indicator.is_equivalence && sides.size() != 1) {
      left_bound = row.has_lower() ? format_weight(row.lower + 0.0) + " <=" : "";
      sides = {{"<=", row.upper, ""}};
    }
    for (const RowSide& side : sides) {
      write_piece((side.suffix.empty() ? rows_[k] : rows_.another(rows_[k] + std::string(side.suffix))) +
                  ":");
      if (indicator.exists())
        write_piece(fmt::format("{} = {:d} {}", variables_[indicator.bit], indicator.value,
                                indicator.is_equivalence ? "<->" : "->"));
      if (!left_bound.empty()) write_piece(left_bound);
      if (row.terms.empty()) write_piece(model_.size() > 0 ? "0 " + variables_[0] : "0");
      bool has_products = false;
      for (const ModelTerm& term : row.terms) {
        const bool is_first = &term == row.terms.data();
        if (term.degree == 2 && !std::exchange(has_products, true)) write_piece(is_first ? "[" : "+ [");
        const Energy coefficient = model_.exact_coefficient(term);
        const std::string factor = coefficient == 1    ? "+ "
                                   : coefficient == -1 ? "- "
                                                       : signed_text(coefficient) + " ";
        write_piece(factor.substr(is_first && coefficient > 0 ? 2 : 0) + product_text(model_.factors(term)));
      }
      if (has_products) write_piece("]");
      write_piece(fmt::format("{} {}", side.relation,
                              std::isinf(side.bound.value()) ? "+inf" : format_weight(side.bound + 0.0)));
      end_line();
    }
  }

  [[nodiscard]] bool is_plain_bit(Variable v) const {
    return model_.domain(v).is_binary() && !mixed_.variables[v].is_semi;
  }

  void write_bounds() {
    bool has_heading = false;
    for (Variable v = 0; v < model_.size(); ++v) {
      if (is_plain_bit(v)) continue;
      if (!std::exchange(has_heading, true)) sink_("Bounds\n");
      const auto [lower, upper] = mixed_.variables[v].bounds;
      sink_(fmt::format(" {} <= {} <= {}\n", text_of_bound(lower), variables_[v], text_of_bound(upper)));
    }
  }

  void write_sets() {
    if (!mixed_.sets.empty()) sink_("SOS\n");
    std::uint32_t number = mixed_.first_set();
    for (const auto& [type, members] : mixed_.sets) {
      write_piece(fmt::format("{}: S{}::", rows_[number++], type));
      for (const auto& [weight, v] : members) write_piece(variables_[v] + ":" + text_of_value(weight));
      end_line();
    }
  }

  void write_general_constraints() {
    if (!mixed_.general_constraints.empty()) sink_("General Constraints\n");
    std::uint32_t number = mixed_.first_general_constraint();
    for (const GeneralConstraint& general : mixed_.general_constraints) {
      write_piece(fmt::format("{}: {} = {} (", rows_[number++], variables_[general.result], general.name()));
      std::string separator;
      for (const Variable v : general.arguments) write_piece(std::exchange(separator, ", ") + variables_[v]);
      if (general.constant) write_piece(separator + text_of_value(*general.constant));
      write_piece(")");
      end_line();
    }
  }

  void write_list(std::string_view heading, const std::function<bool(Variable)>& is_listed) {
    for (Variable v = 0; v < model_.size(); ++v) {
      if (!is_listed(v)) continue;
      if (column_ == 0) sink_(std::string(heading) + "\n");
      write_piece(variables_[v]);
    }
    if (column_ > 0) end_line();
  }

  const ModelFile& file_;
  const IntegerModel& model_;
  MixedModel mixed_;
  const TextSink& sink_;
  WrittenNames variables_;
  WrittenNames rows_;
  std::size_t column_ = 0;
};

}  // namespace

void write_lp(const ModelFile& file, const TextSink& sink) {
  check_writable(file, "LP", 2);
  LpWriter(file, sink).write(true);
}

void write_lp_in_any_order(const ModelFile& file, const TextSink& sink) {
  check_writable(file, "LP", 2);
  LpWriter(file, sink).write(false);
}

}  // namespace kiln
