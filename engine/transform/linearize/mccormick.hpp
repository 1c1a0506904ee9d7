#pragma once

#include <optional>

#include "engine/model/integer_model.hpp"
#include "engine/runtime/stop.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A model whose objective and rows are linear. Each product becomes a variable, which rows tie to its
// factors: Fortet's (1960) for bits, and McCormick's (1976) for a bit times an integer. Of two integers, the
// narrower is written in binary first. Unlike `linearize`, which serves QUBOs, this leaves all other integers
// whole, and its rows make a linear relaxation as tight as one product at a time allows.
//
// This is exact. The first variables stand for the original ones, and any that has two values is a bit.
class McCormickModel : public ExactTransformation {
 public:
  // Nothing if that takes more new variables than allowed, or if a product has a factor without bounds.
  static std::optional<McCormickModel> of(const IntegerModel& original, std::size_t most_products,
                                          const Stop& stop);

  [[nodiscard]] const IntegerModel& model() const { return model_; }
  // The number that one of the original's rows has here.
  [[nodiscard]] std::uint32_t row_of(std::uint32_t original_row) const {
    return rows_.empty() ? original_row : rows_[original_row];
  }
  [[nodiscard]] Values forward(const Values& original_values) const;
  [[nodiscard]] Values back(const Values& values) const;

 private:
  class Writer;

  // What a new variable stands for: the product of earlier ones, or else a binary digit of one of them, which
  // is counted from that variable's lower bound.
  struct Definition {
    std::vector<Variable> factors;
    std::optional<int> digit{};
  };

  explicit McCormickModel(const IntegerModel& original) : original_(original), model_(original) {}

  IntegerModel original_;
  IntegerModel model_;
  std::vector<Definition> definitions_;
  std::vector<std::uint32_t> rows_;  // Empty if the model is unchanged.
};

}  // namespace kiln
