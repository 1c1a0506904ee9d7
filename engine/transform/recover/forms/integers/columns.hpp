#pragma once

#include <array>

#include "engine/transform/recover/forms/forms.hpp"

// Bits encode an integer if the rows and the objective see only the number that they make up. The model then
// has one variable for them all, which a search can move by whole steps.
namespace kiln {

// What each bit has to do with, as the finders of integers need it.
class Columns {
 public:
  explicit Columns(const Findings& findings);

  // Its rows, each with its coefficient.
  [[nodiscard]] const std::vector<std::pair<std::size_t, double>>& rows_of(Variable v) const {
    return rows_[v];
  }
  [[nodiscard]] std::size_t pair_count(Variable v) const { return pair_counts_[v]; }
  // The bit that it implies, if that is its only pair.
  [[nodiscard]] Variable indicator_of(Variable v) const {
    return pair_counts_[v] == 1 ? implied_[v] : kNoVariable;
  }
  // Whether it is slack, an ancilla, the input of a gadget, or in a product or an integer.
  [[nodiscard]] bool is_taken(Variable v) const { return is_taken_[v] != 0; }

  // Whether the sum of the bits' columns, each times its coefficient, is 0 in all rows but `own_row`, and in
  // the couplers to all bits but `own_bits`, which are sorted.
  [[nodiscard]] bool cancel(const Sum& bits, std::span<const Variable> own_bits,
                            std::size_t own_row = kNoRow) const;
  // Whether the couplers a and b are to each other as c and d are, but for rounding.
  [[nodiscard]] bool are_in_proportion(double a, double b, double c, double d) const;
  // How far rounding may have moved a linear weight. If it was spins that were rounded, that has a part of
  // the error of each coupler.
  [[nodiscard]] double linear_error(Variable v) const;
  // Whether the energies of four values in a row lie on a parabola. Their errors are about that of `bit`.
  [[nodiscard]] bool is_on_parabola(const std::array<double, 4>& energies, Variable bit) const;

  static constexpr std::size_t kNoRow = ~std::size_t{0};

 private:
  const Findings& findings_;
  std::vector<std::vector<std::pair<std::size_t, double>>> rows_;
  std::vector<std::size_t> pair_counts_;
  std::vector<Variable> implied_;
  Bits is_taken_;
};

}  // namespace kiln
