#include "formats/files/foreign_solutions.hpp"

#include <algorithm>
#include <span>

#include "formats/json_input.hpp"
#include "formats/models/words.hpp"
#include "formats/table.hpp"

namespace kiln {
namespace {

using Lines = std::span<const Words>;

bool begins_with(const Words& words, std::initializer_list<std::string_view> start) {
  return words.size() >= start.size() && std::equal(start.begin(), start.end(), words.begin());
}

// The lines after the first that begins with these words. Empty if there is none.
Lines after(Lines lines, std::initializer_list<std::string_view> start) {
  const auto found =
      std::ranges::find_if(lines, [&](const Words& words) { return begins_with(words, start); });
  return found == lines.end() ? Lines() : Lines(found + 1, lines.end());
}

// From one word of a line to another. A name from a fixed MPS file may hold blanks.
std::string text_between(std::string_view first, std::string_view last) {
  return {first.data(), last.data() + last.size()};
}

class ForeignReader {
 public:
  ForeignReader(std::string_view text, const TextInput& input) : text_(text), input_(input) {}

  [[nodiscard]] std::vector<ListedSolution> read() const {
    const std::vector<Words> first = first_lines(text_, 1, "");
    if (first.empty()) return {};
    const Words& words = first[0];
    const auto mentions = [&](std::string_view piece) { return text_.find(piece) != std::string_view::npos; };
    if (words[0].starts_with('<') && mentions("<CPLEXSolution")) return read_cplex();
    if (words[0].starts_with('{') && mentions("\"SolutionInfo\"")) return {read_gurobi()};
    const auto lines = [&] { return first_lines(text_, SIZE_MAX, ""); };
    if (begins_with(words, {"Model", "status"})) return {read_highs(lines())};
    if (begins_with(words, {"Problem:"}) && mentions("Column name")) return {read_glpk_report(lines())};
    if (begins_with(words, {"c", "Problem:"})) return {read_glpk_raw(lines())};
    if (begins_with(words, {"NAME"}) && mentions("ENDATA")) return {read_xpress(lines())};
    if (!words[0].starts_with('#') &&
        text_between(words[0], words.back()).find(" - objective value") != std::string::npos)
      return {read_cbc(lines())};
    return {};
  }

 private:
  void require_solution(bool has_one) const {
    if (!has_one) input_.fail_file("it holds no solution");
  }
  void require_whole_file(bool is_whole) const {
    if (!is_whole) input_.fail_file("the list of values is damaged; the file may have been cut short");
  }

  // For a solver that prints a fixed number of digits, and then turns to an exponent.
  [[nodiscard]] std::string unrounded(std::string_view value, std::string_view advice) const {
    if (value.find("e+") != std::string_view::npos)
      input_.fail_file("the value " + quote(value) + " has been rounded; " + std::string(advice));
    return std::string(value);
  }

  // A negative count marks its sparse form, in which each line ends with the column's number.
  [[nodiscard]] ListedSolution read_highs(Lines lines) const {
    lines = after(lines, {"#", "Primal", "solution", "values"});
    require_solution(!lines.empty() && lines[0][0] != "None");
    const Lines values = after(lines, {"#", "Columns"});
    require_whole_file(!values.empty());
    const std::string_view size = lines[lines.size() - values.size() - 1].back();
    const std::size_t extra = size.starts_with('-') ? 1 : 0;
    const std::optional<std::uint64_t> count = parse_count(size.substr(extra));
    require_whole_file(count && *count <= values.size());
    ListedSolution solution;
    for (const Words& words : values.first(*count)) {
      require_whole_file(words.size() >= 2 + extra);
      const std::size_t last = words.size() - 1 - extra;
      solution.push_back({text_between(words[0], words[last - 1]), std::string(words[last])});
    }
    return solution;
  }

  // Each line has a number, a name, a value and a cost. If the rows are there too, they come first, and the
  // numbers then begin again.
  [[nodiscard]] ListedSolution read_cbc(Lines lines) const {
    require_solution(std::ranges::none_of(lines[0], [](std::string_view word) {
      return is_word(word, "infeasible") || is_word(word, "unbounded") || word == "(no";
    }));
    ListedSolution solution;
    std::uint64_t next_number = 0;
    for (std::span<const std::string_view> words : lines.subspan(1)) {
      if (words[0] == "**") words = words.subspan(1);
      const std::optional<std::uint64_t> number = words.size() == 4 ? parse_count(words[0]) : std::nullopt;
      require_whole_file(number.has_value());
      if (std::exchange(next_number, *number + 1) > *number) solution.clear();
      solution.push_back({std::string(words[1]), unrounded(words[2], "CBC prints only eight digits")});
    }
    return solution;
  }

