#pragma once

#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/model/domain.hpp"
#include "engine/qubo/qubo.hpp"

// The model: integer variables, a polynomial to minimise, and rows that hold a polynomial between two bounds.
// Recovery, the library and Python all produce one through ModelBuilder, and every part of the engine reads
// the same one. It is not called Model because the installed header has released that name for a QUBO.
namespace kiln {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
// A row holds if it is within this of its bounds, unless it has a tolerance of its own.
inline constexpr double kFeasibilityTolerance = 1e-6;
// The searches use only this share of a tolerance, so that their own rounding does not take a row beyond it.
inline constexpr double kShareOfToleranceUsed = 0.9;

// A coefficient times a product of variables, which IntegerModel::factors lists.
struct ModelTerm {
  double coefficient = 0;
  Variable variable = 0;  // The variable of a linear term. In any other it is private to the model.
  std::uint32_t degree = 1;
};

// What a row asks of its activity, which is the sum of its terms.
struct RowLimits {
  Energy lower = -kInfinity;
  Energy upper = kInfinity;
  double tolerance = kFeasibilityTolerance;
  // A hard row must hold. A soft one adds to the objective when it does not; see cost_of.
  bool is_hard = true;
  double linear_cost = 0;
  double quadratic_cost = 0;

  static RowLimits soft(Energy lower, Energy upper, double linear_cost, double quadratic_cost) {
    return {lower, upper, kFeasibilityTolerance, false, linear_cost, quadratic_cost};
  }

  [[nodiscard]] bool has_lower() const { return lower.value() > -kInfinity; }
  [[nodiscard]] bool has_upper() const { return upper.value() < kInfinity; }
  // How far the activity is beyond a bound. Within the tolerance that is 0.
  [[nodiscard]] Energy violation_at(Energy activity) const;
  [[nodiscard]] double cost_of(double violation) const {
    return violation * (linear_cost + quadratic_cost * violation);
  }

  bool operator==(const RowLimits&) const = default;
};

struct Row : RowLimits {
  // Each product once, by rising degree, and then by rising variables. A constant is part of the bounds.
  std::span<const ModelTerm> terms;

  [[nodiscard]] bool is_linear() const { return terms.empty() || terms.back().degree == 1; }
};

// Immutable, and cheap to copy.
class IntegerModel {
 public:
  [[nodiscard]] Variable size() const { return static_cast<Variable>(data_->domains.size()); }
  [[nodiscard]] const Domain& domain(Variable v) const { return data_->domains[v]; }
  [[nodiscard]] const std::vector<Domain>& domains() const { return data_->domains; }
  // For messages. A variable without a name has its number.
  [[nodiscard]] std::string name(Variable v) const { return data_->name(v); }

  // The objective is the sum of three parts. The second has the linear terms and the products of two
  // different variables; a Qubo stores those well, whatever the domains are. The third has squares of
  // integers and all terms of a higher degree.
  [[nodiscard]] Energy constant() const { return data_->constant; }
  [[nodiscard]] const Qubo& quadratic_part() const { return *data_->quadratic_part; }
  [[nodiscard]] std::span<const ModelTerm> higher_terms() const {
    return std::span(data_->terms).subspan(data_->row_starts.back());
  }

  [[nodiscard]] std::uint32_t row_count() const {
    return static_cast<std::uint32_t>(data_->limits_of.size());
  }
  [[nodiscard]] Row row(std::uint32_t index) const {
    const ModelTerm* terms = data_->terms.data();
    return {data_->limits[data_->limits_of[index]],
            {terms + data_->row_starts[index], terms + data_->row_starts[index + 1]}};
  }
  [[nodiscard]] bool has_hard_rows() const;
  [[nodiscard]] bool has_soft_rows() const;
  // In the objective and the rows together.
  [[nodiscard]] std::size_t term_count() const {
    return data_->terms.size() + size() + quadratic_part().coupler_count();
  }
  // The terms of degree two or more among those.
  [[nodiscard]] std::size_t product_count() const;

  // These two take a reference to one of the model's own terms, and not a copy of it.
  // The variables of a term in rising order. A power repeats its variable.
  [[nodiscard]] std::span<const Variable> factors(const ModelTerm& term) const {
    return {term.degree == 1 ? &term.variable : &data_->factors[term.variable], term.degree};
  }
  // With the digits that a double cannot hold, as in a large integer or the sum of two entries.
  [[nodiscard]] Energy exact_coefficient(const ModelTerm& term) const {
    if (data_->remainders.empty()) return term.coefficient;
    return Energy(term.coefficient) + data_->remainders[&term - data_->terms.data()];
  }

  // Calls visit(exact coefficient, factors) for each term of the objective but the constant.
  template <class Visit>
  void for_each_objective_term(Visit visit) const {
    for (const auto& [i, j, weight] : quadratic_part().terms()) {
      const Variable pair[] = {i, j};
      visit(weight, std::span<const Variable>(pair, i == j ? 1 : 2));
    }
    for (const ModelTerm& term : higher_terms()) visit(exact_coefficient(term), factors(term));
  }

  // A copy with narrower domains. A domain that changes must keep at least three values.
  [[nodiscard]] IntegerModel with_domains(std::vector<Domain> domains) const {
    auto copy = std::make_shared<Data>(*data_);
    copy->domains = std::move(domains);
    return IntegerModel(std::move(copy));
  }

  // Each variable at its value nearest to 0.
  [[nodiscard]] Values default_values() const;

 private:
  friend class ModelBuilder;

  struct Data {
    std::vector<Domain> domains;
    Energy constant;
    std::shared_ptr<const Qubo> quadratic_part;
    std::vector<ModelTerm> terms;    // Row after row, and then the objective's higher terms.
    std::vector<double> remainders;  // One for each term, or none if all are 0.
    std::vector<Variable> factors;
    std::vector<std::size_t> row_starts{0};
    // Rows of two variables can be millions, nearly all with the same limits, so rows share them.
    std::vector<RowLimits> limits;
    std::vector<std::uint32_t> limits_of;
    std::vector<std::string> names;  // It ends at the last variable that has one.

    [[nodiscard]] std::string name(Variable v) const;
  };

  explicit IntegerModel(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  std::shared_ptr<const Data> data_;
};

}  // namespace kiln
