#include <fmt/format.h>

#include <algorithm>

#include "formats/models/mps/mps.hpp"
#include "formats/models/mps/mps_logic.hpp"
#include "formats/models/mps/objective_matrix.hpp"
#include "formats/models/words.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

enum class MpsSection {
  name,
  sense,
  objective_name,
  rows,
  columns,
  right_sides,
  ranges,
  bounds,
  objective_triangle,
  objective_matrix,
  row_matrix,
  sets,
  indicators,
  general,
  unsupported,
  end
};

struct MpsKeyword {
  std::string_view word;
  MpsSection section;
  bool takes_argument = false;
  std::string_view content{};  // What a section that is not supported holds.
};

constexpr MpsKeyword kMpsKeywords[] = {
    {"name", MpsSection::name, true},
    {"objsense", MpsSection::sense, true},
    {"objsens", MpsSection::sense, true},
    {"objname", MpsSection::objective_name, true},
    {"rows", MpsSection::rows},
    {"lazycons", MpsSection::rows, true},
    {"usercuts", MpsSection::rows},
    {"columns", MpsSection::columns},
    {"rhs", MpsSection::right_sides},
    {"ranges", MpsSection::ranges},
    {"bounds", MpsSection::bounds},
    {"quadobj", MpsSection::objective_triangle},
    {"qsection", MpsSection::objective_triangle, true},
    {"qmatrix", MpsSection::objective_matrix},
    {"qcmatrix", MpsSection::row_matrix, true},
    {"sos", MpsSection::sets},
    {"sets", MpsSection::sets},
    {"indicators", MpsSection::indicators},
    {"gencons", MpsSection::general},
    {"pwlobj", MpsSection::unsupported, false, "piecewise-linear objectives"},
    {"csection", MpsSection::unsupported, true, "cones"},
    {"endata", MpsSection::end},
};

const MpsKeyword* mps_keyword(std::string_view word) {
  const auto* keyword =
      std::ranges::find_if(kMpsKeywords, [&](const MpsKeyword& known) { return is_word(word, known.word); });
  return keyword != std::end(kMpsKeywords) ? keyword : nullptr;
}

// In the fixed form, whose names may hold blanks: where each field begins, and its width.
constexpr std::pair<std::size_t, std::size_t> kFixedFields[] = {{1, 2},   {4, 8},  {14, 8},
                                                                {24, 12}, {39, 8}, {49, 12}};

// Nothing unless all that lies between the fields is blank.
std::optional<Words> fixed_fields_of(std::string_view line) {
  Words fields;
  std::size_t end = 0;
  const auto part = [&](std::size_t start, std::size_t length) {
    return trim(line.substr(std::min(start, line.size()), length));
  };
  for (const auto& [start, width] : kFixedFields) {
    if (!part(end, start - end).empty()) return std::nullopt;
    if (!part(start, width).empty()) fields.push_back(part(start, width));
    end = start + width;
  }
  return part(end, line.size()).empty() ? std::optional(fields) : std::nullopt;
}

class MpsReader {
 public:
  explicit MpsReader(const ModelReading& reading)
      : reading_(reading), input_(reading.input), collector_(reading) {}

  ModelFile read() && {
    Words words;
    for (std::string_view line; input_.next_line(line);) {
      split_into_words(line, words);
      if (words.empty()) continue;
      if (words[0].starts_with('*') && (line[0] == '*' || words[0] == "*")) {
        read_comment(trim(line).substr(1));
      } else if (is_in(MpsSection::end)) {
        skip_after_end(line, words);
      } else if (!read_heading(line, words)) {
        read_in_either_form(line, words);
      }
    }
    if (!is_in(MpsSection::end)) input_.fail("the file ends without ENDATA; it may have been cut short");
    if (!objective_name_.empty() && !has_objective_)
      input_.fail_file("no row of type N is called " + quote(objective_name_));
    set_limits();
    set_default_bounds();
    return std::move(collector_).finish(maximises_.value_or(comment_maximises_));
  }

 private:
  // What is wrong with a line, if anything. A line that is wrong has changed nothing.
  using Fault = std::optional<std::string>;
  // In place of the number of a row of type N that is not the objective.
  static constexpr std::uint32_t kFreeRow = ModelCollector::kObjective - 1;

