#include "formats/problems/matrices/matrix.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "formats/heading.hpp"
#include "formats/problems/collector.hpp"
#include "formats/problems/labels.hpp"
#include "formats/problems/matrices/nested_lists.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
namespace {

using Names = std::vector<std::string>;

bool is_word(std::string_view cell) {
  return !cell.empty() && parse_number(cell).status == ParsedNumber::Status::no_number;
}

bool is_counting(const Names& names) { return counts_from(0, names) || counts_from(1, names); }

// For each row, the column of the same name; nothing unless that pairs them all.
std::optional<std::vector<Variable>> columns_of_rows(const Names& rows, const Names& columns) {
  std::unordered_map<std::string_view, Variable> unpaired;
  for (const std::string& name : columns) unpaired.try_emplace(name, static_cast<Variable>(unpaired.size()));
  if (unpaired.size() != columns.size() || rows.size() != columns.size()) return std::nullopt;
  std::vector<Variable> places;
  for (const std::string& name : rows) {
    const auto pair = unpaired.extract(name);
    if (!pair) return std::nullopt;
    places.push_back(pair.mapped());
  }
  return places;
}

// Whether the first row and the first column of a grid are weights, names or a size shows only once its shape
// is known. So they are kept as text, and the cells between them as entries in the grid's own numbering.
class MatrixReader {
 public:
  explicit MatrixReader(const Reading& reading)
      : reading_(reading), input_(reading.input), row_(input_), collector_(reading, Duplicates::sum, row_) {
    row_.expect_names();
  }

  QuboFile read() {
    while (row_.next_row()) {
      if (!top_.empty()) {
        take_lower_row();
      } else if (is_title()) {
        skip_title();
        title_.emplace(row_);
        title_place_ = input_.place();
      } else {
        top_ = row_.copy();
        top_width_ = row_.width();
        top_place_ = input_.place();
      }
    }
    if (top_.empty()) input_.fail_file("the input is empty: it has no rows of numbers");
    const bool top_is_weights = !takes_top_as_size() && !takes_top_as_names();
    if (top_is_weights) {
      left_.insert(left_.begin(), {top_[0], top_place_});
      note_width(top_.size(), top_width_, top_place_);
      name_columns_by_title();
    }
    skip_title();
    return finish(top_is_weights);
  }

 private:
  struct LeftCell {
    std::string text;
    std::string place;
  };

  [[nodiscard]] bool is_title() const {
    std::size_t words = 0;
    std::size_t numbers = 0;
    for (std::size_t k = 1; k < row_.size(); ++k) {
      words += is_word(row_[k]) ? 1 : 0;
      numbers += row_.is_numeric(k) ? 1 : 0;
    }
    if (words == 0) return is_word(row_[0]) && row_.size() <= (title_ ? 1 : 2);
    // Below a heading, such a row is data, and its word is reported as a bad weight.
    const bool has_numbers =
        row_.is_numeric(0) || (title_ ? numbers >= words : row_.is_numeric(1) && numbers > words);
    if (has_numbers && !title_) input_.fail(quote(row_.line()) + " mixes numbers and words");
    return !has_numbers;
  }

  void skip_title() {
    if (title_) reading_.warnings.add("a line of names above the matrix is skipped", title_place_);
  }

  void note_width(std::size_t filled, std::size_t width, const std::string& place) {
    widest_ = std::max(widest_, filled);
    if (width >= narrowest_) return;
    narrowest_ = width;
    narrowest_place_ = place;
  }

  void take_lower_row() {
    collector_.check_size(std::max(left_.size() + 2, row_.size()));
    left_.push_back({std::string(row_[0]), input_.place()});
    note_width(row_.size(), row_.width(), left_.back().place);
    for (std::size_t k = 1; k < row_.size(); ++k) {
      if (row_[k].empty()) continue;
      ++filled_;
      const Energy weight = row_.number(k, "weight");
      if (weight != 0) collector_.add(static_cast<Variable>(left_.size()), static_cast<Variable>(k), weight);
    }
  }

  [[nodiscard]] Names left_names() const {
    Names names;
    for (const LeftCell& cell : left_) names.push_back(cell.text);
    return names;
  }

  [[nodiscard]] bool takes_top_as_size() const {
    return top_.size() <= 2 && top_.front() == top_.back() && parse_count(top_[0]) == left_.size() &&
           !left_.empty() && (top_.size() == 1 || left_.size() != 1);
  }

  bool takes_top_as_names() {
    const bool has_corner = top_[0].empty() || is_word(top_[0]);
    const Names names(top_.begin() + (has_corner ? 1 : 0), top_.end());
    if (left_.empty() || names.size() != left_.size()) return false;
    has_index_ = has_corner || widest_ == names.size() + 1;
    const bool is_heading =
        has_index_ ? columns_of_rows(left_names(), names) || (top_[0].empty() && counts_from(0, names))
                   : counts_from(0, names);
    if (is_heading && !has_index_)
      reading_.warnings.add("a row that counts the columns is taken as their names", top_place_);
    if (is_heading) column_names_ = names;
    has_index_ &= is_heading;
    return is_heading;
  }

