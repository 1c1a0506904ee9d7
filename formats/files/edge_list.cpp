#include "formats/files/edge_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>

#include "formats/heading.hpp"
#include "formats/problems/labels.hpp"
#include "formats/problems/preview.hpp"

namespace kiln {
namespace {

// How a list with named vertices begins. A heading is made of words, just as an edge is.
enum class FirstLine { numbered_list, heading, edge, edge_or_heading };

FirstLine first_line_of(const Preview& preview) {
  std::vector<Preview::Row> rows = preview.named_rows();
  std::erase_if(rows, [](const Preview::Row& row) { return row[0].starts_with('%'); });
  if (rows.empty()) return FirstLine::numbered_list;
  const Preview::Row& top = rows.front();
  const std::span<const Preview::Row> below = std::span(rows).subspan(1);
  const bool comes_again = std::ranges::any_of(below, [&](const Preview::Row& row) {
    return std::ranges::find_first_of(row, top, {}, {}, [](const std::string& cell) {
             return is_name(cell) ? cell : "";
           }) != row.end();
  });
  const bool has_only_words =
      std::ranges::all_of(top, [](const std::string& cell) { return is_name(cell) && cell[0] != '{'; });
  const bool is_heading = top[0].empty() || preview.starts_with_counting_heading() ||
                          (has_only_words && !comes_again &&
                           (top.size() > 2 || (top.size() == 2 && are_names_of_ends(top[0], top[1]))));
  if (!has_named_variables(is_heading ? below : std::span(rows), "")) return FirstLine::numbered_list;
  if (is_heading) return FirstLine::heading;
  return has_only_words && !comes_again && !below.empty() ? FirstLine::edge_or_heading : FirstLine::edge;
}

// The numbers of each line are gathered first, since only the shape of the whole tells a list of edges from
// an adjacency list, a matrix, or edges below a size line.
class EdgeReader {
 public:
  EdgeReader(TextInput& input, EdgeUse use, Warnings& warnings)
      : input_(input), use_(use), warnings_(warnings) {}

  EdgeList read(Table& row) {
    const FirstLine first_line = has_formats() ? first_line_of(Preview(input_)) : FirstLine::numbered_list;
    if (first_line != FirstLine::numbered_list) return read_named(row, first_line);
    while (row.next_row()) {
      if (row.field_is(0, "p"))
        input_.fail(std::string("this looks like a problem's header, not an edge 'a b'") +
                    (has_formats() ? "; leave out --format" : ""));
      if (count() == 0 && !row.is_numeric(0)) {
        take_title(row);
      } else {
        take_line(row);
      }
    }
    if (count() == 0 && !first_title_.empty())
      throw InputError(first_title_ + " is not an edge 'a b', and none follows");
    if (count() == 0) warnings_.add("the file is empty", input_.name());
    const bool may_be_other = count() > 0 && use_ != EdgeUse::defects && !heading_;
    if (may_be_other && is_adjacency_matrix()) {
      input_.fail_file(std::string("this looks like an adjacency matrix, not a list of edges") +
                       (use_ == EdgeUse::source ? "; use --format matrix" : ""));
    }
    if (may_be_other && is_adjacency_list()) return from_adjacency_list();
    return from_edges(may_be_other && takes_size_line());
  }

 private:
  using Line = std::span<const Energy>;

  [[nodiscard]] bool has_formats() const { return use_ == EdgeUse::source || use_ == EdgeUse::cut; }
  [[nodiscard]] std::size_t count() const { return starts_.size() - 1; }
  [[nodiscard]] Line line(std::size_t k) const {
    return {&numbers_[starts_[k]], starts_[k + 1] - starts_[k]};
  }
  template <class Test>
  [[nodiscard]] bool holds_from(std::size_t first, Test test) const {
    while (first < count() && test(line(first))) ++first;
    return first >= count();
  }
  static Vertex vertex_of(Energy number) { return static_cast<Vertex>(number.value()); }

  EdgeList read_named(Table& row, FirstLine first_line) {
    labels_.emplace();
    row.expect_tuples();
    if (first_line == FirstLine::heading && row.next_row()) take_title(row);
    while (row.next_row()) {
      if (row.field_is(0, "p") && row.size() > 3)
        input_.fail("this looks like a problem's header, not an edge 'a b'; leave out --format");
      take_line(row);
    }
    if (first_line == FirstLine::edge_or_heading)
      warnings_.add(first_text_ + " is taken as an edge; if it is a heading, put a # before it",
                    first_place_);
    if (use_ == EdgeUse::source)
      warnings_.add("the vertices have names, and are numbered from 0 in the order in which they first come",
                    input_.name());
    EdgeList list = from_edges(false);
    list.labels = labels_->in_order();
    return list;
  }

