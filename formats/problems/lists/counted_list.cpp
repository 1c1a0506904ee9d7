#include "formats/problems/lists/counted_list.hpp"

#include <fmt/format.h>

#include "formats/problems/lists/graph_file.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
namespace {

enum class ListKind { gset, mqlib, orlib, minimised };

void next_row_or_fail(Table& row, const TextInput& input, std::string_view wanted) {
  if (!row.next_row()) input.fail(fmt::format("the file ends before {}; it may have been cut short", wanted));
}

// An OR-Library file starts with its number of problems. Moves to the `n m` line of the chosen one, and
// returns whether others follow it.
bool seek_instance(Table& row, const Reading& reading) {
  const std::size_t count = row.size() == 1 ? row.whole_number(0, "number of problems") : 1;
  const std::size_t wanted = reading.settings.instance;
  if (wanted > count || (wanted == 0 && count != 1)) {
    reading.input.fail(fmt::format("the file holds {} problems; choose one with --instance", count));
  }
  if (row.size() == 1) next_row_or_fail(row, reading.input, "the first problem");
  for (std::size_t skipped = 1; skipped < wanted; ++skipped) {
    for (std::size_t left = row.whole_number(1, "number of entries") + 1; left > 0; --left) {
      next_row_or_fail(row, reading.input, "the chosen problem");
    }
  }
  return wanted != 0 && wanted < count;
}

QuboFile read_counted_list(const Reading& reading, ListKind kind) {
  TextInput& input = reading.input;
  Table row(input, "%");
  Collector collector(reading, Duplicates::error, row);
  for (next_row_or_fail(row, input, "its line 'n m'"); !row.is_numeric(0);
       next_row_or_fail(row, input, "its line 'n m'")) {
    if (row.field_is(0, "p"))
      input.fail(quote(row.line()) + " is the header of another format" +
                 (row.field_is(1, "qubo") ? "; leave out --format" : ""));
    reading.warnings.add("a line above the header is skipped", input.place());
  }
  const bool others_follow = kind == ListKind::orlib && seek_instance(row, reading);
  if (row.size() != 2)
    input.fail("expected the numbers of variables and of entries, 'n m', not " + quote(row.line()));
  const std::size_t size = row.whole_number(0, "number of variables");
  const std::size_t promised = row.whole_number(1, "number of entries");
  collector.check_size(size);
  collector.expect(promised);
  EntryColumns columns;
  while (collector.count() < promised) {
    if (!row.next_row()) collector.fail_cut_short(promised);
    if (kind == ListKind::gset && collector.count() == 0 && row.width() == 2)
      columns.weight = EntryColumns::kNoWeight;
    if (!columns.is_plain() && row.size() > 2) input.fail("this edge has a weight, and the first has none");
    collector.add_row(row, size, 1, columns);
    if (columns.is_plain()) collector.add_plain_lines(size, 1, promised);
  }
  while (!others_follow && row.next_row()) {
    if (row.is_numeric(0))
      input.fail(fmt::format("more entries than the {} that the header promises", promised));
    reading.warnings.add("a line that is no entry is skipped", input.place());
  }

  collector.refuse_mirror_images();
  if (kind == ListKind::gset) return finish_cut(collector, size, reading, "; for a QUBO use --format mqlib");
  for (Term& term : collector.entries()) term.weight = term.weight.times(term.i == term.j ? 1 : 2);
  return collector.finish(size, kind != ListKind::minimised);
}

// These formats count a listed pair twice. The sign is -1 for those that maximise.
LineWriter triangle_writer(const Writing& writing, double sign) {
  LineWriter out(writing);
  for (Term& term : out.terms) term.weight = term.weight.times(term.i == term.j ? sign : sign / 2);
  out.offset = out.offset.times(sign) + 0.0;
  return out;
}

}  // namespace

bool starts_as_qs(const Preview& preview) {
  return preview.starts_with_two_counts() &&
         (preview.has_extension(".qs") || preview.mentions("# ObjectiveOffset"));
}
bool starts_as_biqmac(const Preview& preview) {
  return preview.starts_with_two_counts() && preview.has_extension(".sparse");
}
bool starts_as_gset(const Preview& preview) {
  return preview.starts_with_two_counts() && preview.has_extension(".mc");
}

QuboFile read_minimised_triangle(const Reading& reading) {
  return read_counted_list(reading, ListKind::minimised);
}
QuboFile read_mqlib(const Reading& reading) { return read_counted_list(reading, ListKind::mqlib); }
QuboFile read_orlib(const Reading& reading) { return read_counted_list(reading, ListKind::orlib); }
QuboFile read_gset(const Reading& reading) {
  return starts_as_dimacs(reading.preview) ? read_dimacs(reading)
                                           : read_counted_list(reading, ListKind::gset);
}

void write_qs(const Writing& writing) {
  LineWriter out = triangle_writer(writing, 1);
  writing.sink(fmt::format("# ObjectiveOffset {}\n", out.text_of(std::exchange(out.offset, 0))));
  out.write_constants("#");
  out.write_counted_terms(1);
}

void write_biqmac(const Writing& writing) {
  LineWriter out = triangle_writer(writing, 1);
  out.leave_out_constants();
  out.write_counted_terms(1);
}

void write_mqlib(const Writing& writing) {
  LineWriter out = triangle_writer(writing, -1);
  out.write_constants("#");
  out.write_counted_terms(1);
}

void write_orlib(const Writing& writing) {
  LineWriter out = triangle_writer(writing, -1);
  out.leave_out_constants();
  writing.sink("1\n");
  out.write_counted_terms(1);
}

void write_gset(const Writing& writing) {
  LineWriter out(writing);
  out.rewrite_as_cut(1);
  out.write_constants("#");
  out.write_counted_terms(1);
}

}  // namespace kiln
