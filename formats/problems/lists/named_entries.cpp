#include "formats/problems/lists/named_entries.hpp"

#include <algorithm>

#include "formats/problems/labels.hpp"
#include "formats/problems/serialised/python_literal.hpp"

namespace kiln {
namespace {

using Rows = std::span<const Preview::Row>;

constexpr std::size_t kMostEntriesOfVariableC = 32;

bool is_number(const std::string& cell) { return static_cast<bool>(parse_number(cell)); }

// The first rows that are titles, of which the last may be a heading. A row whose names come again is an
// entry with a bad weight, and so is one that begins with a tuple.
std::size_t count_titles(const Preview& preview, ListDialect dialect) {
  const Rows rows = preview.named_rows();
  std::size_t titles = dialect == ListDialect::headed || preview.starts_with_counting_heading() ? 1 : 0;
  for (; titles < rows.size(); ++titles) {
    const Preview::Row& row = rows[titles];
    const bool is_first_heading = titles == 0 || rows[titles - 1].size() < 3;
    if (row[0].empty() && is_first_heading) continue;
    const auto has_its_name = [&](const Preview::Row& other) {
      return std::ranges::count(other, row[0]) > 0;
    };
    const bool has_usual_names = row.size() > 2 && is_name(row[2]) && are_names_of_ends(row[0], row[1]);
    const bool is_entry =
        std::ranges::any_of(row, is_number) || row[0].starts_with('(') ||
        (row.size() > 1 && !has_usual_names && std::ranges::any_of(rows.subspan(titles + 1), has_its_name));
    if (is_entry || !is_first_heading) break;
  }
  return titles;
}

class NamedEntryReader {
 public:
  NamedEntryReader(const Reading& reading, ListDialect dialect)
      : reading_(reading),
        dialect_(dialect),
        titles_(count_titles(reading.preview, dialect)),
        row_(reading.input),
        collector_(reading, Duplicates::sum, row_) {
    row_.expect_names();
    row_.expect_tuples();
    const auto has_two_variables = [](const Preview::Row& row) { return row.size() > 2; };
    has_pairs_as_keys_ =
        std::ranges::none_of(Rows(reading.preview.named_rows()).subspan(titles_), has_two_variables);
  }

  QuboFile read() {
    std::optional<Heading> heading;
    for (std::size_t title = 0; row_.next_row() && title < titles_; ++title) {
      if (!heading.emplace(row_).names_entries() && dialect_ != ListDialect::headed)
        reading_.warnings.add("a line above the entries is skipped",
                              reading_.input.place() + ": " + quote(row_.line()));
    }
    if (heading && !has_pairs_as_keys_) columns_ = columns_below(*heading, row_);
    has_remarks_ = heading && heading->names().size() > 3 && heading->find_weight() == 2;
    do {
      take_row();
    } while (row_.next_row());

    const bool is_over_spins = are_entries_over_spins(reading_, dialect_, collector_.stated);
    if (!first_short_row_.empty() && !is_over_spins)
      throw InputError(first_short_row_ + "; for lines 'i h' over spins use --format ising");
    for (Term& term : collector_.entries())
      term = {labels_.number_at(term.i), labels_.number_at(term.j), term.weight};
    if (is_over_spins) collector_.convert_spins();
    return labels_.attached_to(collector_.finish(labels_.size()));
  }

 private:
  void take_row() {
    TextInput& input = reading_.input;
    if (row_.size() > columns_.end() && !has_remarks_)
      input.fail(quote(row_.line()) + " has more fields than an entry 'u v weight'");
    const std::optional<PythonScanner::Key> key = has_pairs_as_keys_ ? tuple_in(row_[0]) : std::nullopt;
    if (!key && (row_.width() != 2 || !columns_.is_plain())) {
      const Variable u = labels_.place_of(label_in(row_, columns_.i, "variable"));
      const Variable v = labels_.place_of(label_in(row_, columns_.j, "variable"));
      return collector_.add(u, v, row_.number(columns_.weight, "weight"));
    }
    if (key && key->items.size() != 2) input.fail(quote(row_[0]) + " is not a pair (u, v) of variables");
    const std::string missing = input.place() + ": the weight is missing in " + quote(row_.line());
    if (!key && (!parse_number(row_.size() > 1 ? row_[1] : "") || row_.has_lost_cell()))
      throw InputError(missing);
    if (!key && first_short_row_.empty()) first_short_row_ = missing;
    const Variable u = labels_.place_of(key ? key->items[0] : label_in(row_, 0, "variable"));
    const Variable v = key ? labels_.place_of(key->items[1]) : u;
    collector_.add(u, v, row_.number(1, "weight"));
  }

  const Reading& reading_;
  ListDialect dialect_;
  std::size_t titles_;
  Table row_;
  Collector collector_;
  Labels labels_;
  EntryColumns columns_;
  // Otherwise a tuple is the name of one variable.
  bool has_pairs_as_keys_ = false;
  bool has_remarks_ = false;  // Whether the heading has further columns after the weight.
  std::string first_short_row_;
};

}  // namespace

bool starts_as_named_entries(const Preview& preview, ListDialect dialect) {
  if (dialect == ListDialect::sized || dialect == ListDialect::sized_1 || preview.has_header("qubo") ||
      preview.has_header("ising") || preview.named_rows().empty())
    return false;
  // So many lines such as "c x1 5" are comments, even if what follows them is out of sight.
  const auto is_marked = [](const Preview::Row& row) { return lower_case(row[0]) == "c"; };
  if (preview.named_rows().size() > kMostEntriesOfVariableC &&
      std::ranges::all_of(preview.named_rows(), is_marked))
    return false;
  const std::size_t titles = count_titles(preview, dialect);
  const Rows rows = Rows(preview.named_rows()).subspan(titles);
  const Preview::Row heading = titles > 0 ? preview.named_rows()[titles - 1] : Preview::Row();
  const bool names_ends = std::ranges::adjacent_find(heading, are_names_of_ends) != heading.end();
  const auto may_be_entry = [&](const Preview::Row& row) {
    return names_ends || row[0].starts_with('(') ||
           (row.size() > 1 && row.size() <= (titles > 0 ? 4 : 3) && std::ranges::any_of(row, is_number));
  };
  // A matrix has names in its first column alone.
  const auto has_two_names = [&](const Preview::Row& row) {
    return may_be_entry(row) && (row.front().starts_with('(') || std::ranges::count_if(row, is_name) >= 2);
  };
  return std::ranges::any_of(rows, has_two_names) &&
         2 * std::ranges::count_if(rows, may_be_entry) > std::ssize(rows) &&
         has_named_variables(rows, dialect == ListDialect::headed ? "" : "cC");
}

QuboFile read_named_entries(const Reading& reading, ListDialect dialect) {
  return NamedEntryReader(reading, dialect).read();
}

}  // namespace kiln
