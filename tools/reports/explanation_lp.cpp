#include "tools/reports/explanation_lp.hpp"

#include <fmt/format.h>

#include "engine/model/interval.hpp"
#include "engine/model/model_builder.hpp"
#include "engine/transform/recover/recovered_model.hpp"
#include "formats/models/lp/lp.hpp"
#include "tools/reports/explanation.hpp"

namespace kiln {
namespace {

// The recovered model with its rows hard and named, and with the file's own objective.
class ExplainedModel {
 public:
  ExplainedModel(const QuboFile& problem, const Penalties& penalties)
      : problem_(problem), penalties_(penalties) {}

  void write(const TextSink& sink) && {
    // Not every reader takes a bare constant, or a model without rows.
    builder_.add_variable(Domain::binary(), "one");
    builder_.add_to_objective(objective_constant(problem_, penalties_).exactly_times(factor()), {kOne});
    sum_.add(1, {kOne});
    add_row("constant", {1, 1});
    sink("\\ The model behind a QUBO. Variable xN is its bit N, counted from 0.\n");
    penalties_.empty() ? add_plain_qubo() : add_recovered_model(sink);
    write_lp_in_any_order(
        {std::move(builder_).build(), problem_.objective().is_maximum(), std::move(row_names_)}, sink);
  }

 private:
  static constexpr Variable kOne = 0;

  [[nodiscard]] double factor() const { return std::abs(problem_.scale); }
  [[nodiscard]] std::string name_of_bit(Variable bit) const {
    return fmt::format("x{}", problem_.numbers[bit]);
  }

  // Each variable comes one later here, after `one`.
  static std::vector<Variable> shifted(std::span<const Variable> factors) {
    std::vector<Variable> all(factors.begin(), factors.end());
    for (Variable& v : all) ++v;
    return all;
  }

  void add_row(std::string name, const RowLimits& limits) {
    row_names_.push_back(std::move(name));
    builder_.add_row(sum_, limits);
  }

  void add_plain_qubo() {
    for (Variable bit = 0; bit < problem_.qubo.size(); ++bit)
      builder_.add_variable(Domain::binary(), name_of_bit(bit));
    for (const auto& [i, j, weight] : problem_.qubo.terms())
      builder_.add_to_objective(weight.exactly_times(factor()), {i + 1, j + 1});
  }

  void add_recovered_model(const TextSink& sink) {
    // The pointer owns nothing, since the penalties outlive the model.
    const RecoveredModel recovered =
        model_behind({std::shared_ptr<void>(), &penalties_}, Purpose::explanation);
    const IntegerModel& model = recovered.model;
    std::vector<Variable> variable_of_bit(problem_.qubo.size());
    for (Variable v = 0; v < model.size(); ++v) {
      const Sum code = recovered.encoding.code_of(v);
      const std::string name = code.size() == 1 ? name_of_bit(code[0].variable)
                                                : fmt::format("n{}", problem_.numbers[code[0].variable]);
      variable_of_bit[code[0].variable] = builder_.add_variable(model.domain(v), name);
      if (code.size() > 1) sink(fmt::format("\\ {} = {}\n", name, sum_text(code, problem_)));
    }
    // Integers and forced bits may have moved a part of the objective into the constant.
    builder_.add_to_objective((model.constant() - penalties_.constant).exactly_times(factor()), {kOne});
    model.for_each_objective_term([&](Energy coefficient, std::span<const Variable> factors) {
      builder_.add_to_objective(coefficient.exactly_times(factor()), shifted(factors));
    });
    for (const auto [bit, value] : penalties_.forced)
      sink(fmt::format("\\ {} = {}\n", name_of_bit(bit), value));
    // The rows are numbered as `qubo explain` has them, with the products last.
    std::size_t number = 0;
    std::uint32_t k = 0;
    const auto add_constraint = [&](const auto& constraint) {
      if (constraint.serves_slack) return;
      ++number;
      if (constraint.serves_integer) return;
      if (constraint.is_doubtful) sink(fmt::format("\\ c{} is doubtful.\n", number));
      add_hard_row(model, k++, number);
    };
    std::ranges::for_each(penalties_.rows, add_constraint);
    std::ranges::for_each(penalties_.pairs, add_constraint);
    for (const ProductPenalty& product : penalties_.products)
      add_product(++number, variable_of_bit[product.result], variable_of_bit[product.left],
                  variable_of_bit[product.right]);
  }

  // A bound that the row cannot pass is left out.
  void add_hard_row(const IntegerModel& model, std::uint32_t k, std::size_t number) {
    const Row row = model.row(k);
    const Interval range = range_of_sum(model, row.terms, model.domains());
    RowLimits limits{row.lower, row.upper};
    if (row.lower != row.upper && row.lower <= std::round(range.lower)) limits.lower = -kInfinity;
    if (row.lower != row.upper && row.upper >= std::round(range.upper) && limits.has_lower())
      limits.upper = kInfinity;
    for (const ModelTerm& term : row.terms) sum_.add(term.coefficient, shifted(model.factors(term)));
    add_row(fmt::format("c{}", number), limits);
  }

  void add_product(std::size_t number, Variable result, Variable left, Variable right) {
    for (const auto& [side, factor] : {std::pair("left", left), std::pair("right", right)}) {
      sum_.add(1, {result});
      sum_.add(-1, {factor});
      add_row(fmt::format("c{}_{}", number, side), {-kInfinity, 0});
    }
    sum_.add(1, {left});
    sum_.add(1, {right});
    sum_.add(-1, {result});
    add_row(fmt::format("c{}_both", number), {-kInfinity, 1});
  }

  const QuboFile& problem_;
  const Penalties& penalties_;
  ModelBuilder builder_;
  Polynomial sum_;
  std::vector<std::string> row_names_;
};

}  // namespace

void write_explained_lp(const QuboFile& problem, const Penalties& penalties, const TextSink& sink) {
  ExplainedModel(problem, penalties).write(sink);
}

}  // namespace kiln