  // Each column has a number, a name, a mark or a status, and its value. A long name ends its line.
  [[nodiscard]] ListedSolution read_glpk_report(Lines lines) const {
    require_solution(after(lines, {"Status:", "INTEGER", "EMPTY"}).empty() &&
                     after(lines, {"Status:", "INTEGER", "UNDEFINED"}).empty());
    lines = after(after(lines, {"No.", "Column", "name"}), {"------"});
    ListedSolution solution;
    for (std::size_t k = 0; k < lines.size() && parse_count(lines[k][0]); ++k) {
      Words words = lines[k];
      if (words.size() == 2 && ++k < lines.size())
        words.insert(words.end(), lines[k].begin(), lines[k].end());
      const std::size_t at = words.size() > 2 && parse_number(words[2]) ? 2 : 3;
      require_whole_file(at < words.size());
      solution.push_back({std::string(words[1]), unrounded(words[at], "save it with glpsol -w")});
    }
    require_whole_file(!lines.empty() && begins_with(lines.back(), {"End", "of", "output"}));
    return solution;
  }

  [[nodiscard]] ListedSolution read_glpk_raw(Lines lines) const {
    ListedSolution solution;
    for (const Words& words : lines) {
      if (words[0] == "s") require_solution(words.size() > 4 && (words[4] == "o" || words[4] == "f"));
      if (words[0] != "j") continue;
      require_whole_file(words.size() >= 3 && parse_count(words[1]) == solution.size() + 1);
      // A basic solution of a linear program has each column's status before its value.
      solution.push_back({"", std::string(words[words.size() == 5 ? 3 : 2])});
    }
    require_whole_file(begins_with(lines.back(), {"e", "o", "f"}));
    return solution;
  }

  [[nodiscard]] ListedSolution read_xpress(Lines lines) const {
    ListedSolution solution;
    for (const Words& words : lines) {
      if (words[0] != "C") continue;
      require_whole_file(words.size() >= 3);
      solution.push_back({text_between(words[1], words[words.size() - 2]), std::string(words.back())});
    }
    require_solution(!solution.empty());
    return solution;
  }

  [[nodiscard]] ListedSolution read_gurobi() const {
    TextInput copy = TextInput::from_text(std::string(text_), input_.name());
    const Json all = parse_json(copy);
    require_solution(json_member(all, "SolutionInfo", input_).contains("ObjVal"));
    // Older versions write their numbers as strings.
    const auto text_of = [](const Json& value) {
      return value.is_string() ? value.get<std::string>() : value.dump();
    };
    ListedSolution solution;
    if (!all.contains("Vars")) return solution;
    for (const Json& variable : json_list(all["Vars"], "Vars", input_)) {
      solution.push_back(
          {text_of(json_member(variable, "VarName", input_)), text_of(json_member(variable, "X", input_))});
    }
    return solution;
  }

  [[nodiscard]] std::string attribute(std::string_view element, std::string_view name) const {
    constexpr std::pair<std::string_view, char> kEntities[] = {
        {"&lt;", '<'}, {"&gt;", '>'}, {"&amp;", '&'}, {"&quot;", '"'}, {"&apos;", '\''}};
    const std::size_t start = element.find(" " + std::string(name) + "=\"");
    require_whole_file(start != std::string_view::npos);
    element.remove_prefix(element.find('"', start) + 1);
    std::string value;
    while (!element.starts_with('"')) {
      require_whole_file(!element.empty());
      const auto* entity =
          std::ranges::find_if(kEntities, [&](const auto& each) { return element.starts_with(each.first); });
      const bool is_entity = entity != std::end(kEntities);
      value += is_entity ? entity->second : element[0];
      element.remove_prefix(is_entity ? entity->first.size() : 1);
    }
    return value;
  }

  // A pool's file has several solutions.
  [[nodiscard]] std::vector<ListedSolution> read_cplex() const {
    std::vector<ListedSolution> solutions;
    bool is_open = false;
    for (std::size_t at = text_.find('<'); at != std::string_view::npos;) {
      const std::size_t end = text_.find('<', at + 1);
      const std::string_view element = text_.substr(at, end - at);
      at = end;
      if (element.starts_with("<variables>")) solutions.emplace_back();
      is_open = element.starts_with("<variables>") || (is_open && !element.starts_with("</variables>"));
      if (is_open && element.starts_with("<variable "))
        solutions.back().push_back({attribute(element, "name"), attribute(element, "value")});
    }
    require_whole_file(!is_open);
    require_solution(!solutions.empty());
    return solutions;
  }

  std::string_view text_;
  const TextInput& input_;
};

}  // namespace

std::vector<ListedSolution> read_foreign_solutions(std::string_view text, const TextInput& input) {
  return ForeignReader(text, input).read();
}

}  // namespace kiln
