#pragma once

#include "engine/model/structure/row_kinds.hpp"

namespace kiln {

// Some bits of a model, of which only a few settings make sense. Those are the choice's options.
struct ChoiceOfBits {
  enum class Kind {
    exactly_one,  // Option k sets bit k.
    at_most_one,  // The same, with one more option that sets none. A bit that is in no other choice is one of
                  // these.
    domain_wall,  // Each bit implies the one before, and option k sets the first k.
  };

  Kind kind;
  std::vector<Variable> bits;

  [[nodiscard]] std::size_t option_count() const { return bits.size() + (kind == Kind::exactly_one ? 0 : 1); }
  [[nodiscard]] std::span<const Variable> bits_of(std::size_t option) const {
    if (kind == Kind::domain_wall) return std::span(bits).first(option);
    return std::span(bits).subspan(option, option < bits.size() ? 1 : 0);
  }
};

struct Choices {
  std::vector<ChoiceOfBits> all;  // Each variable is in one of them.
  Bits is_own_row;                // For each row: whether every option of its choice satisfies it.
};

// Empty unless the model is over bits, with linear rows and a quadratic objective, and most bits are in
// choices.
Choices choices_of(const IntegerModel& model, const RowKinds& kinds);

}  // namespace kiln
