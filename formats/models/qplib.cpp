#include "formats/models/qplib.hpp"

#include <fmt/format.h>

#include <map>
#include <unordered_set>

#include "formats/models/model_collector.hpp"
#include "formats/models/words.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

constexpr std::string_view kQplibCommentMarks = "!%#";

// The kinds of the objective, of the variables and of the rows.
bool is_qplib_type(std::string_view word) {
  const std::string type = lower_case(word);
  const auto is_among = [](char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
  };
  return type.size() == 3 && is_among(type[0], "ldcq") && is_among(type[1], "cbmig") &&
         is_among(type[2], "nbldcq");
}

bool is_qplib_sense(std::string_view word) { return is_word(word, "minimize") || is_word(word, "maximize"); }

// A vector, as a default and the entries that differ from it.
struct SparseVector {
  Energy usual;
  std::map<std::uint32_t, Energy> others;

  [[nodiscard]] Energy operator[](std::uint32_t k) const {
    const auto found = others.find(k);
    return found == others.end() ? usual : found->second;
  }
};

class QplibReader {
 public:
  explicit QplibReader(const ModelReading& reading) : input_(reading.input), collector_(reading) {}

  ModelFile read() && {
    read_heading();
    if (type_[0] != 'l') read_terms("quadratic terms in the objective", false, 2);
    const SparseVector costs = read_vector("linear coefficient", variables_);
    collector_.add_term(ModelCollector::kObjective, number_in(input_, next("the constant")[0], "constant"),
                        {});
    if (has_rows() && type_[2] != 'l') read_terms("quadratic terms in the rows", true, 2);
    if (has_rows()) read_terms("linear terms in the rows", true, 1);
    infinity_ = bound_in(next("the value for infinity")[0], "value for infinity");
    if (!(infinity_ > 0)) input_.fail("the value for infinity must be positive");
    if (has_rows()) read_rows();
    for (const auto& [v, cost] : costs.others) collector_.add_term(ModelCollector::kObjective, cost, {v});
    read_variables();
    for (Variable v = 0; v < variables_; ++v) {
      if (!costs.others.contains(v)) collector_.add_term(ModelCollector::kObjective, costs.usual, {v});
    }
    read_vector("starting value", variables_);
    if (has_rows()) read_vector("starting dual value of a row", rows_);
    read_vector("starting dual value of a bound", variables_);
    read_names();
    if (has_next()) input_.fail(quote(words_[0]) + " comes after the last part of a QPLIB file");
    return std::move(collector_).finish(maximises_);
  }

 private:
  [[nodiscard]] bool has_rows() const { return type_[2] != 'n' && type_[2] != 'b'; }

  bool has_next() {
    for (std::string_view line; input_.next_line(line);) {
      split_into_words(line, words_);
      if (!words_.empty() && kQplibCommentMarks.find(words_[0][0]) == std::string_view::npos) return true;
    }
    words_.clear();
    return false;
  }

  // Any text may follow a line's fields. A further number is a sign that the parts are out of step.
  const Words& next(std::string_view what, std::size_t fields = 1) {
    if (!has_next()) input_.fail(fmt::format("the file ends before {}; it may have been cut short", what));
    if (words_.size() < fields || (words_.size() > fields && parse_number(words_[fields])))
      input_.fail(fmt::format("{} must have {} on its line", what,
                              fields == 1 ? "one field" : fmt::format("{} fields", fields)));
    return words_;
  }

  std::uint64_t read_count(const std::string& what) {
    return count_in(input_, next("the number of " + what)[0], "number of " + what);
  }

  [[nodiscard]] std::uint32_t index_in(std::string_view word, std::uint64_t count) const {
    const std::uint64_t index = count_in(input_, word, "index");
    if (index < 1 || index > count)
      input_.fail(fmt::format("the index {} is not from 1 to {}", index, count));
    return static_cast<std::uint32_t>(index - 1);
  }

  [[nodiscard]] Energy bound_in(std::string_view word, std::string_view what) const {
    const std::optional<Energy> bound = parse_bound(word);
    if (!bound) input_.fail(fmt::format("the {} {} is not a number", what, quote(word)));
    return *bound >= infinity_ ? kInfinity : *bound < 0 && -bound->value() >= infinity_ ? -kInfinity : *bound;
  }

  void read_heading() {
    if (!has_next()) input_.fail_file("it is empty");
    type_ = lower_case(next("the problem's type")[0]);
    if (!is_qplib_type(type_)) input_.fail(quote(words_[0]) + " is not a type of problem, such as QBL");
    if (!is_qplib_sense(next("the sense")[0]))
      input_.fail(quote(words_[0]) + " is neither minimize nor maximize");
    maximises_ = is_word(words_[0], "maximize");
    variables_ = read_count("variables");
    if (has_rows()) rows_ = read_count("rows");
    if (std::max(variables_, rows_) > kMostVariables) input_.fail("that is beyond the limit of 100 million");
  }

