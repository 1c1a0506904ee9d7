#include "formats/problems/lists/adjacency_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "formats/files/edge_list.hpp"
#include "formats/problems/labels.hpp"
#include "formats/problems/lists/graph_file.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
namespace {

// A vertex, and then its neighbours.
using NamesOfLine = std::vector<std::string>;

constexpr std::string_view kCellSeparators = ",;\t";
constexpr std::string_view kAllSeparators = ",;\t \f\v";
constexpr std::string_view kNoAttributes =
    "an adjacency list has no weights or attributes; for edges that do, use --format edges";

// Without the colon after a vertex, and the brackets around its neighbours. The brackets of x[0] stay.
std::string_view bare_name(std::string_view field, bool is_printed) {
  field = trim(field, ": ");
  if (field.starts_with('[')) field.remove_prefix(1);
  if (field.ends_with(']') && field.find('[') == std::string_view::npos) field.remove_suffix(1);
  return trim(field, is_printed ? "\"' " : "\" ");
}

// A printed dict may have several vertices on a line, and the neighbours of one on several.
class LineSplitter {
 public:
  explicit LineSplitter(std::string_view separators) : separators_(separators) {}

  void take(std::string text) {
    const bool opens_list = text.find(": [") != std::string::npos || text.find(":[") != std::string::npos;
    const bool is_printed = opens_list || is_in_list_;
    if (!is_in_list_) lines.emplace_back();
    if (is_printed) {
      text = trim(text, "{} \t");
      is_in_list_ =
          text.rfind(']') + 1 < text.rfind('[') + 1 || (is_in_list_ && text.find(']') == std::string::npos);
    }
    // A colon ends the name before it, even where blanks do not.
    for (std::size_t at = 0; (at = text.find(':', at)) != std::string::npos && ++at < text.size();) {
      if (text[at] == ' ' || text[at] == '[') text.insert(at, "\t");
    }
    for (const std::string_view field : split_outside_brackets(text, separators_)) {
      if (is_printed && trim(field).ends_with(':') && !lines.back().empty()) lines.emplace_back();
      const std::string_view name = bare_name(field, is_printed);
      if (!name.empty()) lines.back().emplace_back(name);
    }
    if (lines.back().empty()) lines.pop_back();
    is_in_list_ &= !lines.empty();
  }

  std::vector<NamesOfLine> lines;