  void name_columns_by_title() {
    const Names left = left_names();
    const bool is_announced = title_ && title_->is_above_index(widest_);
    const bool counts_rows = widest_ == left.size() + 1 && left.size() > 1 && is_counting(left);
    has_index_ = is_announced || counts_rows || std::all_of(left.begin(), left.end(), is_word);
    if (counts_rows && !title_)
      reading_.warnings.add("a column that counts the rows is taken as their names", top_place_);
    if (!title_) return;
    Names names = title_->names();
    if (has_index_ && !is_announced && names.size() == left.size() + 1) names.erase(names.begin());
    if (names.size() != left.size()) return;
    column_names_ = std::move(names);
    title_.reset();
  }

  void check_shape(std::size_t size) const {
    const std::size_t index = has_index_ ? 1 : 0;
    if (narrowest_ < widest_) {
      throw InputError(fmt::format("{}: this row has {} numbers, and another has {}", narrowest_place_,
                                   narrowest_ - index, widest_ - index));
    }
    if (widest_ > size + index || narrowest_ < size + index)
      input_.fail(
          fmt::format("the matrix is not square: it has {} rows and {} columns", size, widest_ - index));
  }

  // Rows go by their names where those are the columns', and otherwise by their places.
  std::vector<Variable> variables_of_rows() {
    const Names left = left_names();
    if (has_index_ && column_names_.empty() && !is_counting(left)) column_names_ = left;
    if (auto paired = has_index_ ? columns_of_rows(left, column_names_) : std::nullopt)
      return std::move(*paired);
    if (has_index_ && !is_counting(left))
      reading_.warnings.add("the rows' names are not those of the columns, so they are taken in order",
                            left_[0].place);
    std::vector<Variable> in_order(left.size());
    std::iota(in_order.begin(), in_order.end(), 0);
    return in_order;
  }

  void add_cell(std::vector<Term>& terms, Variable i, Variable j, const LeftCell& cell) {
    if (cell.text.empty()) return;
    const ParsedNumber weight = parse_number(cell.text);
    if (!weight)
      throw InputError(fmt::format("{}: the weight {} {}", cell.place, quote(cell.text), weight.fault));
    ++filled_;
    input_.marks.see(cell.text);
    terms.push_back({i, j, weight.value});
  }

  QuboFile finish(bool top_is_weights) {
    const std::size_t size = left_.size();
    check_shape(size);
    const std::vector<Variable> variables = variables_of_rows();
    const Variable first_column = has_index_ ? 1 : 0;
    std::vector<Term>& terms = collector_.entries();
    for (Term& term : terms)
      term = {variables[term.i - (top_is_weights ? 0 : 1)], term.j - first_column, term.weight};
    for (Variable k = 1; top_is_weights && k < top_.size(); ++k)
      add_cell(terms, variables[0], k - first_column, {top_[k], top_place_});
    for (std::size_t k = 0; !has_index_ && k < size; ++k) add_cell(terms, variables[k], 0, left_[k]);
    reading_.warnings.add("an empty cell is read as 0", input_.name(), size * size - filled_);

    QuboFile problem = collector_.finish(size);
    if (counts_from(0, column_names_)) return problem;
    if (!columns_of_rows(column_names_, column_names_)) {
      reading_.warnings.add("two columns have the same name, so the names are left out", input_.name());
      return problem;
    }
    for (const std::string& name : column_names_) problem.labels.push_back(label_of_name(name));
    return problem;
  }

  const Reading& reading_;
  TextInput& input_;
  Table row_;
  Collector collector_;

  std::optional<Heading> title_;  // The last line of words above the grid.
  std::string title_place_;
  Names top_;
  std::size_t top_width_ = 0;
  std::string top_place_;
  std::vector<LeftCell> left_;

  std::size_t widest_ = 0;
  std::size_t narrowest_ = kMostVariables;
  std::string narrowest_place_;
  std::size_t filled_ = 0;

  bool has_index_ = false;
  Names column_names_;
};

}  // namespace

// As pandas saves one: an empty corner, and rows that have the names of the columns. Under its names 0, 1, 2
// the rows could also be entries.
bool starts_as_dense_matrix(const Preview& preview) {
  if (starts_as_nested_lists(preview)) return true;
  const std::vector<Preview::Row>& rows = preview.rows();
  if (rows.size() < 2 || !rows[0][0].empty() || rows[0][1].empty() || rows.size() > rows[0].size() ||
      rows[0] == Names{"", "0", "1", "2"})
    return false;
  return std::all_of(rows.begin() + 1, rows.end(), [&](const Preview::Row& row) {
    return std::find(rows[0].begin() + 1, rows[0].end(), row[0]) != rows[0].end();
  });
}

QuboFile read_dense_matrix(const Reading& reading) {
  return starts_as_nested_lists(reading.preview) ? read_nested_lists(reading) : MatrixReader(reading).read();
}

void write_dense_matrix(const Writing& writing) {
  LineWriter out(writing);
  out.check_dense_size();
  out.write_constants("#");
  out.write_dense_rows(
      [&](Energy weight, bool is_last) { return out.text_of(weight) + (is_last ? '\n' : ','); });
}

}  // namespace kiln
