#pragma once

#include <deque>
#include <unordered_map>

#include "engine/model/mixed/mixed_builder.hpp"
#include "formats/models/model_format.hpp"
#include "formats/models/name_index.hpp"

namespace kiln {

// Gathers a model while its file is read. The parts may come in any order, since most formats give the types
// and the bounds of the variables last.
class ModelCollector {
 public:
  // In place of a row's number.
  static constexpr std::uint32_t kObjective = std::numeric_limits<std::uint32_t>::max();

  struct DeclaredVariable {
    std::string name;
    std::size_t line = 0;  // Of its first mention.
    double lower = 0;
    double upper = kInfinity;
    bool is_integer = false;
    bool is_semi = false;
    bool is_dropped = false;  // Whether it only stands for the range of a row.

    void make_binary() {
      is_integer = true;
      lower = std::max(lower, 0.0);
      upper = std::min(upper, 1.0);
    }
  };

  explicit ModelCollector(const ModelReading& reading);

  // Adds the variable if it is new.
  Variable variable_named(std::string_view name);
  [[nodiscard]] std::optional<Variable> find_variable(std::string_view name) const {
    return number_of_name_.find(name);
  }
  [[nodiscard]] DeclaredVariable& variable(Variable v) { return variables_[v]; }
  [[nodiscard]] Variable size() const { return static_cast<Variable>(variables_.size()); }
  // For formats that number their variables, once all terms are in: adds this many, named from 1.
  void add_numbered_variables(std::uint64_t count);
  // Fails if a header or a number asks for far more variables or rows than the terms so far could use.
  void check_declared(std::uint64_t count, std::string_view what) const;

  // The row begins on this line of the input, or else on the current one.
  std::uint32_t add_row(std::string_view name, const RowLimits& limits, std::size_t line = 0);
  [[nodiscard]] RowLimits& limits(std::uint32_t row) { return limits_[row]; }
  [[nodiscard]] std::uint32_t row_count() const { return static_cast<std::uint32_t>(limits_.size()); }
  void name_row(std::uint32_t row, std::string_view name);

  // The row and the variables need not have been added yet.
  void add_term(std::uint32_t row, Energy coefficient, std::span<const Variable> factors);
  void add_term(std::uint32_t row, Energy coefficient, std::initializer_list<Variable> factors) {
    add_term(row, coefficient, std::span(factors.begin(), factors.size()));
  }
  // Multiplies out the product of the plain bits, and of 1 - x for each negated one.
  void add_product_of_literals(std::uint32_t row, Energy coefficient, std::span<const Variable> plain,
                               std::span<const Variable> negated);

  void add_indicator(std::uint32_t row, Indicator indicator);
  // These two begin on the current line. The caller fills them in, and they stay where they are.
  SpecialOrderedSet& add_set(std::string_view name, std::size_t type);
  GeneralConstraint& add_general_constraint(std::string_view name, GeneralConstraint::Function function);

  // Whether the model has any as it stands; see settle_real_variables.
  [[nodiscard]] bool has_reals();

  // Takes the text of a comment, after its mark. See names.hpp.
  void read_comment(std::string_view comment);

  // `order` lists the variables as the model is to have them, if that is not as they came.
  ModelFile finish(bool file_maximises, std::vector<Variable> order = {}) &&;

 private:
  struct ReadTerm {
    Energy coefficient;
    std::size_t first_factor;  // Its place in `factors_`, or the variable itself if the term is linear.
    std::uint32_t row;
    std::uint32_t degree;
  };

  template <class Constraint>
  struct Named {
    std::string name;
    std::size_t line;
    Constraint constraint;
  };

  // Replaces what is in `factors`.
  void copy_factors(const ReadTerm& term, std::vector<Variable>& factors) const;
  [[noreturn]] void fail_at(std::size_t line, const std::string& cause) const;
  // Runs the action, and puts that line before the message of an InputError.
  template <class Action>
  void on_line(std::size_t line, Action action) const;
  [[nodiscard]] Indicator indicator_of(std::uint32_t row) const {
    return row < indicators_.size() ? indicators_[row] : Indicator();
  }
  void settle_real_variables();
  void add_logical_constraints(const std::vector<Variable>& number_of, MixedBuilder& builder);
  void restore_names();
  void turn_crossed_bounds_into_rows(const std::vector<Variable>& order);
  std::vector<Variable> add_variables(const std::vector<Variable>& order, MixedBuilder& builder);
  void sort_terms_by_row();

  const ModelReading& reading_;
  std::deque<DeclaredVariable> variables_;
  NameIndex number_of_name_;
  std::vector<RowLimits> limits_;
  std::vector<std::string> row_names_;
  std::vector<std::size_t> row_lines_;
  std::vector<ReadTerm> terms_;
  std::vector<Variable> factors_;  // Of the terms that are not linear.
  std::size_t factor_count_ = 0;
  std::vector<Indicator> indicators_;  // It ends at the last row that has one.
  std::deque<Named<SpecialOrderedSet>> sets_;
  std::deque<Named<GeneralConstraint>> general_constraints_;
  std::unordered_map<std::string, std::string> true_variable_names_;
  std::unordered_map<std::string, std::string> true_row_names_;
};

}  // namespace kiln
