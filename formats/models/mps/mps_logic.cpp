#include "formats/models/mps/mps_logic.hpp"

#include "formats/models/logical_words.hpp"

namespace kiln {

MpsLogicReader::Fault MpsLogicReader::read_indicator(const Words& words, std::optional<std::uint32_t> row) {
  if (words.size() != 4 || !is_word(words[0], "if"))
    return "an indicator must be IF, a row, a column and 0 or 1";
  if (!row || *row >= collector_.row_count()) return "there is no constraint " + quote(words[1]);
  const std::optional<Variable> bit = collector_.find_variable(words[2]);
  if (!bit) return "there is no column " + quote(words[2]);
  const ParsedNumber value = parse_number(words[3]);
  if (!value || (value.value != 0 && value.value != 1)) return "the value of an indicator must be 0 or 1";
  collector_.add_indicator(*row, {*bit, value.value == 1});
  return std::nullopt;
}

MpsLogicReader::Fault MpsLogicReader::read_line_of_set(Words words) {
  const std::string_view last = words.back();
  const std::size_t colon = last.rfind(':');
  if (colon != std::string_view::npos && parse_number(last.substr(colon + 1))) {
    words.back() = last.substr(0, colon);
    words.push_back(last.substr(colon + 1));
  }
  const bool may_be_member = set_ != nullptr && parse_number(words.back()) &&
                             (words.size() == 2 || (words.size() == 3 && words[0] == name_of_set_));
  const std::string_view column = may_be_member ? words[words.size() - 2] : "";
  if (const std::optional<Variable> v = may_be_member ? collector_.find_variable(column) : std::nullopt) {
    set_->members.push_back({parse_number(words.back()).value.value(), *v});
    return std::nullopt;
  }
  const std::optional<std::size_t> type = type_of_set(words[0]);
  if (!type && may_be_member) return "there is no column " + quote(column);
  if (!type || words.size() > 4)
    return "a line of an SOS constraint must be S1 or S2 and a name, or a column and its weight";
  const std::size_t at_name = words.size() > 2 && is_word(words[1], "sos") ? 2 : 1;
  name_of_set_ = at_name < words.size() ? words[at_name] : "";
  set_ = &collector_.add_set(name_of_set_, *type);
  return std::nullopt;
}

MpsLogicReader::Fault MpsLogicReader::read_line_of_general_constraint(const Words& words) {
  const std::optional<Variable> v = collector_.find_variable(words[0]);
  const ParsedNumber number = parse_number(words[0]);
  if (words.size() > 1 || (!v && !number)) {
    if (words.size() == 1 && general_ != nullptr && general_->arguments.empty())
      return "there is no column " + quote(words[0]);
    general_ = &collector_.add_general_constraint(words.size() > 1 ? words[1] : "",
                                                  general_function_in(input_, words[0]));
  } else if (general_ == nullptr) {
    return "a general constraint must begin with its function";
  } else if (general_->result == kNoVariable) {
    if (!v) return "the result of a general constraint must be a column";
    general_->result = *v;
  } else if (v) {
    general_->arguments.push_back(*v);
  } else {
    general_->add_constant(number.value.value());
  }
  return std::nullopt;
}

}  // namespace kiln
