#include "formats/problems/lists/graph_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/files/edge_list.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
bool has_weights(const std::vector<Term>& edges) {
  return std::any_of(edges.begin(), edges.end(), [](const Term& edge) { return edge.weight != 1; });
}

// The cut of an edge is x_i + x_j - 2 x_i x_j.
QuboFile finish_cut(Collector& collector, std::size_t size, const Reading& reading,
                    std::string_view advice_on_loops) {
  std::vector<Term>& terms = collector.entries();
  const std::size_t loops = std::erase_if(terms, [](const Term& term) { return term.i == term.j; });
  reading.warnings.add("a loop is never cut, and is skipped" + std::string(advice_on_loops),
                       reading.input.name(), loops);
  if (reading.settings.format == nullptr)
    reading.warnings.add("the file is a graph, and is taken as its maximum cut", reading.input.name());
  const std::size_t edges = terms.size();
  terms.reserve(3 * edges);
  for (std::size_t k = 0; k < edges; ++k) {
    const auto [i, j, weight] = terms[k];
    terms[k].weight = weight.times(-2);
    terms.insert(terms.end(), {{i, i, weight}, {j, j, weight}});
  }
  return collector.finish(size, true);
}

bool starts_as_dimacs(const Preview& preview) {
  return preview.has_header("edge") || preview.has_header("edges") || preview.has_header("col");
}

QuboFile read_dimacs(const Reading& reading) {
  TextInput& input = reading.input;
  Table row(input, "c");
  Collector collector(reading, Duplicates::last, row);
  if (!row.next_row() || !row.field_is(0, "p") || row.size() != 4)
    input.fail("a DIMACS graph starts with a line 'p edge VERTICES EDGES'");
  const std::size_t size = row.whole_number(2, "number of vertices");
  const std::size_t promised = row.whole_number(3, "number of edges");
  collector.check_size(size);
  while (row.next_row()) {
    if (row.field_is(0, "e")) {
      collector.add_row(row, size, 1, {1, 2, row.size() > 3 ? 3 : EntryColumns::kNoWeight});
    } else if (row.field_is(0, "n")) {
      reading.warnings.add("a cut takes no weights of vertices, so they are skipped", input.place());
    } else {
      input.fail(quote(row.line()) + " is not an edge 'e u v'");
    }
  }
  // The library's files differ in whether they list, and count, each edge in both directions.
  if (collector.count() < promised && 2 * collector.count() != promised) collector.fail_cut_short(promised);
  collector.entries();
  if (collector.count() > promised && collector.count() != promised + collector.mirrored())
    reading.warnings.add("more edges than the header says; all are read", input.name(),
                         collector.count() - promised);
  collector.drop_mirror_images();
  return finish_cut(collector, size, reading);
}

void write_dimacs(const Writing& writing) {
  LineWriter out(writing);
  out.rewrite_as_cut(1);
  out.write_constants("c");
  writing.sink(fmt::format("p edge {} {}\n", out.size, out.terms.size()));
  const bool is_weighted = has_weights(out.terms);
  for (const auto& [i, j, weight] : out.terms)
    writing.sink(fmt::format("e {} {}{}\n", i + 1, j + 1, is_weighted ? " " + out.text_of(weight) : ""));
}

QuboFile read_edge_list(const Reading& reading) {
  Collector collector(reading, Duplicates::error);
  const EdgeList list =
      read_edges(reading.input, EdgeUse::cut, reading.warnings,
                 [&](std::string_view comment) { collector.stated.read_comment(comment, reading); });
  collector.labels = list.labels;
  std::size_t size = 0;
  for (std::size_t k = 0; k < list.edges.size(); ++k) {
    const auto [a, b] = list.edges[k];
    size = std::max<std::size_t>({size, a + 1, b + 1});
    if (a != b || list.weights[k] != 0) collector.add(a, b, list.weights[k]);
  }
  collector.refuse_mirror_images();
  QuboFile problem = finish_cut(collector, size, reading);
  problem.labels = list.labels;
  return problem;
}

void write_edge_list(const Writing& writing) {
  LineWriter out(writing);
  out.rewrite_as_cut(0);
  out.write_constants("#");
  out.keep_last_variable();
  out.write_terms(0);
}

}  // namespace kiln
