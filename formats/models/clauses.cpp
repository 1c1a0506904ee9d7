#include "formats/models/clauses.hpp"

#include <fmt/format.h>

#include <algorithm>
#include "formats/models/model_collector.hpp"
#include "formats/models/words.hpp"

namespace kiln {
namespace {

constexpr std::size_t kClausesPreviewed = 1000;
// Each of them doubles the terms of its product.
constexpr std::size_t kMostLiteralsMultipliedOut = 8;

bool has_clause_header(std::string_view start, std::string_view kind) {
  const std::vector<Words> lines = first_lines(start, 1, "cC#");
  return !lines.empty() && lines[0].size() >= 2 && is_word(lines[0][0], "p") && is_word(lines[0][1], kind);
}

class ClauseReader {
 public:
  ClauseReader(const ModelReading& reading, bool is_weighted)
      : reading_(reading), input_(reading.input), collector_(reading), is_weighted_(is_weighted) {}

  ModelFile read() && {
    if (reading_.maximise.value_or(false))
      input_.fail_file("the weight of the unmet clauses is minimised, which meets the most; leave out --max");
    Words words;
    for (std::string_view line; input_.next_line(line);) {
      split_into_words(line, words);
      if (words.empty() || std::string_view("cC#").find(words[0][0]) != std::string_view::npos) continue;
      if (is_word(words[0], "p")) {
        read_header(words);
      } else if (words[0] == "%" && words.size() == 1) {
        has_ended_ = true;
      } else {
        for (const std::string_view word : words) read_word(word);
      }
    }
    check_counts();
    collector_.add_numbered_variables(std::max(highest_variable_, declared_variables_));
    for (Variable v = 0; v < collector_.size(); ++v) collector_.variable(v).make_binary();
    return std::move(collector_).finish(false);
  }

 private:
  void read_header(const Words& words) {
    if (declared_clauses_ || clauses_ > 0 || clause_line_ != 0)
      input_.fail("a header must come once, and first");
    is_weighted_ = words.size() > 1 && is_word(words[1], "wcnf");
    if (words.size() < 4 || words.size() > (is_weighted_ ? 5 : 4) ||
        (!is_weighted_ && !is_word(words[1], "cnf")))
      input_.fail("the header must be 'p cnf VARIABLES CLAUSES' or 'p wcnf VARIABLES CLAUSES [TOP]'");
    declared_variables_ = count_in(input_, words[2], "number of variables");
    declared_clauses_ = count_in(input_, words[3], "number of clauses");
    if (words.size() == 5) top_ = exact_number_in(input_, words[4], "top weight");
  }

  void read_word(std::string_view word) {
    // SATLIB's files end with a % and a 0.
    if (has_ended_ && word == "0") return;
    if (has_ended_) input_.fail(quote(word) + " comes after the % that ends the clauses");
    if (clause_line_ == 0) {
      clause_line_ = input_.line_number();
      if (is_weighted_) return read_weight(word);
    }
    const bool is_negated = word.starts_with('-');
    const std::optional<std::uint64_t> number =
        parse_count(word.substr(is_negated || word[0] == '+' ? 1 : 0));
    if (!number) input_.fail(quote(word) + " is not a literal; only plain clauses are read");
    if (*number == 0) return end_clause();
    if (*number > kMostVariables)
      input_.fail("variable " + quote(word) + " is beyond the limit of 100 million");
    highest_variable_ = std::max(highest_variable_, *number);
    literals_.emplace_back(*number - 1, is_negated);
  }

  void read_weight(std::string_view word) {
    weight_ = is_word(word, "h") ? top_ : exact_number_in(input_, word, "weight");
  }

