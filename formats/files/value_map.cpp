#include "formats/files/value_map.hpp"

#include <fmt/format.h>

#include "engine/model/domain.hpp"
#include "formats/models/names.hpp"
#include "formats/models/words.hpp"

namespace kiln {
namespace {

// That is enough for any domain, and keeps the sum within 64 bits.
constexpr std::size_t kMostPlaces = 64;

VariableInBits variable_in(const TextInput& input, const Words& words, std::size_t bit_count) {
  const auto integer_in = [&](std::string_view word) {
    const Energy number = number_in(input, word, "number");
    if (!number.is_integer() || std::abs(number.value()) > 2 * Domain::kNoBound)
      input.fail(quote(word) + " is not an integer of up to 2^54");
    return static_cast<std::int64_t>(number.to_integer());
  };
  if (words.size() < 4 || words.size() > 4 + kMostPlaces)
    input.fail("a value must be a name, a constant and up to 64 bits");
  VariableInBits variable{unescaped_name(input, words[2]), integer_in(words[3])};
  for (const std::string_view word : std::span(words).subspan(4)) {
    const std::size_t colon = word.find(':');
    const std::optional<std::uint64_t> bit = parse_count(word.substr(0, colon));
    if (!bit || *bit >= bit_count || colon == std::string_view::npos)
      input.fail(quote(word) + " is not one of the file's bits and its place");
    variable.places.emplace_back(*bit, integer_in(word.substr(colon + 1)));
  }
  return variable;
}

}  // namespace

double VariableInBits::value_in(const Bits& bits) const {
  std::int64_t value = constant;
  for (const auto& [bit, place] : places) value += bits[bit] * place;
  return grid ? grid->origin + grid->step * static_cast<double>(value) : static_cast<double>(value);
}

void write_value_map(const std::vector<VariableInBits>& variables, const TextSink& sink) {
  sink(fmt::format("c values {}\n", variables.size()));
  for (const VariableInBits& variable : variables) {
    std::string line = fmt::format("c value {} {}", escaped_name(variable.name), variable.constant);
    for (const auto& [bit, place] : variable.places) line += fmt::format(" {}:{}", bit, place);
    if (variable.grid) sink(fmt::format("c grid {} {}\n", variable.grid->origin, variable.grid->step));
    sink(line + "\n");
  }
}

std::vector<VariableInBits> read_value_map(TextInput& input, std::size_t bit_count) {
  std::optional<std::uint64_t> count;
  std::vector<VariableInBits> variables;
  std::optional<VariableInBits::Grid> grid;
  Words words;
  for (std::string_view line; input.next_line(line);) {
    split_into_words(line, words);
    if (words.size() < 3 || words[0] != "c") continue;
    if (words[1] == "values" && !count) count = parse_count(words[2]);
    if (words[1] == "grid" && count) {
      if (words.size() != 4) input.fail("a grid must be an origin and a step");
      grid = {number_in(input, words[2], "origin").value(), number_in(input, words[3], "step").value()};
    }
    if (words[1] != "value" || !count) continue;
    variables.push_back(variable_in(input, words, bit_count));
    variables.back().grid = std::exchange(grid, std::nullopt);
  }
  if (!count)
    input.fail_file("it has no 'c values'; only a file that 'qubo convert' made from a model can be decoded");
  if (*count != variables.size())
    input.fail_file(fmt::format("it promises {} values, but has {}; it may have been cut short", *count,
                                variables.size()));
  return variables;
}

}  // namespace kiln
