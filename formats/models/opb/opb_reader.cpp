#include <fmt/format.h>

#include <algorithm>
#include "formats/models/model_collector.hpp"
#include "formats/models/opb/opb.hpp"
#include "formats/models/words.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

// Each ~x is multiplied out as 1 - x, which doubles the terms of its product. This is the most in one
// product.
constexpr std::size_t kMostNegatedInProduct = 16;
// The factors that all of that may give in any file.
constexpr std::size_t kFactorsAllowedAtFirst = 10'000'000;
// The further factors that each literal of the file allows.
constexpr std::size_t kFactorsAllowedPerLiteral = 32;

// The 7 of x7.
std::optional<std::uint64_t> opb_number_of(std::string_view name) {
  const bool has_leading_zero = name.size() > 2 && name[1] == '0';
  return is_word(name.substr(0, 1), "x") && !has_leading_zero ? parse_count(name.substr(1)) : std::nullopt;
}

bool ends_opb_word(char c) {
  return is_blank(c) || std::string_view(";:<>=+-*~").find(c) != std::string_view::npos;
}

class OpbReader {
 public:
  explicit OpbReader(const ModelReading& reading)
      : reading_(reading), input_(reading.input), collector_(reading) {}

  ModelFile read() && {
    for (std::string_view line; input_.next_line(line);) {
      line = trim(line);
      line.starts_with('*') ? read_comment(line.substr(1)) : read_statements(line);
    }
    if (state_ != State::between)
      input_.fail("the last statement lacks its ';'; the file may have been cut short");
    if (!has_objective_ && collector_.row_count() == 0 && !declared_rows_)
      input_.fail_file("it has neither an objective nor a row");
    if (collector_.row_count() < declared_rows_) {
      input_.fail(
          fmt::format("the header promises {} rows, but there are {}; the file may have been cut short",
                      *declared_rows_, collector_.row_count()));
    }
    if (declared_rows_ && collector_.row_count() > *declared_rows_)
      reading_.warnings.add("there are more rows than the header says; all are read", input_.name());
    std::vector<Variable> order = order_by_number();
    for (Variable v = 0; v < collector_.size(); ++v) collector_.variable(v).make_binary();
    return std::move(collector_).finish(maximises_, std::move(order));
  }

 private:
  enum class State { between, in_sum, before_right_side, after_right_side };

  void read_comment(std::string_view comment) {
    collector_.read_comment(comment);
    if (has_objective_ || collector_.row_count() > 0) return;
    const std::string lower = lower_case(comment);
    const auto count_after = [&](std::string_view key) -> std::optional<std::uint64_t> {
      const std::size_t at = lower.find(key);
      if (at == std::string::npos) return std::nullopt;
      const std::string_view rest = trim(std::string_view(lower).substr(at + key.size()));
      return parse_count(rest.substr(0, rest.find_first_of(" \t")));
    };
    if (!trim(lower).starts_with("#variable=")) return;
    declared_variables_ = count_after("#variable=").value_or(0);
    declared_rows_ = count_after("#constraint=");
  }

  void read_statements(std::string_view line) {
    for (; !line.empty(); line = trim(line)) {
      const char first = line[0];
      std::size_t length = 1;
      if (first == ';') {
        end_statement();
      } else if (first == '<' || first == '>' || first == '=') {
        length = std::min(line.find_first_not_of("<>="), line.size());
        read_relation(line.substr(0, length));
      } else if (first == '+' || first == '-') {
        read_sign(first);
      } else if (first == '[') {
        input_.fail("soft rows, as WBO files have them, are not read");
      } else if (first == '*' && coefficient_) {
        // The oldest files write 3*x1.
      } else {
        while (length < line.size() && (!ends_opb_word(line[length]) || is_in_exponent(line, length)))
          ++length;
        const bool is_label = trim(line.substr(length)).starts_with(':');
        is_label ? read_label(line.substr(0, length)) : read_word(line.substr(0, length));
        if (is_label) length = line.find(':', length) + 1;
      }
      line.remove_prefix(length);
    }
  }

  static bool is_in_exponent(std::string_view word, std::size_t at) {
    return is_digit(word[0]) && (word[at] == '+' || word[at] == '-') && is_word(word.substr(at - 1, 1), "e");
  }

  void read_label(std::string_view label) {
    if (is_word(label, "soft")) input_.fail("soft rows, as WBO files have them, are not read");
    if (!is_word(label, "min") && !is_word(label, "max"))
      input_.fail(quote(label) + " is neither min nor max, and OPB has no other labels");
    if (state_ != State::between) input_.fail("the statement before " + quote(label) + " lacks its ';'");
    if (std::exchange(has_objective_, true)) input_.fail("there is a second objective");
    maximises_ = is_word(label, "max");
    row_ = ModelCollector::kObjective;
    state_ = State::in_sum;
  }

  void begin_row_if_between() {
    if (state_ == State::after_right_side) input_.fail("a ';' must follow the right side");
    if (state_ != State::between) return;
    row_ = collector_.add_row("", {});
    state_ = State::in_sum;
  }

  void read_sign(char sign) {
    begin_row_if_between();
    if (sign_) input_.fail("two signs follow each other");
    end_term();
    sign_ = sign == '-' ? -1 : 1;
  }

