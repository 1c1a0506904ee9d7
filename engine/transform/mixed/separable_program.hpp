#pragma once

#include "engine/transform/mixed/mixed_program.hpp"

namespace kiln {

// A program whose only products are squares, one for a column at most. A square is convex or concave by the
// sign of its weight, and either kind can be followed by straight lines.
//
// Each connected block of the quadratic form is written along its eigenvectors, with a new column for each.
// Where a block is not convex, a product with a bit becomes a column of its own instead, which is exact.
//
// The first columns and rows are the original ones.
class SeparableProgram {
 public:
  explicit SeparableProgram(const MixedProgram& original);

  [[nodiscard]] const MixedProgram& program() const { return program_; }
  [[nodiscard]] bool has_concave_squares() const {
    return std::ranges::any_of(program_.products, [](const auto& square) { return square.weight < 0; });
  }
  // It reads only the original columns.
  [[nodiscard]] Point forward(Point point) const;
  [[nodiscard]] Point back(Point point) const {
    point.resize(original_size_);
    return point;
  }

 private:
  using Products = std::vector<MixedProgram::Product>;
  using LinearForm = std::vector<std::pair<int, double>>;

  // Returns the products that it has not written.
  Products write_blocks(const Products& products, bool only_convex);
  bool write_along_eigenvectors(std::span<const Variable> columns, const Products& products,
                                bool only_convex);
  void write_one_by_one(const Products& products);
  void write_product_with_bit(int bit, int other, double weight);
  void add_square_of(const LinearForm& form, double weight);

  // What a new column stands for: the product of two columns, or else a linear form.
  struct Definition {
    LinearForm form;
    std::optional<std::pair<int, int>> factors{};
  };

  int original_size_;
  MixedProgram program_;
  std::vector<double> square_weights_;  // Of the original columns.
  std::vector<Definition> definitions_;
};

}  // namespace kiln
