#include <fmt/core.h>

#include "formats/readers.hpp"

// G-set, MQLib and OR-Library files: a line `n m`, then m lines `i j w` counted from 1, to be maximised.
namespace kiln {
namespace {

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

// The cut of an edge is x_i + x_j - 2 x_i x_j.
void edges_to_cut(std::vector<Term>& terms, const Reading& reading) {
  const std::size_t loops = std::erase_if(terms, [](const Term& term) { return term.i == term.j; });
  reading.warnings.add("a loop is never cut, and is skipped; for a QUBO use --format mqlib",
                       reading.input.name(), loops);
  const std::size_t edges = terms.size();
  terms.reserve(3 * edges);
  for (std::size_t k = 0; k < edges; ++k) {
    const auto [i, j, weight] = terms[k];
    terms[k].weight = weight.times(-2);
    terms.insert(terms.end(), {{i, i, weight}, {j, j, weight}});
  }
}

}  // namespace

Problem read_counted_list(const Reading& reading) {
  TextInput& input = reading.input;
  Table row(input, "%");
  Collector collector(reading, Duplicates::error);
  row.on_comment = [&](std::string_view comment) { collector.read_comment(comment); };
  for (next_row_or_fail(row, input, "its line 'n m'"); !row.is_numeric(0);
       next_row_or_fail(row, input, "its line 'n m'")) {
    if (row.field_is(0, "p")) input.fail("this looks like a .qubo header; leave out --format");
    reading.warnings.add("a line above the header is skipped", input.place());
  }
  const bool others_follow = reading.format == Format::orlib && seek_instance(row, reading);
  if (row.size() != 2)
    input.fail("expected the numbers of variables and of entries, 'n m', not " + quote(row.line()));
  const std::size_t size = row.whole_number(0, "number of variables");
  const std::size_t promised = row.whole_number(1, "number of entries");
  collector.check_size(size);
  collector.expect(promised);
  while (collector.count() < promised) {
    if (!row.next_row()) {
      input.fail(
          fmt::format("the header promises {} entries, and there are {}; the file may have been cut short",
                      promised, collector.count()));
    }
    collector.add_row(row, size, 1);
    collector.add_plain_lines(size, 1, promised);
  }
  while (!others_follow && row.next_row()) {
    if (row.is_numeric(0))
      input.fail(fmt::format("more entries than the {} that the header promises", promised));
    reading.warnings.add("a line that is no entry is skipped", input.place());
  }

  std::vector<Term>& terms = collector.entries();
  if (collector.mirrored() > 0 && reading.settings.duplicates != Duplicates::sum) {
    input.fail_file(
        collector.first_mirrored() +
        " is given in both orders, but this format lists each pair once; --duplicates sum counts both");
  }
  if (reading.format == Format::gset) {
    edges_to_cut(terms, reading);
  } else {
    for (Term& term : terms) term.weight = term.weight.times(term.i == term.j ? 1 : 2);
  }
  return collector.finish(size, true);
}

}  // namespace kiln
