#pragma once

#include <array>

#include "engine/model/mixed/mixed_model.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A model whose only logical constraints are rows with indicators, none of them an equivalence. The others
// are disjunctions (Balas, 1979). Each alternative gets a bit, which says that it is the one that holds.
//
// This is exact, and needs no bounds. The first variables and the first rows are the original ones.
class IndicatorForm : public ExactTransformation {
 public:
  explicit IndicatorForm(const MixedModel& original);

  [[nodiscard]] const MixedModel& model() const { return model_; }
  [[nodiscard]] Point forward(Point point) const;
  [[nodiscard]] Point back(Point point) const;

 private:
  class Writer;

  // Exactly one of some new bits is set.
  struct Disjunction {
    enum class Kind {
      of_rows,  // Each alternative is the rows that have its bit as their indicator.
      of_set,   // Each is the first of the neighbours that may differ from 0.
    };

    Kind kind;
    Variable first_bit;
    std::size_t alternatives;
    // The rows from the first to before the last, or else the number of the set.
    std::uint32_t first;
    std::uint32_t last = 0;
  };

  [[nodiscard]] std::size_t nearest_alternative(const Disjunction& disjunction, const Point& point) const;

  MixedModel original_;
  MixedModel model_;
  std::vector<Disjunction> disjunctions_;
  // The bits that say whether a member of an SOS2 constraint may differ from 0, with the two that they are
  // the sum of.
  std::vector<std::array<Variable, 3>> sums_;
};

}  // namespace kiln
