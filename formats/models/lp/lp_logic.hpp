#pragma once

#include "formats/models/lp/lp_tokens.hpp"
#include "formats/models/model_collector.hpp"

namespace kiln {

// Reads the logical constraints of an LP file, one at a time.
class LpLogicReader {
 public:
  LpLogicReader(TextInput& input, LpTokens& tokens, ModelCollector& collector)
      : input_(input), tokens_(tokens), collector_(collector) {}

  // "b = 1 ->", if that begins the row.
  void read_indicator_of(std::uint32_t row);
  // "name: S1 :: x:1 y:2", of which the name may be missing.
  void read_set();
  // "name: r = MAX ( x , y , 3 )", of which the name may be missing too.
  void read_general_constraint();

 private:
  using Kind = LpToken::Kind;

  [[nodiscard]] bool is_at_type_of_set(std::size_t ahead) const;
  [[nodiscard]] bool is_at_member();
  double read_signed_number(std::string_view what);
  void read_argument(GeneralConstraint& constraint);

  TextInput& input_;
  LpTokens& tokens_;
  ModelCollector& collector_;
};

}  // namespace kiln
