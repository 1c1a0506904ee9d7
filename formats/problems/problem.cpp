#include "formats/problems/problem.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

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

std::optional<double> EnergyScale::shown_bound(const Claim& claim) const {
  if (!claim.bound) return std::nullopt;
  const double sign = is_maximum() ? -1 : 1;
  // Adding 0 turns a negative zero into a plain one.
  return sign * *Claim{claim.status, shown(*claim.bound).times(sign)}.bound_as_double() + 0;
}

Energy EnergyScale::energy_for(Energy value) const {
  const Energy quotient = std::abs(factor) == 1 ? value.times(factor) : value.value() / factor;
  if (offset == 0 && std::abs(factor) == 1) return quotient;
  if (quotient.is_integer() && offset.is_integer()) return quotient - offset;
  // A decimal value was rounded at its own size, which may be far above the energy's.
  constexpr double kRounding = 4 * std::numeric_limits<double>::epsilon();
  return quotient - offset + kRounding * std::abs(quotient.value());
}

QuboFile make_problem(std::size_t size, std::vector<Term> terms) {
  std::erase_if(terms, [](const Term& term) { return term.weight.value() == 0; });
  QuboFile problem;
  problem.size = size;
  problem.numbers = close_gaps(terms);
  problem.qubo = Qubo(problem.numbers.size(), std::move(terms));
  return problem;
}

void QuboFile::maximise() {
  if (std::exchange(was_maximised, true)) return;
  qubo.negate();
  offset = 0 - offset;
}

void QuboFile::minimise() {
  if (!std::exchange(was_maximised, false)) return;
  qubo.negate();
  offset = 0 - offset;
}

std::vector<Variable> QuboFile::file_variables() const {
  if (!declared.empty()) return declared;
  std::vector<Variable> all(size);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

std::string QuboFile::label_of(Variable number) const {
  return labels.empty() ? std::to_string(number + first_index) : labels[number];
}

std::vector<Term> QuboFile::terms() const {
  std::vector<Term> all = qubo.terms();
  for (Term& term : all) term = {numbers[term.i], numbers[term.j], term.weight};
  return all;
}

void QuboFile::write_bits(const Bits& bits, const TextSink& sink) const {
  constexpr std::size_t kPiece = 1 << 16;
  std::size_t v = 0;
  for (std::size_t first = 0; first < size; first += kPiece) {
    std::string piece(std::min(kPiece, size - first), '0');
    for (; v < numbers.size() && numbers[v] < first + kPiece; ++v)
      piece[numbers[v] - first] = bits[v] != 0 ? '1' : '0';
    sink(piece);
  }
}

std::string QuboFile::bit_string(const Bits& bits) const {
  std::string text;
  write_bits(bits, [&](std::string_view piece) { text += piece; });
  return text;
}

Bits QuboFile::gather(const Bits& all_bits) const {
  Bits bits;
  for (const Variable number : numbers) bits.push_back(all_bits[number]);
  return bits;
}

}  // namespace kiln