  struct DeclaredRow {
    char type;
    std::optional<Energy> right_side{};
    std::optional<Energy> range{};
  };
  struct RowValue {
    std::uint32_t row;
    Energy value;
  };
  struct BoundsGiven {
    bool has_any = false;
    bool has_lower = false;
  };

  [[nodiscard]] bool is_in(MpsSection section) const {
    return keyword_ != nullptr && keyword_->section == section;
  }

  // PuLP gives the sense only in a comment.
  void read_comment(std::string_view comment) {
    if (is_word(trim(comment), "sense:maximize")) comment_maximises_ = true;
    collector_.read_comment(comment);
  }

  // MIPLIB 3 has advice on branching there. More of the model, or another one, must not be lost in silence.
  void skip_after_end(std::string_view line, const Words& words) {
    if (!is_blank(line[0]) && mps_keyword(words[0]) != nullptr)
      input_.fail(quote(words[0]) + " comes after ENDATA");
    if (!std::exchange(has_text_after_end_, true))
      reading_.warnings.add("the text after ENDATA is left out", input_.place());
  }

  bool read_heading(std::string_view line, const Words& words) {
    if (is_blank(line[0]) && is_in(MpsSection::general) && collector_.find_variable(words[0])) return false;
    // Nearly all lines are data, and those are indented.
    if (is_blank(line[0]) && words.size() > 2 && keyword_ != nullptr) return false;
    const MpsKeyword* keyword = mps_keyword(words[0]);
    if (keyword == nullptr) return false;
    if (words.size() > 1 && (!keyword->takes_argument || (keyword->section == MpsSection::name &&
                                                          keyword_ != nullptr && !row_of_name_.empty())))
      return false;
    if (is_in(MpsSection::objective_triangle) || is_in(MpsSection::objective_matrix))
      objective_matrix_.move_to(collector_, is_in(MpsSection::objective_triangle), reading_);
    keyword_ = keyword;
    set_name_.reset();
    if (words.size() > 1 || is_in(MpsSection::row_matrix))
      read_argument(trim(trim(line).substr(words[0].size())));
    return true;
  }

  void read_argument(std::string_view argument) {
    if (is_in(MpsSection::name) || is_in(MpsSection::unsupported)) return;
    // Gurobi says how lazy its lazy constraints are, which changes nothing of what they mean.
    if (is_in(MpsSection::rows)) {
      if (!parse_number(argument)) input_.fail(quote(argument) + " is not a level of laziness");
      return;
    }
    if (is_in(MpsSection::sense) || is_in(MpsSection::objective_name)) {
      if (const Fault fault = read_data({argument})) input_.fail(*fault);
      return;
    }
    const std::optional<std::uint32_t> row = find_row(argument);
    if (!row) input_.fail("there is no row " + quote(argument));
    // Programs disagree on whether such a matrix is halved.
    if (is_in(MpsSection::row_matrix) == (*row == ModelCollector::kObjective))
      input_.fail("QSECTION is read for the objective, and QCMATRIX for the other rows");
    matrix_row_ = *row;
  }

  void read_in_either_form(std::string_view line, Words& words) {
    const auto comment =
        std::find_if(words.begin() + std::min<std::size_t>(words.size(), 2), words.end(),
                     [&](std::string_view word) { return word[0] == '$' && !is_name(word); });
    words.erase(comment, words.end());
    const Fault fault = read_data(words);
    if (!fault) return;
    const std::optional<Words> fields = fixed_fields_of(line);
    if (fields && *fields != words && !read_data(*fields)) return;
    if (fields && continues_column(line, *fields)) return;
    if (is_in(MpsSection::bounds) && !read_bound(words, true)) return;
    const bool may_be_heading = !is_blank(line[0]) && words.size() <= 2 && !is_in(MpsSection::unsupported);
    input_.fail(may_be_heading ? quote(words[0]) + " is not a section that Kiln knows" : *fault);
  }

  // In the fixed form, a blank name stands for that of the line before.
  bool continues_column(std::string_view line, Words fields) {
    if (!is_in(MpsSection::columns) || column_ == kNoVariable ||
        !trim(line.substr(0, kFixedFields[2].first)).empty())
      return false;
    fields.insert(fields.begin(), collector_.variable(column_).name);
    return !read_column(fields);
  }

