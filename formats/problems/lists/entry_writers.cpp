#include "formats/problems/lists/entry_writers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "formats/numbers.hpp"
#include "formats/problems/writer.hpp"

namespace kiln {
namespace {

void write_vartype(const Writing& writing, LineWriter& out, std::string_view vartype) {
  writing.sink(fmt::format("# vartype={}\n", vartype));
  out.write_constants("#");
  out.keep_last_variable();
}

void rewrite_over_spins(LineWriter& out) {
  std::vector<Term> spin_terms;
  for (const auto& [i, j, weight] : out.terms) {
    const Energy part = weight.times(i == j ? 0.5 : 0.25);
    out.offset += part;
    spin_terms.push_back({i, j, part});
    if (i != j) spin_terms.insert(spin_terms.end(), {{i, i, part}, {j, j, part}});
  }
  out.terms = make_problem(out.size, std::move(spin_terms)).terms();
}

void write_with_size(const Writing& writing, Variable base) {
  LineWriter out(writing);
  out.write_constants("#");
  out.write_counted_terms(base);
}

}  // namespace

void write_qubo(const Writing& writing) {
  LineWriter out(writing);
  const auto linear = static_cast<std::size_t>(
      std::count_if(out.terms.begin(), out.terms.end(), [](const Term& t) { return t.i == t.j; }));
  out.write_constants("c");
  writing.sink(fmt::format("p qubo 0 {} {} {}\n", out.size, linear, out.terms.size() - linear));
  out.write_terms(0);
}

// dimod skips a line with an exponent.
void write_coo(const Writing& writing) {
  LineWriter out(writing);
  write_vartype(writing, out, "BINARY");
  out.write_terms(0, false);
}

void write_coo_spin(const Writing& writing) {
  LineWriter out(writing);
  rewrite_over_spins(out);
  write_vartype(writing, out, "SPIN");
  out.write_terms(0, false);
}

void write_ising(const Writing& writing) {
  LineWriter out(writing);
  rewrite_over_spins(out);
  // dimod would accept the word SPIN, and then skip the fields without a warning.
  write_vartype(writing, out, "ISING");
  for (const auto& [i, j, weight] : out.terms) {
    // A whole number in the first line could be taken for a count of entries.
    const std::string text = out.text_of(weight) + (i == j && is_exact_integer(weight) ? ".0" : "");
    writing.sink(i == j ? fmt::format("{} {}\n", i, text) : fmt::format("{} {} {}\n", i, j, text));
  }
}

void write_headed(const Writing& writing) {
  LineWriter out(writing);
  out.leave_out_constants();
  out.keep_last_variable();
  writing.sink("i,j,weight\n");
  for (const auto& [i, j, weight] : out.terms)
    writing.sink(fmt::format("{},{},{}\n", i, j, out.text_of(weight)));
}

void write_sized(const Writing& writing) { write_with_size(writing, 0); }
void write_sized_1(const Writing& writing) { write_with_size(writing, 1); }

}  // namespace kiln
