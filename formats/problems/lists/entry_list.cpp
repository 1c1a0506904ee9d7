#include "formats/problems/lists/entry_list.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace kiln {

EntryColumns columns_below(const Heading& heading, const Table& row) {
  const std::size_t names = heading.names().size();
  const bool spans_row = row.size() > 3 || row.size() == names + 1 || row.width() == names + 1;
  const std::size_t first = spans_row && heading.is_above_index(row.size()) ? 1 : 0;
  const auto ends = heading.find_ends();
  // Of the columns 0, 1 and 2, the weight is the one that the variables leave.
  const std::size_t weight = names != 3 ? 2
                             : ends     ? 3 - (*ends)[0] - (*ends)[1]
                                        : heading.find_weight().value_or(2);
  return {first + (weight == 0 ? 1 : 0), first + (weight == 2 ? 1 : 2), first + weight};
}

bool are_entries_over_spins(const Reading& reading, ListDialect dialect, const Statements& stated) {
  if (stated.vartype == Vartype::binary && dialect == ListDialect::spins)
    throw InputError(stated.vartype_comment + " says BINARY, but --format says spin");
  if (stated.vartype == Vartype::unknown && dialect == ListDialect::unnamed) {
    throw InputError(stated.vartype_comment +
                     " leaves the vartype neither BINARY nor SPIN; say which with --format coo or coo-spin");
  }
  if (!stated.vartype && dialect == ListDialect::unnamed) {
    reading.warnings.add(
        "with no header or vartype, the entries are taken to be over bits; --format coo says so, "
        "and --format coo-spin reads spins",
        reading.input.name());
  }
  return dialect == ListDialect::spins || stated.vartype == Vartype::spin;
}

bool EntryList::is_over_spins() const {
  return dialect_ == ListDialect::spins || collector_.stated.vartype == Vartype::spin;
}

void EntryList::take(const Table& row) {
  note_empty_cells(row);
  if (rows_ == 0 && !first_line_) {
    if (is_title(row)) return take_title(row);
    first_place_ = reading_.input.place();
    if (heading_) columns_ = columns_below(*heading_, row);
    if (columns_.is_plain() && dialect_ != ListDialect::headed && hold_first_line(row)) return;
  }
  ++rows_;
  widest_ = std::max(widest_, row.size());
  has_commas_ |= row.split_at_commas();
  if (!fault_.empty()) return;
  try {
    add_entry(row);
  } catch (const InputError& error) {
    fault_ = error.what();
    return;
  }
  const std::size_t count = collector_.count();
  if (columns_.is_plain() && widest_ == 3) collector_.add_plain_lines(kMostVariables, 0, kMostEntries);
  rows_ += collector_.count() - count;
}

bool EntryList::is_title(const Table& row) const {
  if (titles_ == 0 && dialect_ == ListDialect::headed) return true;
  const bool is_indexed = heading_ && heading_->is_above_index(row.size()) && row.is_numeric(1);
  return !is_indexed && !row.is_numeric(0);
}

void EntryList::take_title(const Table& row) {
  if (row[0].starts_with('%') || row.line().find("MatrixMarket") != std::string_view::npos) {
    fault_ = reading_.input.place() +
             ": this looks like Matrix Market, but the file does not start with '%%MatrixMarket'; put that "
             "line first, or use # for comments";
  }
  if (row.field_is(0, "p") && row.is_numeric(2))
    fault_ = reading_.input.place() + ": " + quote(row.line()) + " is the header of another kind of problem";
  if (titles_++ == 0) first_title_ = reading_.input.place() + ": " + quote(row.line());
  heading_.emplace(row);
}

void EntryList::note_empty_cells(const Table& row) {
  has_full_row_without_padding_ |= row.size() == 3 && trim(row.line(), "\t") == row.line();
  if (!row.has_lost_cell() || !first_lost_cell_.empty()) return;
  first_lost_cell_ = fmt::format("{}: the {} is missing in {}", reading_.input.place(),
                                 row.line().starts_with('\t') ? "index" : "weight", quote(row.line()));
}

bool EntryList::hold_first_line(const Table& row) {
  FirstLine line{{}, first_place_, quote(row.line()), trim(row.line()).find(' ') != std::string_view::npos};
  for (std::size_t k = 0; k < row.size(); ++k) {
    const std::optional<std::uint64_t> count = parse_count(row[k]);
    if (!count) return false;
    line.counts.push_back(*count);
  }
  const bool is_heading = line.counts == std::vector<std::uint64_t>{0, 1, 2} && !heading_;
  const bool is_size = row.size() == 3 ? line.counts[0] == line.counts[1] : row.size() < 3;
  // Below a heading, an empty last field is a missing weight.
  if ((!is_heading && !is_size) || (heading_ && row.width() > row.size())) return false;
  first_line_ = std::move(line);
  return true;
}