  [[nodiscard]] bool is_name(std::string_view word) const {
    return find_row(word) || collector_.find_variable(word);
  }

  Fault read_data(const Words& words) {
    if (keyword_ == nullptr) return "an MPS file must begin with NAME or ROWS";
    switch (keyword_->section) {
      case MpsSection::sense:
        return read_sense(words);
      case MpsSection::objective_name:
        if (words.size() != 1 || !row_of_name_.empty()) return "OBJNAME must give one name, before ROWS";
        objective_name_ = words[0];
        return std::nullopt;
      case MpsSection::rows:
        return read_row(words);
      case MpsSection::columns:
        return read_column(words);
      case MpsSection::right_sides:
      case MpsSection::ranges:
        return read_row_values(words);
      case MpsSection::bounds:
        return read_bound(words);
      case MpsSection::sets:
        return logic_.read_line_of_set(words);
      case MpsSection::indicators:
        return logic_.read_indicator(words, find_row(words.size() > 1 ? words[1] : ""));
      case MpsSection::general:
        return logic_.read_line_of_general_constraint(words);
      case MpsSection::unsupported:
        return std::string(keyword_->content) + " are not supported";
      case MpsSection::name:
        return quote(words[0]) + " is in no section";
      default:
        return read_matrix_entry(words);
    }
  }

  Fault read_sense(const Words& words) {
    const std::string sense = lower_case(words[0]);
    const bool is_maximum = sense == "max" || sense == "maximize" || sense == "maximise";
    if (words.size() > 1 || (!is_maximum && sense != "min" && sense != "minimize" && sense != "minimise"))
      return "the sense must be MIN or MAX";
    maximises_ = is_maximum;
    return std::nullopt;
  }

  [[nodiscard]] std::optional<std::uint32_t> find_row(std::string_view name) const {
    return row_of_name_.find(name);
  }

  Fault read_row(const Words& words) {
    const std::string type = lower_case(words[0]);
    if (words.size() != 2 || (type != "n" && type != "l" && type != "g" && type != "e"))
      return "a line of ROWS must be N, L, G or E, and a name";
    if (find_row(words[1])) return "two rows are called " + quote(words[1]);
    std::uint32_t row = kFreeRow;
    if (type != "n") {
      row = collector_.add_row(words[1], {});
      rows_.push_back({type[0]});
      last_columns_.push_back(kNoVariable);
    } else if (!has_objective_ && (objective_name_.empty() || objective_name_ == words[1])) {
      has_objective_ = true;
      row = ModelCollector::kObjective;
    } else {
      reading_.warnings.add("a further row of type N bounds nothing, and is left out", input_.place());
    }
    row_of_name_.add(words[1], row);
    return std::nullopt;
  }

  // Fills row_values_ from pairs of a row and a number.
  Fault read_pairs(std::span<const std::string_view> words) {
    if (words.size() != 2 && words.size() != 4)
      return "the line must end with one or two pairs of a row and a number";
    row_values_.clear();
    for (std::size_t at = 0; at < words.size(); at += 2) {
      const std::optional<std::uint32_t> row = find_row(words[at]);
      if (!row) return "there is no row " + quote(words[at]);
      const ParsedNumber number = parse_number(words[at + 1]);
      const bool is_bound = !is_in(MpsSection::columns) && *row != ModelCollector::kObjective;
      const std::optional<Energy> bound = is_bound ? parse_bound(words[at + 1]) : std::nullopt;
      if (!number && !bound) return fmt::format("{} {}", quote(words[at + 1]), number.fault);
      if (*row != kFreeRow) row_values_.push_back({*row, bound.value_or(number.value)});
    }
    return std::nullopt;
  }

  DeclaredRow& declared(std::uint32_t row) {
    return row == ModelCollector::kObjective ? objective_ : rows_[row];
  }

