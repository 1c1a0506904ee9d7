#include "formats/models/lp/lp_logic.hpp"

#include "formats/models/logical_words.hpp"
#include "formats/models/words.hpp"

namespace kiln {

void LpLogicReader::read_indicator_of(std::uint32_t row) {
  if (tokens_.current().kind != Kind::name || tokens_.ahead(1).kind != Kind::equals ||
      tokens_.ahead(2).kind != Kind::number || tokens_.ahead(3).kind != Kind::arrow)
    return;
  const Energy value = number_in(input_, tokens_.ahead(2).text, "value of an indicator");
  if (value != 0 && value != 1) input_.fail("the value of an indicator must be 0 or 1");
  collector_.add_indicator(
      row, {collector_.variable_named(tokens_.current().text), value == 1, tokens_.ahead(3).text == "<->"});
  tokens_.skip(4);
}

bool LpLogicReader::is_at_type_of_set(std::size_t ahead) const {
  return type_of_set(tokens_.ahead(ahead).text) && tokens_.ahead(ahead + 1).kind == Kind::colon &&
         tokens_.ahead(ahead + 2).kind == Kind::colon;
}

bool LpLogicReader::is_at_member() {
  return tokens_.current().kind == Kind::name && tokens_.ahead(1).kind == Kind::colon &&
         (tokens_.ahead(2).kind == Kind::number || tokens_.ahead(2).is_sign());
}

double LpLogicReader::read_signed_number(std::string_view what) {
  const double sign = tokens_.current().kind == Kind::minus ? -1 : 1;
  if (tokens_.current().is_sign()) tokens_.skip();
  const double value = number_in(input_, tokens_.current().text, what).value();
  tokens_.skip();
  return sign * value;
}

void LpLogicReader::read_set() {
  std::string name;
  if (tokens_.current().kind == Kind::name && !is_at_type_of_set(0) && tokens_.ahead(1).kind == Kind::colon) {
    name = tokens_.current().text;
    tokens_.skip(2);
  }
  const std::optional<std::size_t> type = type_of_set(tokens_.current().text);
  if (!is_at_type_of_set(0))
    input_.fail("an SOS constraint must be S1 :: or S2 ::, and then variables with weights, as in x:1 y:2");
  tokens_.skip(3);
  SpecialOrderedSet& set = collector_.add_set(name, *type);
  while (is_at_member()) {
    const Variable v = collector_.variable_named(tokens_.current().text);
    tokens_.skip(2);
    set.members.push_back({read_signed_number("weight"), v});
  }
}

void LpLogicReader::read_general_constraint() {
  std::string name;
  if (tokens_.current().kind == Kind::name && tokens_.ahead(1).kind == Kind::colon) {
    name = tokens_.current().text;
    tokens_.skip(2);
  }
  // Some of the functions that are refused have options in brackets first.
  const bool has_options = tokens_.current().text == "(";
  if (has_options) {
    while (tokens_.ahead(0).text != ")" && tokens_.ahead(1).kind != Kind::end_of_line) tokens_.skip();
    tokens_.skip();
  }
  if (tokens_.current().kind != Kind::name || tokens_.ahead(1).kind != Kind::equals)
    input_.fail("a general constraint must be a variable, = and a function, as in r = MAX ( x , y )");
  const std::string_view word = tokens_.ahead(2).text;
  GeneralConstraint& constraint =
      collector_.add_general_constraint(name, general_function_in(input_, word.substr(0, word.find('('))));
  if (has_options) input_.fail(std::string(constraint.name()) + " takes no options");
  // Brackets and commas can be parts of names.
  if (tokens_.ahead(3).text != "(")
    input_.fail("a general constraint needs blanks around its brackets and commas, as in r = MAX ( x , y )");
  constraint.result = collector_.variable_named(tokens_.current().text);
  tokens_.skip(4);
  do {
    read_argument(constraint);
  } while (tokens_.take(Kind::comma));
  if (tokens_.current().text != ")") input_.fail("a comma or ) must come here, with a blank before it");
  tokens_.skip();
}

void LpLogicReader::read_argument(GeneralConstraint& constraint) {
  if (tokens_.current().kind != Kind::name) return constraint.add_constant(read_signed_number("argument"));
  if (tokens_.current().text == ")") input_.fail("an argument must come here, and not )");
  constraint.arguments.push_back(collector_.variable_named(tokens_.current().text));
  tokens_.skip();
}

}  // namespace kiln