void EntryList::add_entry(const Table& row) {
  if (row.is_numeric(columns_.end())) {
    reading_.input.fail(
        fmt::format("there is no 'p qubo' header, and {} has more numbers than an entry "
                    "'i j weight'",
                    quote(row.line())));
  }
  if (!row.is_numeric(columns_.i) || !row.is_numeric(columns_.j))
    reading_.input.fail(quote(row.line()) + " is not an entry 'i j weight'");
  if (row.width() != 2 || !columns_.is_plain()) return collector_.add_row(row, kMostVariables, 0, columns_);
  if (short_rows_++ == 0)
    first_short_row_ = reading_.input.place() + ": the weight is missing in " + quote(row.line());
  if (is_over_spins()) collector_.add_row(row, kMostVariables, 0, {0, 0, 1});
}

void EntryList::warn_of_skipped_entries() const {
  const std::size_t held = first_line_ && first_line_->counts.size() == 3 ? 1 : 0;
  reading_.warnings.add("a line above the header looks like an entry, and is skipped", first_place_,
                        collector_.count() + held);
}

EntryList::IndexRange EntryList::index_range() const {
  IndexRange range;
  for (const Term& term : collector_.entries()) {
    range.lowest = std::min<std::size_t>({range.lowest, term.i, term.j});
    range.end = std::max<std::size_t>({range.end, term.i + 1, term.j + 1});
    range.has_diagonal |= term.i == term.j;
  }
  return range;
}

bool EntryList::could_be_size_line(const IndexRange& range) const {
  const std::vector<std::uint64_t>& counts = first_line_->counts;
  return counts.back() == rows_ && rows_ > 0 && range.end <= counts[0] + (range.lowest > 0 ? 1 : 0);
}

bool EntryList::is_size_line(const IndexRange& range) const {
  const std::size_t fields = first_line_->counts.size();
  if (is_sized() || fields == 1) return true;
  // Several libraries have a line `n m`, and each gives the entries another meaning.
  return fields == 2 && !is_guessed() && could_be_size_line(range);
}

std::string EntryList::formats_that_fit(const IndexRange& range) const {
  if (short_rows_ == rows_)
    return "gset for an unweighted graph counted from 1, or edges if this line is an edge";
  if (range.lowest == 0) return "sized";
  return fmt::format("{}mqlib, biqmac or sized-1", range.has_diagonal ? "" : "gset, ");
}

std::size_t EntryList::apply_size_line(const IndexRange& range) {
  const std::vector<std::uint64_t>& counts = first_line_->counts;
  const std::size_t size = counts[0];
  collector_.check_size(size);
  if (counts.size() == 3 && counts[1] != size) fail_at_first_line("is not a size line 'n', 'n m' or 'n n m'");
  if (counts.size() > 1 && counts.back() != rows_) {
    fail_at_first_line(fmt::format("promises {} entries, and there are {}{}", counts.back(), rows_,
                                   rows_ < counts.back() ? "; the file may have been cut short" : ""));
  }
  if (!is_sized() && range.lowest > 0 && range.end <= size) {
    fail_at_first_line(
        "looks like a size, but no index shows where they count from; name the format with "
        "--format sized for 0 or sized-1 for 1" +
        std::string(is_over_spins() ? ", below a line '# vartype=SPIN'" : ""));
  }
  const std::size_t base = is_sized() ? (dialect_ == ListDialect::sized_1 ? 1 : 0) : range.lowest > 0 ? 1 : 0;
  if (range.lowest < base || range.end > size + base) {
    const bool other_fits = base == 0 ? range.lowest > 0 && range.end == size + 1 : range.end <= size;
    fail_at_first_line(fmt::format("gives {} variables, counted from {}, but the indices go from {} to {}{}",
                                   size, base, range.lowest, range.end - 1,
                                   !other_fits ? ""
                                   : base == 0 ? "; use --format sized-1"
                                               : "; use --format sized"));
  }
  if (!is_sized()) {
    reading_.warnings.add(
        fmt::format("{} is taken as a size line, with indices from {}", first_line_->text, base),
        first_line_->place);
  }
  collector_.count_from(base);
  return size;
}

