#pragma once

#include "formats/problems/problem.hpp"

// How a .qubo file that was made from a model leads back to it. Comments at its end give each of the model's
// variables as a constant plus some bits, each times its place. Names are percent-encoded.
//
//   c values 2
//   c value chairs 0 0:1 1:2 2:4
//   c value tables 1 3:1
//
// A real variable is an origin plus a step times such an integer. Those two come on the line before it.
//
//   c grid 0 0.25
//   c value length 0 4:1 5:2
namespace kiln {

struct VariableInBits {
  struct Grid {
    double origin;
    double step;
  };

  std::string name;
  std::int64_t constant = 0;
  std::vector<std::pair<Variable, std::int64_t>> places{};
  std::optional<Grid> grid{};

  [[nodiscard]] double value_in(const Bits& bits) const;
};

void write_value_map(const std::vector<VariableInBits>& variables, const TextSink& sink);
// From the comments of a file whose QUBO has this many bits. Fails if there is none, or it is not whole.
std::vector<VariableInBits> read_value_map(TextInput& input, std::size_t bit_count);

}  // namespace kiln