 private:
  std::string_view separators_;
  bool is_in_list_ = false;
};

std::vector<NamesOfLine> split_lines(const std::vector<std::string>& texts, std::string_view separators) {
  LineSplitter splitter(separators);
  for (const std::string& text : texts) splitter.take(text);
  return std::move(splitter.lines);
}

// Where cells are parted by commas or tabs, a blank is part of a name if that name comes again, or if it
// stands among the neighbours. In "a b, c" it parts a vertex from its first neighbour.
bool has_names_with_blanks(const std::vector<NamesOfLine>& lines_of_cells) {
  if (std::ranges::all_of(lines_of_cells, [](const NamesOfLine& line) { return line.size() == 1; }))
    return false;
  std::set<std::string_view> with_blanks;
  std::set<std::string_view> vertices;
  for (const NamesOfLine& line : lines_of_cells) vertices.insert(line.front());
  for (const NamesOfLine& line : lines_of_cells) {
    for (std::size_t k = 0; k < line.size(); ++k) {
      const std::vector<std::string_view> words = split_outside_brackets(line[k], " ");
      const auto is_vertex = [&](std::string_view word) {
        return vertices.contains(word) || parse_count(word);
      };
      if (words.size() < 2 || std::ranges::all_of(words, is_vertex)) continue;
      if (!with_blanks.insert(line[k]).second || (k > 0 && std::ranges::none_of(words, is_vertex)))
        return true;
    }
  }
  return false;
}

// Words that come nowhere else, above numbers or beginning as a heading does.
bool starts_with_heading(const std::vector<NamesOfLine>& lines) {
  const NamesOfLine& top = lines.front();
  bool has_only_numbers = true;
  for (const NamesOfLine& line : std::span(lines).subspan(1)) {
    if (std::ranges::find_first_of(line, top) != line.end()) return false;
    has_only_numbers &= std::ranges::none_of(line, is_name);
  }
  const std::set<std::string> usual{"node", "vertex", "source", "from", "id", "name"};
  return lines.size() > 1 && top.size() > 1 && std::ranges::all_of(top, is_name) &&
         (has_only_numbers || usual.contains(lower_case(top.front())));
}

// METIS has a line `n m`, and then the neighbours of the vertices 1 to n, without their own numbers. So each
// edge comes twice, perhaps with a weight, and each vertex may have a weight too.
bool fits_metis(const std::vector<NamesOfLine>& lines) {
  const auto is_no_remark = [](const NamesOfLine& line) { return !line.front().starts_with('%'); };
  const auto top = std::ranges::find_if(lines, is_no_remark);
  if (top == lines.end() || top->size() < 2 || top->size() > 4) return false;
  const std::uint64_t vertices = parse_count((*top)[0]).value_or(0);
  const std::uint64_t edges = parse_count((*top)[1]).value_or(0);
  std::uint64_t listed = 0;
  std::uint64_t numbers = 0;
  for (auto line = top + 1; line != lines.end(); ++line) {
    listed += is_no_remark(*line) ? 1 : 0;
    numbers += is_no_remark(*line) ? line->size() : 0;
  }
  if (edges == 0 || listed > vertices || listed < 2) return false;
  const auto fits = [&](std::uint64_t count) {
    return count == 2 * edges || (top->size() > 2 && count == 4 * edges);
  };
  return fits(numbers) || (top->size() > 2 && fits(numbers - vertices));
}

void check_shape(const std::vector<NamesOfLine>& lines, const Reading& reading) {
  std::set<std::string_view> vertices;
  bool has_tuple_as_vertex = false;
  bool has_tuple = false;
  for (const NamesOfLine& line : lines) {
    vertices.insert(line.front());
    has_tuple_as_vertex |= line.front().starts_with('(');
    for (const std::string& name : line) {
      has_tuple |= name.starts_with('(');
      if (name.find_first_of("{}") != std::string::npos) reading.input.fail_file(std::string(kNoAttributes));
    }
  }
  if (has_tuple && !has_tuple_as_vertex) reading.input.fail_file(std::string(kNoAttributes));
  if (!fits_metis(lines)) return;
  const std::string advice = "leave out its line 'n m', and begin each other line with its vertex";
  if (vertices.size() < lines.size()) reading.input.fail_file("this looks like a METIS graph; " + advice);
  reading.warnings.add("each line is taken to begin with its vertex; if this is a METIS graph, " + advice,
                       reading.input.name());
}

}  // namespace

bool starts_as_adjacency_list(const Preview& preview) { return preview.has_extension(".adjlist"); }

QuboFile read_adjacency_list(const Reading& reading) {
  Table row(reading.input);
  Collector collector(reading, Duplicates::last, row);
  std::vector<std::string> texts;
  for (std::size_t count = 0; row.next_row();) {
    if ((count += row.size()) > kMostEdges)
      reading.input.fail(fmt::format("more edges than the limit of {}", kMostEdges));
    if (row.may_have_cut_name()) reading.warnings.add(kNumberSignAdvice, reading.input.place());
    texts.emplace_back(row.text());
  }
  std::vector<NamesOfLine> lines = split_lines(texts, kCellSeparators);
  if (!has_names_with_blanks(lines)) lines = split_lines(texts, kAllSeparators);
  if (lines.empty()) reading.input.fail_file("the input is empty: it has no vertices");
  if (lines.size() > 1 && (texts.front().starts_with(',') || starts_with_heading(lines))) {
    reading.warnings.add(quote(texts.front()) + " is taken as a heading, and skipped", reading.input.name());
    lines.erase(lines.begin());
  }
  check_shape(lines, reading);

  Labels labels;
  for (NamesOfLine& line : lines) {
    for (std::string& name : line) labels.add(name = label_of_cell(name));
  }
  for (const NamesOfLine& line : lines) {
    for (std::size_t k = 1; k < line.size(); ++k)
      collector.add(labels.number_of(line[0]), labels.number_of(line[k]), 1);
  }
  collector.drop_mirror_images();
  return labels.attached_to(finish_cut(collector, labels.size(), reading));
}

void write_adjacency_list(const Writing& writing) {
  LineWriter out(writing);
  out.rewrite_as_cut(0);
  if (has_weights(out.terms))
    throw InputError("an adjacency list has no weights, and this graph needs them; use edges");
  out.write_constants("#");
  std::map<Variable, std::string> neighbours;
  for (const Term& edge : out.terms) neighbours[edge.i] += fmt::format(" {}", edge.j);
  for (Variable v = 0; v < out.size; ++v)
    writing.sink(fmt::format("{}{}\n", v, neighbours.contains(v) ? neighbours[v] : ""));
}

}  // namespace kiln