  void read_word(std::string_view word) {
    begin_row_if_between();
    if (is_digit(word[0]) || word[0] == '.') return read_number(word);
    const bool is_negated = word[0] == '~';
    const std::string_view name = word.substr(is_negated ? 1 : 0);
    if (name.empty() || !(is_letter(name[0]) || name[0] == '_'))
      input_.fail(quote(word) + " is neither a number nor a literal");
    if (state_ != State::in_sum) input_.fail("the right side must be a number, and not " + quote(word));
    if (!coefficient_) input_.fail(quote(word) + " lacks its coefficient");
    (is_negated ? negated_ : plain_).push_back(collector_.variable_named(name));
    factors_allowed_ += kFactorsAllowedPerLiteral;
  }

  void read_number(std::string_view word) {
    const Energy number = exact_number_in(input_, word, "coefficient").times(sign_.value_or(1));
    if (coefficient_ && plain_.empty() && negated_.empty()) input_.fail("two numbers follow each other");
    sign_.reset();
    end_term();
    if (state_ == State::in_sum) {
      coefficient_ = number;
      return;
    }
    RowLimits& limits = collector_.limits(row_);
    if (relation_ != '<') limits.lower = number;
    if (relation_ != '>') limits.upper = number;
    state_ = State::after_right_side;
  }

  void read_relation(std::string_view relation) {
    begin_row_if_between();
    if (relation != ">=" && relation != "<=" && relation != "=")
      input_.fail(quote(relation) + " is none of >=, <= and =");
    if (row_ == ModelCollector::kObjective) input_.fail("the objective lacks its ';'");
    if (state_ != State::in_sum || sign_) input_.fail("a number is missing before " + quote(relation));
    end_term();
    relation_ = relation[0];
    state_ = State::before_right_side;
  }

  void end_statement() {
    const bool is_objective = state_ == State::in_sum && row_ == ModelCollector::kObjective;
    if (sign_ || (!is_objective && state_ != State::after_right_side))
      input_.fail("the statement is not complete at its ';'");
    end_term();
    state_ = State::between;
  }

  void end_term() {
    if (!coefficient_) return;
    const std::size_t factors = (plain_.size() + negated_.size())
                                << std::min(negated_.size(), kMostNegatedInProduct);
    if (negated_.size() > kMostNegatedInProduct || factors > factors_allowed_)
      input_.fail(
          "the products have more negated literals than can be multiplied out; the limit is 16 in one");
    factors_allowed_ -= factors;
    collector_.add_product_of_literals(row_, *coefficient_, plain_, negated_);
    coefficient_.reset();
    plain_.clear();
    negated_.clear();
  }

  // If all are called x1, x2 and so on, they go in that order, and a number that is not used is a variable
  // too.
  std::vector<Variable> order_by_number() {
    std::uint64_t lowest = 1;
    std::uint64_t highest = declared_variables_;
    const char letter = collector_.size() > 0 ? collector_.variable(0).name[0] : 'x';
    for (Variable v = 0; v < collector_.size(); ++v) {
      const std::string& name = collector_.variable(v).name;
      const std::optional<std::uint64_t> number = opb_number_of(name);
      if (!number || name[0] != letter) return {};
      lowest = std::min(lowest, *number);
      highest = std::max(highest, *number);
    }
    collector_.check_declared(highest, "variables");
    // A file that counts from 0 has one number fewer.
    if (lowest == 0 && highest > 0 && highest == declared_variables_ &&
        !collector_.find_variable(letter + std::to_string(highest)))
      --highest;
    std::vector<Variable> order;
    for (std::uint64_t number = lowest; number <= highest; ++number)
      order.push_back(collector_.variable_named(letter + std::to_string(number)));
    return order;
  }

  const ModelReading& reading_;
  TextInput& input_;
  ModelCollector collector_;
  std::uint64_t declared_variables_ = 0;
  std::optional<std::uint64_t> declared_rows_;
  bool has_objective_ = false;
  bool maximises_ = false;
  std::size_t factors_allowed_ = kFactorsAllowedAtFirst;

  // The statement in hand, and its last term.
  State state_ = State::between;
  std::uint32_t row_ = 0;
  char relation_ = '=';
  std::optional<double> sign_;
  std::optional<Energy> coefficient_;
  std::vector<Variable> plain_;
  std::vector<Variable> negated_;
};

}  // namespace

bool starts_as_opb(std::string_view start) {
  const std::vector<Words> first = first_lines(start, 1, "");
  if (!first.empty() && first[0].size() > 1 && first[0][0] == "*" &&
      is_word(first[0][1].substr(0, 10), "#variable="))
    return true;
  const std::vector<Words> lines = first_lines(start, 1, "*");
  if (lines.empty()) return false;
  Words words = lines[0];
  const bool has_label = is_word(words[0].substr(0, 4), "min:") || is_word(words[0].substr(0, 4), "max:");
  if (has_label) words[0].remove_prefix(4);
  if (words[0].empty()) words.erase(words.begin());
  if (words.size() < 2) return has_label && !words.empty() && words[0] == ";";
  const std::string_view literal = trim(words[1], "~;");
  const auto mentions = [&](char c) { return start.find(c) != std::string_view::npos; };
  return parse_number(words[0]) && opb_number_of(literal) && (has_label || (mentions('=') && mentions(';')));
}

ModelFile read_opb(const ModelReading& reading) { return OpbReader(reading).read(); }

}  // namespace kiln