  Fault read_column(const Words& words) {
    if (words.size() >= 3 && is_word(words[words.size() - 2], "'marker'")) {
      if (!is_word(words.back(), "'intorg'") && !is_word(words.back(), "'intend'"))
        return "only the markers INTORG and INTEND are supported; give SOS constraints in a section SOS";
      is_in_integers_ = is_word(words.back(), "'intorg'");
      return std::nullopt;
    }
    if (Fault fault = read_pairs(std::span(words).subspan(1))) return fault;
    if (column_ == kNoVariable || collector_.variable(column_).name != words[0])
      column_ = collector_.variable_named(words[0]);
    collector_.variable(column_).is_integer |= is_in_integers_;
    for (const auto& [row, value] : row_values_) {
      if (std::exchange(last_columns_[row == ModelCollector::kObjective ? 0 : row + 1], column_) == column_)
        reading_.warnings.add("a column has two entries in one row, and they add", input_.place());
      collector_.add_term(row, value, {column_});
    }
    return std::nullopt;
  }

  // A file may hold several sets of right sides, ranges or bounds, for a solver's user to choose from.
  Fault check_set(std::string_view name) {
    if (!set_name_) set_name_ = name;
    if (*set_name_ == name || name.empty()) return std::nullopt;
    return fmt::format("the section has two sets, {} and {}; keep one", quote(*set_name_), quote(name));
  }

  Fault read_row_values(const Words& words) {
    const std::size_t first = words.size() % 2;
    if (Fault fault = read_pairs(std::span(words).subspan(first))) return fault;
    if (Fault fault = check_set(first == 1 ? words[0] : "")) return fault;
    for (const auto& [row, value] : row_values_) {
      if (row == ModelCollector::kObjective && is_in(MpsSection::ranges))
        input_.fail("the objective cannot have a range");
      std::optional<Energy>& place =
          is_in(MpsSection::ranges) ? declared(row).range : declared(row).right_side;
      if (std::exchange(place, value)) input_.fail("a row has two values in this section");
    }
    return std::nullopt;
  }

  // OR-Tools names a variable that is in no row only here.
  Fault read_bound(const Words& words, bool may_add_column = false) {
    const std::string type = lower_case(words[0]);
    const bool needs_value = type == "up" || type == "lo" || type == "fx" || type == "li" || type == "ui" ||
                             type == "sc" || type == "si";
    if (!needs_value && type != "fr" && type != "mi" && type != "pl" && type != "bv")
      return quote(words[0]) + " is not a type of bound";
    if (words.size() < (needs_value ? 3 : 2) || words.size() > 4)
      return "a bound must be a type, a set, a column and a number";
    // The set may be left out, and a number may follow where none is needed.
    const bool has_set =
        words.size() == 4 || (!needs_value && words.size() == 3 &&
                              (collector_.find_variable(words[2]) || !parse_number(words[2])));
    const std::size_t at = has_set ? 2 : 1;
    const bool is_new = !collector_.find_variable(words[at]);
    if (is_new && !may_add_column) return "there is no column " + quote(words[at]);
    const std::optional<Energy> value = at + 1 < words.size() ? parse_bound(words.back()) : Energy();
    if (!value) return quote(words.back()) + " is not a number";
    if (Fault fault = check_set(has_set ? words[1] : "")) return fault;
    if (is_new) reading_.warnings.add("a name that is in no row is taken as a variable", input_.place());
    set_bound(collector_.variable_named(words[at]), type, value->value());
    return std::nullopt;
  }

  void set_bound(Variable v, const std::string& type, double value) {
    bounds_given_.resize(collector_.size());
    ModelCollector::DeclaredVariable& variable = collector_.variable(v);
    const bool is_semi = type == "sc" || type == "si";
    if (is_semi && value == 0)
      input_.fail(
          "programs disagree on whether a semi-continuous bound of 0 is no bound; write 1e30 for none");
    const bool is_upper = is_semi || type == "up" || type == "ui" || type == "pl";
    const bool is_lower = type == "lo" || type == "li" || type == "mi";
    const bool is_infinite = type == "pl" || type == "mi" || type == "fr";
    if (type == "bv") {
      // Gurobi and Xpress write a fixed bit as FX and then BV, so earlier bounds must stay.
      variable.make_binary();
    } else {
      if (!is_upper) variable.lower = is_infinite ? -kInfinity : value;
      if (!is_lower) variable.upper = is_infinite ? kInfinity : value;
    }
    variable.is_integer |= type == "li" || type == "ui" || type == "si";
    variable.is_semi |= is_semi;
    bounds_given_[v] = {true, bounds_given_[v].has_lower || !is_upper};
  }

