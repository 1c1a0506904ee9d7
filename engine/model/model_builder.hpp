#pragma once

#include <initializer_list>

#include "engine/model/integer_model.hpp"

namespace kiln {

// A sum of terms in any order, while it is being written down.
class Polynomial {
 public:
  // Without factors, the term is a constant.
  void add(Energy coefficient, std::span<const Variable> factors) {
    terms_.push_back({coefficient, factors_.size(), factors.size()});
    factors_.insert(factors_.end(), factors.begin(), factors.end());
  }
  void add(Energy coefficient, std::initializer_list<Variable> factors) {
    add(coefficient, std::span(factors.begin(), factors.size()));
  }
  void clear() {
    terms_.clear();
    factors_.clear();
  }

  [[nodiscard]] std::size_t size() const { return terms_.size(); }
  [[nodiscard]] Energy coefficient(std::size_t term) const { return terms_[term].coefficient; }
  [[nodiscard]] std::span<const Variable> factors(std::size_t term) const {
    return {factors_.data() + terms_[term].first, terms_[term].degree};
  }

  // Sorts the terms as a Row has them, adds up those of the same product, and drops those that are 0. Powers
  // of a bit or a spin are reduced, since x^2 = x and s^2 = 1.
  void normalise(const std::vector<Domain>& domains);

 private:
  struct StoredTerm {
    Energy coefficient;
    std::size_t first;
    std::size_t degree;
  };

  std::vector<StoredTerm> terms_;
  std::vector<Variable> factors_;
};

// Makes an IntegerModel. Nothing is rounded on the way. Whatever is wrong with a part throws InputError,
// whose message the caller may put behind the name of that part.
class ModelBuilder {
 public:
  Variable add_variable(Domain domain, std::string name = "");
  [[nodiscard]] Variable size() const { return static_cast<Variable>(data_.domains.size()); }
  [[nodiscard]] const std::vector<Domain>& domains() const { return data_.domains; }
  [[nodiscard]] std::uint32_t row_count() const { return static_cast<std::uint32_t>(data_.limits_of.size()); }
  [[nodiscard]] std::string name(Variable v) const { return data_.name(v); }

  void add_to_objective(Energy coefficient, std::span<const Variable> factors);
  void add_to_objective(Energy coefficient, std::initializer_list<Variable> factors) {
    add_to_objective(coefficient, std::span(factors.begin(), factors.size()));
  }
  // Takes a QUBO over all the variables as the objective's quadratic part, without copying it. No term of
  // degree 1 or 2 may be added beside it.
  void share_quadratic_part(std::shared_ptr<const Qubo> qubo) { data_.quadratic_part = std::move(qubo); }

  // Empties the polynomial, so that the caller can use its memory for the next row.
  void add_row(Polynomial& polynomial, RowLimits limits);

  IntegerModel build() &&;

 private:
  void check_term(Energy coefficient, std::span<const Variable> factors) const;
  void append_term(Energy coefficient, std::span<const Variable> factors);
  std::uint32_t index_of(const RowLimits& limits);

  IntegerModel::Data data_;
  std::vector<Term> quadratic_terms_;
  Polynomial higher_terms_;
};

}  // namespace kiln