  void take_title(const Table& row) {
    if (first_title_.empty()) first_title_ = input_.place() + ": " + quote(row.line());
    if (!heading_.emplace(row).find_ends())
      warnings_.add("a line above the edges is skipped", input_.place());
  }

  void choose_columns(const Table& row) {
    first_place_ = input_.place();
    first_text_ = quote(row.line());
    if (!heading_) {
      if (row.size() > 1 && row.line().find(' ') == std::string_view::npos && counts_from(0, row.copy()))
        warnings_.add(first_text_ + " is taken as an edge; if it is pandas' heading, put a # before it",
                      first_place_);
      return;
    }
    const std::size_t index = heading_->is_above_index(row.size()) && row.size() > 1 ? 1 : 0;
    const auto source = heading_->find({"source", "from"});
    const auto target = heading_->find({"target", "to"});
    ends_ = source && target ? std::array{*source, *target} : heading_->find_ends().value_or(ends_);
    // A column after the ends is the weight anyway. One before them needs a name that says so.
    const std::size_t last_end = std::max(ends_[0], ends_[1]);
    std::optional<std::size_t> weight = heading_->find({"weight", "w"});
    if (!weight && heading_->find_weight().value_or(last_end) < last_end) weight = heading_->find_weight();
    for (std::size_t k = 0; k < last_end && !weight && use_ == EdgeUse::cut; ++k) {
      if (k != ends_[0] && k != ends_[1]) warn_of_unused("column", heading_->names()[k]);
    }
    ends_ = {ends_[0] + index, ends_[1] + index};
    // Between mere blanks, a last field that is missing leaves no empty cell, and may be meant as a weight
    // of 1.
    if (weight && (*weight != last_end + 1 || !heading_->is_prose())) weight_column_ = *weight + index;
  }

  void warn_of_unused(std::string_view kind, std::string_view name) {
    warnings_.add(fmt::format("the {} {} is not used; a weight must be called 'weight'", kind, quote(name)),
                  input_.place());
  }

  void take_line(const Table& row) {
    if (count() == 0) choose_columns(row);
    if (count() == kMostEdges || numbers_.size() > 4 * kMostEdges)
      input_.fail(fmt::format("more edges than the limit of {}", kMostEdges));
    for (const std::size_t field : ends_) {
      if (field == ends_[1] && field == row.size()) break;
      const std::uint64_t vertex =
          labels_ ? labels_->place_of(label_in(row, field, "vertex")) : row.whole_number(field, "vertex");
      if (vertex >= kMostVariables)
        input_.fail(fmt::format("vertex {} is past the limit of {}", vertex, kMostVariables));
      numbers_.emplace_back(static_cast<double>(vertex));
    }
    take_further_fields(row);
    starts_.push_back(numbers_.size());
  }

  void take_further_fields(const Table& row) {
    // networkx writes an edge's attributes as a dict.
    constexpr std::string_view kWeightKey = "'weight':";
    const std::size_t at = std::min(row.line().find(kWeightKey), row.line().find("\"weight\":"));
    if (const std::size_t dict = row.text().find('{');
        dict != std::string_view::npos && at == std::string_view::npos && use_ == EdgeUse::cut) {
      const std::string_view key = trim(row.text().substr(dict, row.text().find(':', dict) - dict), "{}'\" ");
      if (!key.empty()) warn_of_unused("attribute", key);
    }
    if (at != std::string_view::npos) {
      const std::string_view rest = row.line().substr(at + kWeightKey.size());
      std::string_view text = rest.substr(0, rest.find_first_of(",})"));
      text = trim(text.substr(text.find('(') + 1));
      const ParsedNumber weight = parse_number(text);
      if (!weight && use_ == EdgeUse::cut)
        input_.fail(fmt::format("the weight {} {}", quote(text), weight.fault));
      if (weight) numbers_.push_back(weight.value);
      return;
    }
    if (weight_column_ && use_ == EdgeUse::cut)
      return numbers_.push_back(row.number(*weight_column_, "weight"));
    for (std::size_t k = std::max(ends_[0], ends_[1]) + 1; k < row.size() && !row[k].starts_with('{'); ++k) {
      const ParsedNumber number = parse_number(row[k]);
      if (!number && labels_)
        input_.fail(
            quote(row.line()) +
            " has more names than an edge; put a name with blanks in double quotes, or use --format adjlist");
      if (!number && use_ != EdgeUse::cut)
        return warnings_.add("words after an edge are skipped", input_.place());
      numbers_.push_back(row.number(k, "weight"));
    }
  }

  [[nodiscard]] bool is_adjacency_matrix() const {
    if (count() < 3 || !holds_from(0, [&](Line each) { return each.size() == count(); })) return false;
    bool is_symmetric = true;
    for (std::size_t k = 0; k < numbers_.size(); ++k)
      is_symmetric &= numbers_[k] == line(k % count())[k / count()];
    return is_symmetric ||
           std::all_of(numbers_.begin(), numbers_.end(), [](Energy n) { return n == 0 || n == 1; });
  }

