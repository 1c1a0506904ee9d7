#include "formats/problems/matrices/matrix_market.hpp"

#include <fmt/format.h>

#include "formats/problems/collector.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
namespace {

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
  if (!layout.pattern && !row.field_is(3, "real") && !row.field_is(3, "integer") &&
      !row.field_is(3, "unsigned-integer"))
    input.fail("the values must be real, integer or pattern");
  if (!layout.symmetric && !row.field_is(4, "general"))
    input.fail("the symmetry must be general or symmetric");
  return layout;
}

}  // namespace

bool starts_as_matrix_market(const Preview& preview) {
  return lower_case(preview.text().substr(0, 14)) == "%%matrixmarket";
}

QuboFile read_matrix_market(const Reading& reading) {
  TextInput& input = reading.input;
  const MarketLayout layout = read_banner(input);
  Table row(input, "%");
  Collector collector(reading, Duplicates::sum, row);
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
      collector.add_row(row, size, 1, {0, 1, layout.pattern ? EntryColumns::kNoWeight : 2});
      continue;
    }
    if (row.size() > 1) input.fail("an array has one number on each line, not " + quote(row.line()));
    collector.add(i, j, row.number(0, "weight"));
    if (++i < size) continue;
    ++j;
    i = layout.symmetric ? j : 0;
  }
  if (collector.count() < promised) collector.fail_cut_short(promised);
  if (layout.symmetric) {
    for (Term& term : collector.entries()) term.weight = term.weight.times(term.i == term.j ? 1 : 2);
    if (collector.mirrored() > 0)
      input.fail_file(collector.first_mirrored() +
                      " is given in both orders, but a symmetric file lists one triangle");
  }
  QuboFile problem = collector.finish(size);
  problem.first_index = 1;
  return problem;
}

void write_matrix_market(const Writing& writing) {
  LineWriter out(writing);
  writing.sink("%%MatrixMarket matrix coordinate real general\n");
  out.write_constants("%");
  writing.sink(fmt::format("{0} {0} {1}\n", out.size, out.terms.size()));
  out.write_terms(1);
}

}  // namespace kiln