void EntryList::add_first_line(const IndexRange& range) {
  const std::vector<std::uint64_t>& counts = first_line_->counts;
  if (counts.size() == 2 && !is_over_spins()) {
    if (counts[1] < rows_ || (short_rows_ > 0 && short_rows_ < rows_) || !is_guessed() || rows_ == 0) {
      throw InputError(fmt::format("{}: the weight is missing in {}{}", first_line_->place, first_line_->text,
                                   short_rows_ == rows_ && rows_ > 0
                                       ? "; for a graph use --format edges"
                                       : "; for lines 'i h' over spins use --format ising"));
    }
    fail_at_first_line("looks like a size, and there is no 'p qubo' header; name the format with --format " +
                       formats_that_fit(range));
  }
  const auto warn_of = [&](std::string_view other, std::string_view format) {
    reading_.warnings.add(fmt::format("{} is taken as an entry; if it is {}, use --format {}",
                                      first_line_->text, other, format),
                          first_line_->place);
  };
  const bool is_trusted =
      collector_.stated.vartype || (dialect_ != ListDialect::unnamed && first_line_->has_blanks);
  if (counts.size() == 3 && counts[0] != counts[1]) {
    if (rows_ > 0 && !is_trusted) warn_of("a heading, as pandas writes one", "headed");
    if (rows_ == 3 && is_guessed()) warn_of("the heading of a matrix", "matrix");
  } else if (counts.size() == 3 && could_be_size_line(range)) {
    warn_of("a size line", range.lowest > 0 ? "sized-1" : "sized");
  }
  if (counts[0] >= kMostVariables)
    fail_at_first_line(fmt::format("is past the limit of {} variables", kMostVariables));
  const auto i = static_cast<Variable>(counts[0]);
  collector_.add_first(i, counts.size() == 3 ? static_cast<Variable>(counts[1]) : i,
                       Energy::from_integer(counts.back()));
}

bool EntryList::could_be_matrix() const {
  const std::size_t rows = rows_ + (first_line_ && first_line_->counts.size() == widest_ ? 1 : 0);
  const bool is_indexed = heading_ && heading_->is_above_index(widest_);
  // A matrix may have a heading of numbers, which makes one more row.
  return widest_ > 1 &&
         (rows == widest_ - (is_indexed ? 1 : 0) || (widest_ > 3 && !heading_ && rows == widest_ + 1));
}

std::string EntryList::advice_by_shape() const {
  if ((heading_ && heading_->find({"target"})) || reading_.preview.mentions(" {}") ||
      reading_.preview.mentions(" {'"))
    return "; for a graph use --format edges";
  if (could_be_matrix()) return "; for a matrix use --format matrix";
  return widest_ == 4 && columns_.is_plain()
             ? "; below a first line ',i,j,w', the first column would be an index"
             : "";
}

void EntryList::fail_at_first_line(const std::string& cause) const {
  throw InputError(fmt::format("{}: {} {}", first_line_->place, first_line_->text, cause));
}

void EntryList::check_faults() const {
  const bool has_lone_count = first_line_ && first_line_->counts.size() == 1;
  if (!fault_.empty()) throw InputError(fault_ + advice_by_shape());
  if (rows_ == 0 && !first_line_ && !collector_.stated.vartype) {
    if (titles_ > 0)
      throw InputError(first_title_ + " is neither a 'p qubo' header nor an entry, and none follows");
    reading_.input.fail_file("the input is empty: it has no 'p qubo' header and no entries");
  }
  if (is_sized() && !first_line_)
    throw InputError(first_place_ + ": expected a size line 'n', 'n m' or 'n n m'");
  const bool has_three_columns = has_full_row_without_padding_ || (heading_ && heading_->names().size() == 3);
  if (!first_lost_cell_.empty() && has_three_columns && !is_sized()) throw InputError(first_lost_cell_);
  if (short_rows_ == 0 || is_over_spins()) return;
  if (has_lone_count && short_rows_ < rows_)
    throw InputError(first_short_row_ + "; for a file of the OR-Library use --format orlib");
  // A first line of two numbers says more about the file than a later one.
  if (first_line_ && first_line_->counts.size() == 2 && is_guessed() && !could_be_matrix()) return;
  throw InputError(first_short_row_ + (advice_by_shape().empty()
                                           ? "; for lines 'i h' over spins use --format ising"
                                           : advice_by_shape()));
}

void EntryList::check_against_matrix() const {
  if (!is_guessed() || !could_be_matrix() || (heading_ && heading_->names_entries())) return;
  if (has_commas_ && !(heading_ && heading_->find({"j", "target"}))) {
    reading_.input.fail_file(
        "these rows could be entries or a matrix; say which with --format coo or "
        "--format matrix");
  }
  reading_.warnings.add("three rows of three numbers are taken as entries; for a matrix use --format matrix",
                        reading_.input.name());
}

QuboFile EntryList::finish() {
  check_faults();
  IndexRange range = index_range();
  std::optional<std::size_t> size;
  if (first_line_ && is_size_line(range)) {
    size = apply_size_line(range);
  } else if (first_line_) {
    add_first_line(range);
    range = index_range();
  }
  check_against_matrix();
  const bool has_spins = are_entries_over_spins(reading_, dialect_, collector_.stated);
  const bool uses_heading =
      dialect_ == ListDialect::headed || !columns_.is_plain() || (heading_ && heading_->names_entries());
  reading_.warnings.add("a line above the entries is skipped", first_title_,
                        titles_ - (uses_heading ? 1 : 0));
  if (has_spins) collector_.convert_spins();
  return collector_.finish(size.value_or(range.end));
}

}  // namespace kiln
