#include "formats/problem.hpp"

#include <algorithm>

#include "formats/readers.hpp"

namespace kiln {
namespace {

// Renumbers the terms' variables from 0 without gaps, and returns the old numbers.
std::vector<Variable> close_gaps(std::vector<Term>& terms) {
  Variable highest = 0;
  for (const Term& term : terms) highest = std::max({highest, term.i, term.j});
  std::vector<Variable> numbers;
  if (highest / 8 > terms.size()) {
    for (const Term& term : terms) numbers.insert(numbers.end(), {term.i, term.j});
    std::sort(numbers.begin(), numbers.end());
    numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
    const auto rank = [&](Variable v) {
      return static_cast<Variable>(std::lower_bound(numbers.begin(), numbers.end(), v) - numbers.begin());
    };
    for (Term& term : terms) term = {rank(term.i), rank(term.j), term.weight};
    return numbers;
  }
  std::vector<Variable> rank(highest + 1, kNoVariable);
  for (const Term& term : terms) rank[term.i] = rank[term.j] = 0;
  for (Variable v = 0; v <= highest; ++v) {
    if (rank[v] == kNoVariable) continue;
    rank[v] = static_cast<Variable>(numbers.size());
    numbers.push_back(v);
  }
  if (numbers.size() <= highest) {
    for (Term& term : terms) term = {rank[term.i], rank[term.j], term.weight};
  }
  return numbers;
}

}  // namespace

Problem make_problem(std::size_t size, std::vector<Term> terms) {
  std::erase_if(terms, [](const Term& term) { return term.weight.value() == 0; });
  Problem problem;
  problem.size = size;
  problem.numbers = close_gaps(terms);
  problem.qubo = Qubo(problem.numbers.size(), std::move(terms));
  return problem;
}

void Problem::maximise() {
  if (std::exchange(was_maximised, true)) return;
  qubo.negate();
  offset = 0 - offset;
}

std::vector<Term> Problem::terms() const {
  std::vector<Term> all = qubo.terms();
  for (Term& term : all) term = {numbers[term.i], numbers[term.j], term.weight};
  return all;
}

void Problem::write_bits(const Bits& bits, const TextSink& sink) const {
  constexpr std::size_t kPiece = 1 << 16;
  std::size_t v = 0;
  for (std::size_t first = 0; first < size; first += kPiece) {
    std::string piece(std::min(kPiece, size - first), '0');
    for (; v < numbers.size() && numbers[v] < first + kPiece; ++v)
      piece[numbers[v] - first] = bits[v] != 0 ? '1' : '0';
    sink(piece);
  }
}

std::string Problem::bit_string(const Bits& bits) const {
  std::string text;
  write_bits(bits, [&](std::string_view piece) { text += piece; });
  return text;
}

Bits Problem::gather(const Bits& all_bits) const {
  Bits bits;
  for (const Variable number : numbers) bits.push_back(all_bits[number]);
  return bits;
}

Format format_named(std::string_view name) {
  constexpr std::string_view kNames[] = {"qubo",  "coo",    "coo-spin", "gset",   "mqlib",
                                         "orlib", "matrix", "mtx",      "bqpjson"};
  const auto* found = std::find(std::begin(kNames), std::end(kNames), name);
  if (found != std::end(kNames)) return static_cast<Format>(found - kNames);
  std::string known;
  for (const std::string_view other : kNames) known += (known.empty() ? "" : ", ") + std::string(other);
  throw InputError("unknown format " + quote(name) + "; the formats are " + known);
}

Problem read_problem(TextInput& input, const ReadSettings& settings, Warnings& warnings) {
  Format format = settings.format.value_or(Format::qubo);
  if (!settings.format && input.peek() == '{') format = Format::bqpjson;
  if (std::string_view first; !settings.format && input.peek() == '%' && input.next_line(first)) {
    if (first.starts_with("%%MatrixMarket")) format = Format::mtx;
    input.put_back();
  }
  if (settings.instance != 0 && format != Format::orlib)
    input.fail_file("--instance applies only to --format orlib");
  const Reading reading{input, format, settings, warnings};
  switch (format) {
    case Format::gset:
    case Format::mqlib:
    case Format::orlib:
      return read_counted_list(reading);
    case Format::matrix:
      return read_dense_matrix(reading);
    case Format::mtx:
      return read_matrix_market(reading);
    case Format::bqpjson:
      return read_bqpjson(reading);
    default:
      return read_qubo_or_coo(reading);
  }
}

}  // namespace kiln