  Fault read_matrix_entry(const Words& words) {
    if (words.size() != 3) return "a quadratic entry must be two columns and a number";
    const std::optional<Variable> i = collector_.find_variable(words[0]);
    const std::optional<Variable> j = collector_.find_variable(words[1]);
    if (!i || !j) return "there is no column " + quote(words[i ? 1 : 0]);
    const ParsedNumber number = parse_number(words[2]);
    if (!number) return fmt::format("{} {}", quote(words[2]), number.fault);
    if (!is_in(MpsSection::row_matrix)) {
      objective_matrix_.add(*i, *j, number.value);
    } else if (matrix_row_ != kFreeRow) {
      collector_.add_term(matrix_row_, number.value, {*i, *j});
    }
    return std::nullopt;
  }

  void set_limits() {
    collector_.add_term(ModelCollector::kObjective, -objective_.right_side.value_or(0), {});
    for (std::uint32_t k = 0; k < rows_.size(); ++k) {
      const auto& [type, right_side, range] = rows_[k];
      RowLimits& limits = collector_.limits(k);
      const Energy bound = right_side.value_or(0);
      if (type != 'l') limits.lower = bound;
      if (type != 'g') limits.upper = bound;
      if (!range) continue;
      // The range of an equation reaches to the side that its sign says.
      const bool reaches_down = type == 'l' || (type == 'e' && *range < 0);
      const double sign = reaches_down == (*range < 0) ? 1 : -1;
      (reaches_down ? limits.lower : limits.upper) =
          std::isinf(range->value()) ? sign * range->value() : bound + range->times(sign);
    }
  }

  // Both rules are those of CPLEX, SCIP and HiGHS.
  void set_default_bounds() {
    bounds_given_.resize(collector_.size());
    for (Variable v = 0; v < collector_.size(); ++v) {
      ModelCollector::DeclaredVariable& variable = collector_.variable(v);
      const auto warn = [&](std::string_view what) {
        reading_.warnings.add(what, fmt::format("{}, line {}", input_.name(), variable.line));
      };
      if (variable.is_integer && !bounds_given_[v].has_any) {
        variable.make_binary();
        warn("an integer without any bound is taken as a bit; a bound of type PL frees it");
      } else if (variable.upper < 0 && !bounds_given_[v].has_lower) {
        variable.lower = -kInfinity;
        warn("a variable with a negative upper bound alone is taken to have no lower one");
      }
    }
  }

  const ModelReading& reading_;
  TextInput& input_;
  ModelCollector collector_;
  MpsLogicReader logic_{input_, collector_};
  const MpsKeyword* keyword_ = nullptr;  // Of the section in hand.
  std::optional<std::string> set_name_;
  std::optional<bool> maximises_;
  bool comment_maximises_ = false;
  bool has_text_after_end_ = false;

  std::string objective_name_;
  bool has_objective_ = false;
  DeclaredRow objective_{'n'};
  std::vector<DeclaredRow> rows_;
  NameIndex row_of_name_;
  // Of each row, after that of the objective: the last column with an entry in it.
  std::vector<Variable> last_columns_{kNoVariable};
  std::vector<RowValue> row_values_;

  Variable column_ = kNoVariable;
  bool is_in_integers_ = false;
  std::vector<BoundsGiven> bounds_given_;
  ObjectiveMatrix objective_matrix_;
  std::uint32_t matrix_row_ = 0;
};

}  // namespace

bool starts_as_mps(std::string_view start) {
  constexpr std::size_t kMostLinesBeforeRows = 6;
  const std::vector<Words> lines = first_lines(start, kMostLinesBeforeRows, "*");
  const auto is_rows = [](const Words& words) { return words.size() == 1 && is_word(words[0], "rows"); };
  return std::any_of(lines.begin(), lines.end(), is_rows) &&
         (is_rows(lines[0]) || is_word(lines[0][0], "name") || is_word(lines[0][0], "objsense"));
}

ModelFile read_mps(const ModelReading& reading) { return MpsReader(reading).read(); }

}  // namespace kiln