  void end_clause() {
    std::sort(literals_.begin(), literals_.end());
    literals_.erase(std::unique(literals_.begin(), literals_.end()), literals_.end());
    if (weight_ >= top_) {
      add_row({1});
    } else if (literals_.size() <= 1) {
      collector_.add_term(ModelCollector::kObjective, weight_, {});
      add_literals(ModelCollector::kObjective, -weight_);
    } else if (weight_ < 0) {
      add_reward();
    } else {
      // A row's cost is one double. A weight with more digits is split between two rows.
      const double first = weight_.remainder() < 0 ? std::nextafter(weight_.value(), 0) : weight_.value();
      for (const double cost : {first, (weight_ - first).value()}) {
        if (cost > 0) add_row(RowLimits::soft(1, kInfinity, cost, 0));
      }
    }
    ++clauses_;
    clause_line_ = 0;
    literals_.clear();
  }

  // A row cannot have a negative cost. So the weight goes on the product that is 1 when every literal is
  // false, which is multiplied out.
  void add_reward() {
    std::vector<Variable> negated;
    std::vector<Variable> plain;
    for (const auto& [v, is_negated] : literals_) (is_negated ? negated : plain).push_back(v);
    if (plain.size() > kMostLiteralsMultipliedOut) {
      input_.fail(
          fmt::format("a clause with a negative weight may have at most {} literals that are not negated",
                      kMostLiteralsMultipliedOut));
    }
    collector_.add_product_of_literals(ModelCollector::kObjective, weight_, negated, plain);
  }

  void add_row(const RowLimits& limits) { add_literals(collector_.add_row("", limits, clause_line_), 1); }

  // A negated literal is 1 - x.
  void add_literals(std::uint32_t row, Energy factor) {
    double negated = 0;
    for (const auto& [v, is_negated] : literals_) {
      collector_.add_term(row, is_negated ? -factor : factor, {v});
      negated += is_negated ? 1 : 0;
    }
    collector_.add_term(row, factor.times(negated), {});
  }

  void check_counts() {
    if (clause_line_ != 0) {
      if (declared_clauses_ != clauses_ + 1)
        input_.fail("the last clause does not end with 0; the file may have been cut short");
      reading_.warnings.add("the last clause does not end with 0, and is taken as it is", input_.place());
      end_clause();
    }
    if (!declared_clauses_) {
      if (clauses_ == 0) input_.fail_file("it has neither a header nor a clause");
      return;
    }
    if (clauses_ < *declared_clauses_) {
      input_.fail(
          fmt::format("the header promises {} clauses, but there are {}; the file may have been cut short",
                      *declared_clauses_, clauses_));
    }
    if (clauses_ > *declared_clauses_ || highest_variable_ > declared_variables_)
      reading_.warnings.add("there are more clauses or variables than the header says; all are read",
                            input_.name());
  }

  const ModelReading& reading_;
  TextInput& input_;
  ModelCollector collector_;
  bool is_weighted_;
  bool has_ended_ = false;
  std::uint64_t declared_variables_ = 0;
  std::optional<std::uint64_t> declared_clauses_;
  Energy top_ = kInfinity;  // A clause of this weight or more is hard.
  std::uint64_t highest_variable_ = 0;
  std::uint64_t clauses_ = 0;

  // The clause in hand. Its line is 0 between clauses.
  std::size_t clause_line_ = 0;
  Energy weight_ = 1;
  std::vector<std::pair<Variable, bool>> literals_;
};

}  // namespace

bool starts_as_cnf(std::string_view start) { return has_clause_header(start, "cnf"); }

// The form of 2022 has no header. It differs from a list of entries by an h, or by a negative second number.
bool starts_as_wcnf(std::string_view start) {
  if (has_clause_header(start, "wcnf")) return true;
  for (const Words& words : first_lines(start, kClausesPreviewed, "cC#")) {
    if (words.size() < 3 || words.back() != "0") return false;
    if (is_word(words[0], "h")) return true;
    if (!parse_count(words[0].substr(words[0].starts_with('-') ? 1 : 0))) return false;
    if (words[1].starts_with('-')) return true;
  }
  return false;
}

ModelFile read_cnf(const ModelReading& reading) { return ClauseReader(reading, false).read(); }
ModelFile read_wcnf(const ModelReading& reading) { return ClauseReader(reading, true).read(); }

}  // namespace kiln
