#include "formats/problems/lists/named_entries.hpp"

#include <algorithm>

#include "formats/problems/labels.hpp"
#include "formats/problems/serialised/python_literal.hpp"

namespace kiln {
namespace {

using Rows = std::span<const Preview::Row>;

bool is_number(const std::string& cell) { return static_cast<bool>(parse_number(cell)); }

bool has_heading_above_names(const Preview& preview, ListDialect dialect) {
  const Preview::Row& row = preview.named_rows().front();
  return dialect == ListDialect::headed || row.front().empty() || std::ranges::none_of(row, is_number) ||
         preview.starts_with_counting_heading();
}

class NamedEntryReader {
 public:
  NamedEntryReader(const Reading& reading, ListDialect dialect)
      : reading_(reading),
        dialect_(dialect),
        row_(reading.input),
        collector_(reading, Duplicates::sum, row_) {
    row_.expect_names();
    row_.expect_tuples();
    const auto has_two_variables = [](const Preview::Row& row) { return row.size() > 2; };
    has_pairs_as_keys_ =
        std::ranges::none_of(Rows(reading.preview.named_rows()).subspan(1), has_two_variables);
  }

  Problem read() {
    row_.next_row();
    std::optional<Heading> heading;
    if (has_heading_above_names(reading_.preview, dialect_)) {
      heading.emplace(row_);
      if (dialect_ != ListDialect::headed && !heading->names_entries())
        reading_.warnings.add("a line above the entries is skipped",
                              reading_.input.place() + ": " + quote(row_.line()));
      row_.next_row();
      if (!has_pairs_as_keys_) columns_ = columns_below(*heading, row_);
    }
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
    if (row_.size() > columns_.end())
      input.fail(quote(row_.line()) + " has more fields than an entry 'u v weight'");
    if (row_.width() != 2 || !columns_.is_plain()) {
      const Variable u = labels_.place_of(label_in(row_, columns_.i, "variable"));
      const Variable v = labels_.place_of(label_in(row_, columns_.j, "variable"));
      return collector_.add(u, v, row_.number(columns_.weight, "weight"));
    }
    const std::optional<PythonScanner::Key> key = has_pairs_as_keys_ ? tuple_in(row_[0]) : std::nullopt;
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
  Table row_;
  Collector collector_;
  Labels labels_;
  EntryColumns columns_;
  // Otherwise a tuple is the name of one variable.
  bool has_pairs_as_keys_ = false;
  std::string first_short_row_;
};

}  // namespace

bool starts_as_named_entries(const Preview& preview, ListDialect dialect) {
  if (dialect == ListDialect::sized || dialect == ListDialect::sized_1 || preview.has_header("qubo") ||
      preview.has_header("ising") || preview.named_rows().empty())
    return false;
  const bool has_heading = has_heading_above_names(preview, dialect);
  const Rows rows = Rows(preview.named_rows()).subspan(has_heading ? 1 : 0);
  const auto may_be_entry = [&](const Preview::Row& row) {
    return row.size() > 1 && row.size() <= (has_heading ? 4 : 3) && std::ranges::any_of(row, is_number);
  };
  // A matrix has names in its first column alone.
  const auto has_two_names = [&](const Preview::Row& row) {
    return may_be_entry(row) && (row.front().starts_with('(') || std::ranges::count_if(row, is_name) == 2);
  };
  return std::ranges::any_of(rows, has_two_names) &&
         2 * std::ranges::count_if(rows, may_be_entry) > std::ssize(rows) &&
         has_named_variables(rows, dialect == ListDialect::headed ? "" : "cC");
}

Problem read_named_entries(const Reading& reading, ListDialect dialect) {
  return NamedEntryReader(reading, dialect).read();
}

}  // namespace kiln
