#include "engine/transform/bit_encoding.hpp"

#include <algorithm>

namespace kiln {

EncodedInteger binary_code(std::int64_t steps, Variable& size) {
  std::vector<std::int64_t> places;
  for (std::int64_t left = steps, place = 1; left > 0; left -= places.back(), place *= 2)
    places.push_back(std::min(place, left));
  std::sort(places.begin(), places.end());
  EncodedInteger code;
  for (const std::int64_t place : places) code.bits.push_back({size++, place});
  return code;
}

void BitEncoding::count_bits(const Sum& bits) {
  for (const Summand bit : bits) count_bit(bit.variable);
}

void BitEncoding::add_bit(Variable bit) {
  bit_of_.push_back(bit);
  count_bit(bit);
}

void BitEncoding::add_integer(EncodedInteger code, std::int64_t lowest, std::int64_t step) {
  count_bits(code.bits);
  integers_.push_back({static_cast<Variable>(bit_of_.size()), std::move(code), lowest, step});
  bit_of_.push_back(kNoVariable);
}

void BitEncoding::add_slack(RowPenalty row) {
  count_bits(row.slack.bits);
  rows_with_slack_.push_back(std::move(row));
}

void BitEncoding::add_gadget(Gadget gadget) {
  for (const Variable ancilla : gadget.ancillas) count_bit(ancilla);
  gadgets_.push_back(std::move(gadget));
}

void BitEncoding::add_forced(ForcedValue forced) {
  count_bit(forced.variable);
  forced_.push_back(forced);
}

Sum BitEncoding::code_of(Variable v) const {
  if (bit_of_[v] != kNoVariable) return {{bit_of_[v], 1}};
  return std::partition_point(integers_.begin(), integers_.end(),
                              [&](const IntegerInBits& integer) { return integer.variable < v; })
      ->code.bits;
}

Values BitEncoding::decode(const Bits& bits) const {
  Values values(bit_of_.size());
  for (Variable v = 0; v < values.size(); ++v) {
    if (bit_of_[v] != kNoVariable) values[v] = bits[bit_of_[v]];
  }
  // One-hot bits of which several are set may add up to more than the highest value.
  for (const auto& [v, code, lowest, step] : integers_)
    values[v] = lowest + step * std::min(value_of(code.bits, bits), code.highest());
  return values;
}

Bits BitEncoding::encode(const Values& values) const {
  Bits bits(bit_count_);
  for (Variable v = 0; v < values.size(); ++v) {
    if (bit_of_[v] != kNoVariable) bits[bit_of_[v]] = static_cast<std::uint8_t>(values[v]);
  }
  for (const auto& [v, code, lowest, step] : integers_) code.encode((values[v] - lowest) / step, bits);
  for (const RowPenalty& row : rows_with_slack_) row.complete_slack(bits);
  for (const Gadget& gadget : gadgets_) gadget.set_ancillas(bits);
  for (const auto [bit, value] : forced_) bits[bit] = value;
  return bits;
}

}  // namespace kiln
