#pragma once

#include "formats/text_input.hpp"
#include "tools/frobenius/semigroup/generators.hpp"

// Generators as people write them: separated by blanks, commas, semicolons or line ends, and perhaps in
// brackets. They stay in the order given.
namespace kiln {

// With blanks in place of mathematical angle brackets and no-break spaces, as pasted from a paper.
std::string with_plain_blanks(std::string_view text);

// A whole number in digits of any length. Up to 10^18 it may have any other form of a number too. Nothing if
// it is neither.
std::optional<BigInt> parse_whole_number(std::string_view word);
// The same for one that is not negative. Throws InputError, whose message begins with `what` it is.
BigInt parse_natural_number(std::string_view word, std::string_view what);

BigVector parse_generators(const std::vector<std::string>& arguments, Warnings& warnings);

struct GeneratorFile {
  BigVector generators;
  // Only AMPL data has these.
  std::optional<BigInt> modulus{};
  std::optional<BigInt> residue{};
};
// A file may also have the heading and the index that pandas writes, or be AMPL data.
GeneratorFile read_generators(TextInput& input, Warnings& warnings);

}  // namespace kiln
