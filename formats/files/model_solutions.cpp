#include "formats/files/model_solutions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "engine/model/given_problem.hpp"
#include "formats/files/foreign_solutions.hpp"
#include "formats/models/names.hpp"
#include "formats/models/words.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMostSolutionBytes = 1 << 30;
// Solvers that rest on linear programming print integers that are this far from whole.
constexpr double kIntegralityTolerance = 1e-5;
constexpr std::string_view kEnergyLineMark = "Energy of solution";

class ValuesReader {
 public:
  // With warnings, it reads a start, and so is lenient about values and names.
  ValuesReader(TextInput& input, const ModelFile& file, Warnings* warnings = nullptr)
      : text_(input.rest(kMostSolutionBytes)),
        input_(TextInput::from_text(text_, input.name())),
        file_(file),
        model_(file.model),
        warnings_(warnings) {
    input_.allow_lines_of(kMostSolutionBytes);
  }

  std::vector<PrintedValues> read() && {
    if (has_blocks()) return read_blocks();
    std::vector<PrintedValues> foreign;
    for (const ListedSolution& listed : read_foreign_solutions(text_, input_))
      foreign.push_back(solution_of(listed));
    if (!foreign.empty()) return foreign;
    const std::vector<Words> first = first_lines(text_, 2, "#");
    if (first.empty()) input_.fail_file("it holds no solution");
    return is_by_position(first) ? read_lines() : std::vector{read_sol()};
  }

 private:
  bool next_line() {
    while (input_.next_line(line_)) {
      split_into_words(line_, words_);
      if (!words_.empty()) return true;
    }
    return false;
  }

  [[nodiscard]] bool has_blocks() const { return text_.find(kEnergyLineMark) != std::string::npos; }

  // Where variables go by numbers, a line of two numbers could be either. Then it is a name and a value,
  // unless the model has two variables and there is no other line.
  [[nodiscard]] bool is_by_position(const std::vector<Words>& first) const {
    const Words& words = first[0];
    if (!parse_number(words[0]) && words[0].find_first_not_of("01") != std::string_view::npos) return false;
    if (words.size() != 2 || model_.size() != 2) return words.size() != 2;
    return first.size() == 1 || (words[0] != model_.name(0) && words[0] != model_.name(1));
  }

  // Another solver's file is not read line by line, so there is no line to name.
  [[noreturn]] void fail(const std::string& cause) const {
    input_.line_number() > 0 ? input_.fail(cause) : input_.fail_file(cause);
  }

  [[nodiscard]] double value_in(std::string_view word, Variable v) const {
    const ParsedNumber number = parse_number(word);
    if (!number) fail(fmt::format("the value {} {}", quote(word), number.fault));
    const double value = number.value.value();
    if (warnings_ != nullptr || (v < model_.size() && file_.is_real(v))) return value;
    if (std::abs(value - std::round(value)) > kIntegralityTolerance || std::abs(value) >= Domain::kNoBound)
      fail("the value " + quote(word) + " is not an integer below 2^53");
    return std::round(value);
  }

  [[nodiscard]] Point values_in(const Words& words) const {
    Point values;
    if (words.size() == 1 && model_.size() > 1 &&
        words[0].find_first_not_of("01") == std::string_view::npos) {
      for (const char bit : words[0]) values.push_back(bit - '0');
    } else {
      for (const std::string_view word : words) values.push_back(value_in(word, values.size()));
    }
    if (values.size() != model_.size())
      fail(fmt::format("{} values for {} variables", values.size(), model_.size()));
    return values;
  }

  std::vector<PrintedValues> read_blocks() {
    std::vector<PrintedValues> solutions;
    Words before;
    for (std::string previous; next_line(); previous = line_) {
      if (line_.find(kEnergyLineMark) == std::string_view::npos) continue;
      split_into_words(model_.size() > 0 ? std::string_view(previous) : "", before);
      solutions.push_back({values_in(before), number_in(input_, words_[0], "energy")});
    }
    return solutions;
  }

  std::vector<PrintedValues> read_lines() {
    std::vector<PrintedValues> solutions;
    while (next_line()) {
      if (!words_[0].starts_with('#')) solutions.push_back({values_in(words_)});
    }
    return solutions;
  }

  // Gurobi leaves out the variable that it has fixed at 1 to carry a constant.
  Point begin_by_name() {
    if (number_of_.empty()) {
      for (Variable v = 0; v < model_.size(); ++v) number_of_.emplace(model_.name(v), v);
      for (const std::string& name : file_.range_variables) number_of_.emplace(name, kNoVariable);
    }
    is_given_.assign(model_.size(), 0);
    Point values;
    const MixedModel whole = file_.as_mixed();
    for (const MixedVariable& variable : whole.variables)
      values.push_back(variable.range().lower == variable.range().upper ? variable.range().lower : 0);
    return values;
  }

