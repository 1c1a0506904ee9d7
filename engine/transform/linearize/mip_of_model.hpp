#pragma once

#include "engine/runtime/work.hpp"
#include "engine/transform/linearize/linear_program.hpp"
#include "engine/transform/linearize/mccormick.hpp"
#include "engine/transform/linearize/trust_limits.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A model as a mixed-integer linear program. Products become variables. A soft row gets elastic variables,
// which take up its violation at a price that is convex, and nowhere above the row's own.
//
// This is a relaxation, so it passes on bounds, and solutions that must be checked. It is exact where the
// rows have whole numbers, and those with a quadratic cost are violated by a few units at most.
class MipOfModel : public RelaxingTransformation {
 public:
  struct Settings {
    std::size_t most_products = 0;
    // The objective of a feasible solution. No optimum violates a soft row by more than that can pay for.
    std::optional<Energy> incumbent{};
    // In magnitude. Presolve adds costs together, which can hide a tiny one that the user cares about.
    double least_given_cost = kInfinity;
  };

  // Nothing if there are too many products, or numbers that no solver in floating point takes.
  static std::optional<MipOfModel> of(const IntegerModel& model, const Settings& settings, const Stop& stop);

  [[nodiscard]] const LinearProgram& program() const { return program_; }
  // Its first columns stand for the model's variables, in their order.
  [[nodiscard]] std::vector<double> forward(const Values& values) const;
  [[nodiscard]] Values back(const std::vector<double>& columns) const;

  [[nodiscard]] Trust trust() const { return trust_; }
  [[nodiscard]] bool is_trusted() const { return trust_ == Trust::within_limits; }
  // What a solver's bound on the program shows of the model, once its tolerances are charged against it.
  // It shows nothing unless the program is trusted. `solution` is the solver's best, or empty.
  [[nodiscard]] ProvedBound bound_back(double program_bound, const std::vector<double>& solution) const;

 private:
  // The columns that take up the violation of one side of a soft row, cheapest first.
  struct Elastic {
    std::uint32_t row;
    double limit;
    double direction;  // 1 if the limit is an upper one, and -1 if it is a lower one.
    int first_column;
    int end_column;
  };

  explicit MipOfModel(McCormickModel linear) : linear_(std::move(linear)) {}

  void add_hard_row(const Row& row);
  void add_soft_row(std::uint32_t index, double affordable);
  void add_elastic_columns(std::uint32_t index, double limit, double direction, double reach, bool is_whole);
  void scale_costs(double least_given_cost);

  McCormickModel linear_;
  LinearProgram program_;
  std::vector<Elastic> elastics_;
  double cost_scale_ = 1;  // The model's objective is its constant, plus this times the program's.
  bool has_whole_costs_ = false;
  double least_cost_ = kInfinity;  // In magnitude, of those that are not 0.
  double overlooked_cost_ = 0;     // The most that the costs which a solver may overlook can add up to.
  Trust trust_ = Trust::within_limits;
};

// A guess at the work of solving a model's linear relaxation: a simplex iteration for each row or each
// variable, whichever are fewer, and a pass over the terms in each. A product adds a variable and a row.
inline Work expected_relaxation_work(const IntegerModel& model) {
  constexpr Work kSimplexWorkPerTerm = 5;
  const std::size_t iterations = std::min(model.size(), model.row_count()) + model.product_count();
  return kSimplexWorkPerTerm * static_cast<double>(model.term_count()) * static_cast<double>(iterations);
}

}  // namespace kiln
