#include <fmt/core.h>

#include <algorithm>

#include "formats/readers.hpp"

// Files that hold the matrix Q of the energy x'Qx.
namespace kiln {
namespace {

bool has_words(const Table& row, std::size_t from) {
  for (std::size_t k = from; k < row.size(); ++k) {
    if (!row[k].empty() && !row.is_numeric(k)) return true;
  }
  return false;
}

// The column names that pandas writes: an empty corner, then 0, 1, 2 and so on.
bool is_index_row(const Table& row) {
  for (std::size_t k = 1; k < row.size(); ++k) {
    if (row[k] != std::to_string(k - 1)) return false;
  }
  return row[0].empty();
}

struct MarketLayout {
  bool coordinates;
  bool pattern;
  bool symmetric;
};

MarketLayout read_banner(TextInput& input) {
  Table row(input);
  if (!row.next_row() || !row.field_is(0, "%%matrixmarket") || !row.field_is(1, "matrix")) {
    input.fail("a Matrix Market file starts with '%%MatrixMarket matrix'");
  }
  const MarketLayout layout{row.field_is(2, "coordinate"), row.field_is(3, "pattern"),
                            row.field_is(4, "symmetric")};
  if (!layout.coordinates && (!row.field_is(2, "array") || layout.pattern))
    input.fail("the layout must be coordinate or array");
  if (!layout.pattern && !row.field_is(3, "real") && !row.field_is(3, "integer"))
    input.fail("the values must be real, integer or pattern");
  if (!layout.symmetric && !row.field_is(4, "general"))
    input.fail("the symmetry must be general or symmetric");
  return layout;
}

}  // namespace

Problem read_dense_matrix(const Reading& reading) {
  TextInput& input = reading.input;
  Table row(input);
  Collector collector(reading, Duplicates::sum);
  row.on_comment = [&](std::string_view comment) { collector.read_comment(comment); };
  Variable rows = 0;
  bool titled = false;
  std::size_t labels = 0;
  std::size_t widest = 0;
  std::size_t narrowest = kMostVariables;
  std::string narrowest_place;
  std::size_t filled = 0;
  std::size_t blanks = 0;
  std::string first_blank = input.name();
  while (row.next_row()) {
    if (rows == 0 && labels == 0 && (is_index_row(row) || has_words(row, row.size() > 1 && titled ? 1 : 0))) {
      const bool has_numbers =
          row.is_numeric(0) || (row.is_numeric(1) && row.is_numeric(row.size() - 1) && row.size() > 2);
      if (has_numbers && !is_index_row(row)) input.fail(quote(row.line()) + " mixes numbers and words");
      reading.warnings.add("a line of names above the matrix is skipped", input.place());
      labels = row[0].empty() ? 1 : 0;
      titled = true;
      continue;
    }
    if (rows == 0 && !row[0].empty() && !row.is_numeric(0)) labels = 1;
    collector.check_size(std::max<std::size_t>(rows + 1, row.size()));
    for (std::size_t k = labels; k < row.size(); ++k) {
      const Energy weight = row[k].empty() ? 0 : row.number(k, "weight");
      if (row[k].empty() && blanks++ == 0) first_blank = input.place();
      if (weight != 0) collector.add(rows, static_cast<Variable>(k - labels), weight);
    }
    widest = std::max(widest, row.size() - labels);
    filled += row.size() - labels;
    if (row.width() - labels < narrowest) {
      narrowest = row.width() - labels;
      narrowest_place = input.place();
    }
    ++rows;
  }
  if (rows == 0) input.fail_file("the input is empty: it has no rows of numbers");
  if (narrowest < widest)
    throw InputError(
        fmt::format("{}: this row has {} numbers, and another has {}", narrowest_place, narrowest, widest));
  if (widest > rows || narrowest < rows) {
    input.fail(fmt::format("the matrix is not square: it has {} rows and {} columns", rows, widest));
  }
  reading.warnings.add("an empty cell is read as 0", first_blank, blanks + std::size_t{rows} * rows - filled);
  return collector.finish(rows);
}

Problem read_matrix_market(const Reading& reading) {
  TextInput& input = reading.input;
  const MarketLayout layout = read_banner(input);
  Table row(input, "%");
  Collector collector(reading, Duplicates::sum);
  row.on_comment = [&](std::string_view comment) { collector.read_comment(comment); };
  if (!row.next_row()) input.fail("the line with the matrix's size is missing");
  const std::size_t size = row.whole_number(0, "number of rows");
  collector.check_size(size);
  if (row.whole_number(1, "number of columns") != size) input.fail("the matrix is not square");
  const std::size_t cells = layout.symmetric ? size * (size + 1) / 2 : size * size;
  const std::size_t promised = layout.coordinates ? row.whole_number(2, "number of entries") : cells;
  collector.expect(promised);

  Variable i = 0;  // An array runs down the columns.
  Variable j = 0;
  while (row.next_row()) {
    if (collector.count() == promised)
      input.fail(fmt::format("more entries than the {} that the header promises", promised));
    if (layout.coordinates) {
      collector.add_row(row, size, 1, layout.pattern);
      continue;
    }
    if (row.size() > 1) input.fail("an array has one number on each line, not " + quote(row.line()));
    collector.add(i, j, row.number(0, "weight"));
    if (++i < size) continue;
    ++j;
    i = layout.symmetric ? j : 0;
  }
  if (collector.count() < promised) {
    input.fail(
        fmt::format("the header promises {} entries, and there are {}; the file may have been cut short",
                    promised, collector.count()));
  }
  if (layout.symmetric) {
    for (Term& term : collector.entries()) term.weight = term.weight.times(term.i == term.j ? 1 : 2);
    if (collector.mirrored() > 0)
      input.fail_file(collector.first_mirrored() +
                      " is given in both orders, but a symmetric file lists one triangle");
  }
  return collector.finish(size);
}

}  // namespace kiln
