#pragma once

#include "engine/transform/penalties.hpp"

namespace kiln {

// 1, 2, 4 and so on, with the last cut short so that they add up to `steps`. They are new bits from `size`
// on.
EncodedInteger binary_code(std::int64_t steps, Variable& size);

// How the bits of a QUBO stand for the variables of a model. It leads both ways, whether the model was
// recovered from the QUBO or the QUBO was made from the model.
class BitEncoding {
 public:
  // Each of these two adds the model's next variable. An integer is `lowest` plus `step` times its code.
  void add_bit(Variable bit);
  void add_integer(EncodedInteger code, std::int64_t lowest = 0, std::int64_t step = 1);
  // The row's slack bits stand for no variable. They follow from its other bits.
  void add_slack(RowPenalty row);
  // Nor do these. A gadget's ancillas follow from its inputs.
  void add_gadget(Gadget gadget);
  void add_forced(ForcedValue forced);

  // The bits of a variable, with their places.
  [[nodiscard]] Sum code_of(Variable v) const;
  [[nodiscard]] Values decode(const Bits& bits) const;
  [[nodiscard]] Bits encode(const Values& values) const;

 private:
  struct IntegerInBits {
    Variable variable;
    EncodedInteger code;
    std::int64_t lowest;
    std::int64_t step;
  };

  void count_bit(Variable bit) { bit_count_ = std::max(bit_count_, bit + 1); }
  void count_bits(const Sum& bits);

  std::vector<Variable> bit_of_;  // For each variable; kNoVariable for an integer.
  std::vector<IntegerInBits> integers_;
  std::vector<RowPenalty> rows_with_slack_;
  std::vector<Gadget> gadgets_;
  std::vector<ForcedValue> forced_;
  Variable bit_count_ = 0;
};

}  // namespace kiln
