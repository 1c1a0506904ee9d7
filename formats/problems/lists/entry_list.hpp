#pragma once

#include "formats/heading.hpp"
#include "formats/problems/collector.hpp"

namespace kiln {

// What --format has said about a list of entries.
enum class ListDialect {
  unnamed,
  coo,
  spins,    // Lines `i h` are entries too.
  headed,   // The first line names the columns, whatever it holds.
  sized,    // The first line is `n`, `n m` or `n n m`, and indices count from 0.
  sized_1,  // The same, from 1.
};

// Which fields of the row, the first below the heading, hold the entry.
EntryColumns columns_below(const Heading& heading, const Table& row);
// Fails if the file's comments leave that open or contradict --format, and warns if neither says it.
bool are_entries_over_spins(const Reading& reading, ListDialect dialect, const Statements& stated);

// Reads lines `i j weight` that have no .qubo header. What their first line is shows only at the end, and a
// header may yet come and make titles of them all. So that line and any fault are held back.
class EntryList {
 public:
  EntryList(const Reading& reading, ListDialect dialect, Collector& collector)
      : reading_(reading), dialect_(dialect), collector_(collector) {}

  void take(const Table& row);
  // For when a header has come.
  void warn_of_skipped_entries() const;
  QuboFile finish();

 private:
  struct FirstLine {
    std::vector<std::uint64_t> counts;  // Its fields, which are all whole numbers.
    std::string place;
    std::string text;
    bool has_blanks = false;
  };
  // Of the entries below the first line.
  struct IndexRange {
    std::size_t lowest = kMostVariables;
    std::size_t end = 0;
    bool has_diagonal = false;
  };

  [[nodiscard]] bool is_sized() const {
    return dialect_ == ListDialect::sized || dialect_ == ListDialect::sized_1;
  }
  [[nodiscard]] bool is_over_spins() const;
  [[nodiscard]] bool is_guessed() const {
    return dialect_ == ListDialect::unnamed && !collector_.stated.vartype;
  }

  [[nodiscard]] bool is_title(const Table& row) const;
  void take_title(const Table& row);
  bool hold_first_line(const Table& row);
  void note_empty_cells(const Table& row);
  void add_entry(const Table& row);

  [[nodiscard]] IndexRange index_range() const;
  [[nodiscard]] bool could_be_size_line(const IndexRange& range) const;
  [[nodiscard]] bool is_size_line(const IndexRange& range) const;
  [[nodiscard]] std::string formats_that_fit(const IndexRange& range) const;
  std::size_t apply_size_line(const IndexRange& range);
  void add_first_line(const IndexRange& range);
  void check_faults() const;
  void check_against_matrix() const;
  [[nodiscard]] bool could_be_matrix() const;
  [[nodiscard]] std::string advice_by_shape() const;
  [[noreturn]] void fail_at_first_line(const std::string& cause) const;

  const Reading& reading_;
  ListDialect dialect_;
  Collector& collector_;

  std::size_t titles_ = 0;
  std::string first_title_;
  std::optional<Heading> heading_;  // The last of the titles.
  std::optional<FirstLine> first_line_;
  EntryColumns columns_;

  std::size_t rows_ = 0;  // Below the titles and a first line that is held.
  std::size_t widest_ = 0;
  bool has_commas_ = false;
  std::string first_place_;
  std::size_t short_rows_ = 0;  // Those of two numbers.
  std::string first_short_row_;
  // A tab at either end of such a row stands for an empty cell, unless the full rows have one too.
  std::string first_lost_cell_;
  bool has_full_row_without_padding_ = false;
  std::string fault_;
};

}  // namespace kiln