  // An entry i j v adds half of v, on the diagonal and off it.
  void read_terms(const std::string& what, bool has_row, std::size_t degree) {
    const std::string one = "one of the " + what;
    const std::size_t first = has_row ? 1 : 0;
    std::vector<Variable> factors(degree);
    for (std::uint64_t left = read_count(what); left > 0; --left) {
      const Words& words = next(one, first + degree + 1);
      for (std::size_t k = 0; k < degree; ++k) factors[k] = index_in(words[first + k], variables_);
      collector_.add_term(
          has_row ? index_in(words[0], rows_) : ModelCollector::kObjective,
          number_in(input_, words[first + degree], "coefficient").times(degree == 2 ? 0.5 : 1), factors);
    }
  }

  SparseVector read_bounds(const std::string& what, std::uint64_t size) {
    return read_vector(what, size, true);
  }

  SparseVector read_vector(const std::string& what, std::uint64_t size, bool holds_bounds = false) {
    const auto value_in = [&](std::string_view word) {
      return holds_bounds ? bound_in(word, what) : number_in(input_, word, what);
    };
    SparseVector vector{value_in(next("the default " + what)[0]), {}};
    const std::string one = "a " + what;
    for (std::uint64_t left = read_count("other values of " + one); left > 0; --left) {
      const Words& words = next(one, 2);
      if (!vector.others.emplace(index_in(words[0], size), value_in(words[1])).second)
        input_.fail(fmt::format("the index {} comes twice", words[0]));
    }
    return vector;
  }

  void read_rows() {
    const SparseVector lower = read_bounds("lower bound of a row", rows_);
    const SparseVector upper = read_bounds("upper bound of a row", rows_);
    collector_.check_declared(rows_, "rows");
    for (std::uint32_t k = 0; k < rows_; ++k) collector_.add_row(std::to_string(k + 1), {lower[k], upper[k]});
  }

  void read_variables() {
    constexpr double kReal = 0;
    constexpr double kInteger = 1;
    constexpr double kBinary = 2;
    const char kind = type_[1];
    const SparseVector lower =
        kind == 'b' ? SparseVector{0, {}} : read_bounds("lower bound of a variable", variables_);
    const SparseVector upper =
        kind == 'b' ? SparseVector{1, {}} : read_bounds("upper bound of a variable", variables_);
    const SparseVector types = kind == 'm' || kind == 'g' ? read_vector("type of a variable", variables_)
                                                          : SparseVector{kind == 'c' ? kReal : kInteger, {}};
    collector_.add_numbered_variables(variables_);
    for (Variable v = 0; v < variables_; ++v) {
      ModelCollector::DeclaredVariable& variable = collector_.variable(v);
      const Energy type = types[v];
      if (type != kReal && type != kInteger && type != kBinary)
        input_.fail("a variable's type is not 0, 1 or 2");
      variable.lower = lower[v].value();
      variable.upper = upper[v].value();
      variable.is_integer = type != kReal;
      if (type == kBinary) variable.make_binary();
    }
  }

  void read_names() {
    for (std::uint64_t left = read_count("names of variables"); left > 0; --left) {
      const Words& words = next("a variable's name", 2);
      collector_.variable(index_in(words[0], variables_)).name = words[1];
    }
    std::unordered_set<std::string_view> names;
    for (Variable v = 0; v < variables_; ++v) {
      const std::string& name = collector_.variable(v).name;
      if (!names.insert(name).second) input_.fail("two variables are called " + quote(name));
    }
    // Some files without rows end here.
    if (!has_next() && !has_rows()) return;
    if (words_.empty() || !parse_count(words_[0])) input_.fail("the number of names of rows is missing");
    for (std::uint64_t left = *parse_count(words_[0]); left > 0; --left) {
      const Words& words = next("a row's name", 2);
      collector_.name_row(index_in(words[0], rows_), words[1]);
    }
  }

  TextInput& input_;
  ModelCollector collector_;
  Words words_;
  std::string type_;
  bool maximises_ = false;
  std::uint64_t variables_ = 0;
  std::uint64_t rows_ = 0;
  Energy infinity_ = kInfinity;
};

}  // namespace

bool starts_as_qplib(std::string_view start) {
  const std::vector<Words> lines = first_lines(start, 3, kQplibCommentMarks);
  return lines.size() == 3 && is_qplib_type(lines[1][0]) && is_qplib_sense(lines[2][0]);
}

ModelFile read_qplib(const ModelReading& reading) { return QplibReader(reading).read(); }

}  // namespace kiln