  // Each vertex heads one line, and the lines differ in length, by more than a weight would make them.
  [[nodiscard]] bool is_adjacency_list() const {
    if (holds_from(0, [](Line each) { return each.size() <= 2; }) ||
        holds_from(0, [](Line each) { return each.size() == 1 || each.size() == 3; }) ||
        holds_from(0, [&](Line each) { return each.size() == line(0).size(); }))
      return false;
    std::vector<Energy> heads;
    heads.reserve(count());
    for (std::size_t k = 0; k < count(); ++k) heads.push_back(line(k)[0]);
    std::sort(heads.begin(), heads.end());
    const auto heads_a_line = [&](Energy number) {
      return std::binary_search(heads.begin(), heads.end(), number);
    };
    return std::adjacent_find(heads.begin(), heads.end()) == heads.end() &&
           std::all_of(numbers_.begin(), numbers_.end(), heads_a_line);
  }

  EdgeList from_adjacency_list() {
    if (use_ == EdgeUse::cut) input_.fail_file("this looks like an adjacency list; use --format adjlist");
    warnings_.add("each line is taken as a vertex and its neighbours", input_.name());
    EdgeList list;
    for (std::size_t k = 0; k < count(); ++k) {
      for (const Energy other : line(k)) list.edges.emplace_back(vertex_of(line(k)[0]), vertex_of(other));
    }
    return list;
  }

  // As in rudy's `n m`. Above edges without weights, that may as well be one of them.
  bool takes_size_line() {
    const Line first = line(0);
    const auto is_within = [&](Line each) {
      return each.size() > 1 && std::max(each[0], each[1]) <= first[0];
    };
    if (first.size() > 2 || count() == 1 || first[0] > static_cast<double>(kMostEdges) ||
        !holds_from(1, is_within))
      return false;
    if (first.size() == 1) {
      warnings_.add(first_text_ + " is taken as a vertex; if it is their number, put a # before it",
                    first_place_);
      return false;
    }
    if (first[1] != static_cast<double>(count() - 1)) return false;
    const bool is_certain = holds_from(1, [](Line each) { return each.size() == 3; });
    const bool fits_gset =
        has_formats() && holds_from(1, [](Line each) { return std::min(each[0], each[1]) > 0; });
    warnings_.add(
        first_text_ + (is_certain ? " is taken as the numbers of vertices and edges"
                       : fits_gset
                           ? " is taken as an edge; if it counts the vertices and edges, use --format gset"
                           : " is taken as an edge; if it counts the vertices and edges, put a # before it"),
        first_place_);
    return is_certain;
  }

  EdgeList from_edges(bool has_size_line) {
    EdgeList list;
    std::size_t dropped = 0;
    std::size_t weighted = 0;
    std::size_t unweighted = 0;
    for (std::size_t k = has_size_line ? 1 : 0; k < count(); ++k) {
      const Line each = line(k);
      list.edges.emplace_back(vertex_of(each[0]), vertex_of(each[each.size() > 1 ? 1 : 0]));
      list.weights.push_back(each.size() > 2 ? each[2] : each.size() == 2 ? 1 : 0);
      dropped += each.size() > (use_ == EdgeUse::cut ? 3 : 2) ? 1 : 0;
      weighted += each.size() > 2 ? 1 : 0;
      unweighted += each.size() == 2 ? 1 : 0;
    }
    if (use_ == EdgeUse::cut && weighted > 0)
      warnings_.add("an edge has no weight, though others do, and is given 1", input_.name(), unweighted);
    warnings_.add(
        std::string("further numbers after an edge are left out") +
            (has_formats() && !heading_ && !has_size_line ? "; for an adjacency list use --format adjlist"
                                                          : ""),
        input_.name(), dropped);
    if (!has_size_line) return list;
    const Vertex base = holds_from(1, [](Line each) { return std::min(each[0], each[1]) > 0; }) ? 1 : 0;
    for (Vertex v = 0; v < vertex_of(line(0)[0]); ++v) list.edges.emplace_back(v + base, v + base);
    list.weights.resize(list.edges.size());
    return list;
  }

  TextInput& input_;
  EdgeUse use_;
  Warnings& warnings_;

  std::string first_title_;
  std::optional<Heading> heading_;
  std::array<std::size_t, 2> ends_{0, 1};
  std::optional<std::size_t> weight_column_;
  std::optional<Labels> labels_;  // If the vertices have names.

  std::string first_place_;
  std::string first_text_;
  std::vector<Energy> numbers_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace

EdgeList read_edges(TextInput& input, EdgeUse use, Warnings& warnings,
                    const std::function<void(std::string_view)>& on_comment) {
  Table row(input, "%");
  row.on_comment = on_comment;
  row.expect_names();
  return EdgeReader(input, use, warnings).read(row);
}

}  // namespace kiln
