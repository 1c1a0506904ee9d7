#include "formats/problems/lists/qubo_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/problems/lists/named_entries.hpp"

namespace kiln {
namespace {

// A heading may well begin with a c, as in "coeff,i,j", and is then no comment.
bool has_heading(const Preview& preview, ListDialect dialect) {
  if (dialect == ListDialect::headed) return true;
  const std::vector<Preview::Row>& rows = preview.named_rows();
  return !rows.empty() && rows[0].size() == 3 && lower_case(rows[0][0]).starts_with('c') &&
         rows[0][0].size() > 1 && are_names_of_ends(rows[0][1], rows[0][2]);
}

class QuboReader {
 public:
  QuboReader(const Reading& reading, ListDialect dialect)
      : reading_(reading),
        dialect_(dialect),
        input_(reading.input),
        row_(reading.input, has_heading(reading.preview, dialect) ? "" : "cC"),
        collector_(reading, Duplicates::sum, row_),
        list_(reading, dialect, collector_) {
    row_.expect_names();
  }

  QuboFile read() {
    while (row_.next_row()) {
      if (header_ && is_entry()) {
        collector_.add_row(row_, header_->size, 0);
        collector_.add_plain_lines(header_->size, 0, kMostEntries);
      } else if (is_header()) {
        read_header();
      } else if (header_) {
        skip(not_an_entry());
      } else {
        list_.take(row_);
      }
    }
    return header_ ? finish() : list_.finish();
  }

 private:
  struct Header {
    std::size_t size = 0;
    std::size_t entries = 0;
    bool is_short = false;
    bool is_over_spins = false;
    std::string place;
  };

  [[nodiscard]] bool is_entry() const {
    return row_.is_numeric(0) && row_.is_numeric(1) && row_.is_numeric(2);
  }

  bool is_header() {
    if (row_.size() == 1 && row_[0].size() > 6) {
      // A spreadsheet keeps the whole header in one cell.
      const std::string_view cell = row_[0];
      if ((cell[0] == 'p' || cell[0] == 'P') && (cell[1] == ' ' || cell[1] == '\t'))
        row_.split_again_at_blanks();
    }
    return row_.field_is(0, "p") && (row_.field_is(1, "qubo") || (!header_ && row_.field_is(1, "ising")));
  }

  [[nodiscard]] std::string not_an_entry() const {
    if (row_.is_numeric(0) && row_.is_numeric(1)) {
      return row_.size() < 3 ? "the weight is missing in " + quote(row_.line())
                             : "the weight " + quote(row_[2]) + " is not a number";
    }
    return quote(row_.line()) + " is not an entry 'i j weight'";
  }

  void skip(const std::string& cause) {
    if (skipped_++ > 0) return;
    first_skipped_place_ = input_.place();
    first_skipped_cause_ = cause;
  }

  void read_header() {
    if (header_) input_.fail("a second header; the first is at " + header_->place);
    const bool is_over_spins = row_.field_is(1, "ising");
    if (dialect_ != ListDialect::unnamed && !(is_over_spins && dialect_ == ListDialect::spins))
      input_.fail("this is a .qubo header; leave out --format");
    if (!row_.is_numeric(4)) input_.fail("the header must be 'p qubo 0 maxNodes nNodes nCouplers'");
    if (!row_.field_is(2, "unconstrained") && !(row_.is_numeric(2) && row_.number(2, "topology") == 0)) {
      input_.fail("the topology " + quote(row_[2]) + " is neither 0 nor unconstrained");
    }
    Header header{row_.whole_number(3, "number of variables"), row_.whole_number(4, "number of entries"),
                  !row_.is_numeric(5), is_over_spins, input_.place()};
    if (!header.is_short) header.entries += row_.whole_number(5, "number of couplers");
    collector_.check_size(header.size);
    list_.warn_of_skipped_entries();
    collector_.start_over(Duplicates::last);
    collector_.expect(header.entries);
    header_ = std::move(header);
  }

  QuboFile finish() {
    const std::size_t found = collector_.count();
    std::size_t promised = header_->entries;
    if (header_->is_short) {
      const auto& entries = collector_.entries();
      const auto linear = static_cast<std::size_t>(
          std::count_if(entries.begin(), entries.end(), [](const Term& t) { return t.i == t.j; }));
      if (found != promised && found != promised + linear) {
        throw InputError(fmt::format(
            "{}: the header has five fields, and its {} counts neither the {} entries nor the couplers; "
            "the file may have been cut short",
            header_->place, promised, found));
      }
      promised = found;
      reading_.warnings.add("the header has five fields, not six", header_->place);
    }
    const std::string counts =
        fmt::format("the header promises {} entries, and there are {}", promised, found);
    if (skipped_ > 0 && found != promised)
      throw InputError(fmt::format("{}: {}; {}", first_skipped_place_, first_skipped_cause_, counts));
    if (found < promised) input_.fail(counts + "; the file or pipe may have been cut short");
    if (found > promised)
      reading_.warnings.add("more entries than the header says; all are read", header_->place,
                            found - promised);
    reading_.warnings.add("a line that is no entry is skipped", first_skipped_place_, skipped_);
    collector_.entries();
    reading_.warnings.add("a coupler is given in both orders, and the two add up",
                          input_.name() + ", first at " + collector_.first_mirrored(), collector_.mirrored());
    if (header_->is_over_spins) {
      reading_.warnings.add("the entries are taken as h and J over spins, with their sum to be minimised",
                            header_->place);
      collector_.convert_spins();
    }
    return collector_.finish(header_->size);
  }

  const Reading& reading_;
  ListDialect dialect_;
  TextInput& input_;
  Table row_;
  Collector collector_;
  EntryList list_;
  std::optional<Header> header_;
  std::size_t skipped_ = 0;
  std::string first_skipped_place_;
  std::string first_skipped_cause_;
};

QuboFile read_entries(const Reading& reading, ListDialect dialect) {
  return starts_as_named_entries(reading.preview, dialect) ? read_named_entries(reading, dialect)
                                                           : QuboReader(reading, dialect).read();
}

}  // namespace

bool starts_as_qubo(const Preview& preview) { return preview.has_header("qubo"); }

QuboFile read_qubo(const Reading& reading) { return read_entries(reading, ListDialect::unnamed); }
QuboFile read_coo(const Reading& reading) { return read_entries(reading, ListDialect::coo); }
QuboFile read_spins(const Reading& reading) { return read_entries(reading, ListDialect::spins); }
QuboFile read_headed(const Reading& reading) { return read_entries(reading, ListDialect::headed); }
QuboFile read_sized(const Reading& reading) { return read_entries(reading, ListDialect::sized); }
QuboFile read_sized_1(const Reading& reading) { return read_entries(reading, ListDialect::sized_1); }

}  // namespace kiln