  // Returns whether the model's file has that name.
  bool set_by_name(const std::string& name, std::string_view value, Point& values) {
    const auto known = number_of_.find(name_in_utf8(name));
    if (known == number_of_.end()) return false;
    if (known->second == kNoVariable) return true;
    if (std::exchange(is_given_[known->second], 1) != 0) fail(quote(name) + " has two values");
    values[known->second] = value_in(value, known->second);
    return true;
  }

  void note_unknown(const std::string& name) {
    if (warnings_ == nullptr) fail("the model has no variable " + quote(name));
    unknown_names_.push_back(name);
  }

  PrintedValues end_by_name(PrintedValues solution) {
    solution.is_given = is_given_;
    const std::vector<std::string> unknown = std::exchange(unknown_names_, {});
    if (unknown.empty()) return solution;
    const std::string cause = "the model has no variable " +
                              list_of_names(unknown.size(), [&](std::size_t k) { return unknown[k]; });
    if (std::ranges::count(is_given_, 1) == 0) input_.fail_file(cause);
    warnings_->add("unknown names", input_.name() + ": " + cause + ", so that is dropped from the start");
    return solution;
  }

  PrintedValues solution_of(const ListedSolution& listed) {
    if (!listed.empty() && listed[0].name.empty()) {
      Words words;
      for (const ListedValue& each : listed) words.emplace_back(each.value);
      return {values_in(words)};
    }
    Point values = begin_by_name();
    for (const auto& [name, value] : listed) {
      if (!set_by_name(name, value, values)) note_unknown(name);
    }
    return end_by_name({std::move(values)});
  }

  // Also as Gurobi and SCIP save it: with comments, two lines of heading, and "(obj:3)" after a value.
  PrintedValues read_sol() {
    PrintedValues solution{begin_by_name()};
    while (next_line()) {
      if (words_.size() > 2 && words_.back().starts_with("(obj:")) words_.pop_back();
      // A name from a fixed MPS file may hold blanks.
      const std::string name(trim(line_.substr(0, words_.back().data() - line_.data())));
      if ((name == "=obj=" || name == "objective value:") && !solution.objective) {
        solution.objective = number_in(input_, words_.back(), "objective");
      } else if (set_by_name(name, words_.back(), solution.values)) {
        continue;
      } else if (words_[0] == "=infeas=") {
        input_.fail("it says that the model is infeasible, and holds no solution");
      } else if (!words_[0].starts_with('#') && !name.starts_with("solution status:")) {
        if (name.empty()) input_.fail(quote(line_) + " is not a name and a value");
        if (!parse_number(words_.back())) input_.fail("the model has no variable " + quote(name));
        note_unknown(name);
      }
    }
    return end_by_name(std::move(solution));
  }

  std::string text_;
  TextInput input_;
  const ModelFile& file_;
  const IntegerModel& model_;
  Warnings* warnings_;
  std::vector<std::string> unknown_names_;               // Of the solution in hand.
  std::unordered_map<std::string, Variable> number_of_;  // kNoVariable for one that the model lacks.
  Bits is_given_;
  std::string_view line_;
  Words words_;
};

}  // namespace

std::string line_of_values(const ModelFile& file, const Point& point) {
  const std::string_view separator = file.has_only_bits() ? "" : " ";
  std::string line;
  for (const double value : point) line.append(line.empty() ? "" : separator).append(text_of_value(value));
  return line;
}

void write_sol(const std::function<std::string(Variable)>& name_of, const Point& point,
               std::optional<Energy> objective, const TextSink& sink) {
  if (objective) sink("=obj= " + format_weight(*objective) + "\n");
  for (Variable v = 0; v < point.size(); ++v)
    sink(fmt::format("{} {}\n", name_of(v), text_of_value(point[v])));
}

std::vector<PrintedValues> read_solutions(TextInput& input, const ModelFile& file) {
  return ValuesReader(input, file).read();
}

Solution read_best_solution(TextInput& input, const ModelFile& file) {
  std::optional<Solution> best;
  for (PrintedValues& printed : read_solutions(input, file)) {
    in_part(input.name(), [&] {
      Solution solution = file.for_engine().checked_at(std::move(printed.values));
      if (!best || solution.score() < best->score()) best = std::move(solution);
    });
  }
  return std::move(*best);
}

Point read_start(TextInput& input, const ModelFile& file, Warnings& warnings) {
  const MixedModel model = file.as_mixed();
  std::optional<Score> best;
  Point start;
  for (PrintedValues& printed : ValuesReader(input, file, &warnings).read()) {
    Point nearest(model.size());
    for (Variable v = 0; v < model.size(); ++v) nearest[v] = model.nearest(v, printed.values[v]);
    const Score score = evaluated(model, nearest).score();
    if (best && *best <= score) continue;
    best = score;
    start = std::move(printed.values);
    for (Variable v = 0; v < printed.is_given.size(); ++v) {
      if (printed.is_given[v] == 0) start[v] = score.violation == 0 ? nearest[v] : NAN;
    }
  }
  return start;
}

}  // namespace kiln
