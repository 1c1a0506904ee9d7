#pragma once

#include "embed/native/survey.hpp"

namespace kiln {

// One chain of a clique: a column and a row. Its vertical arm reaches the rows of all corners before it, and
// its horizontal arm the columns of all those after it, so that every two chains cross.
struct Corner {
  int column = 0;
  int row = 0;
};

// A quick search finds cliques a few per cent smaller, in a tenth of the time.
enum class CliqueSearch { thorough, quick };

// As many corners as can be found on a damaged chip, with chains of at most `longest` qubits, whose two arms
// together pass `reach` boundaries between cells.
std::vector<Corner> nested_corners(const Survey& survey, int reach, int longest, CliqueSearch search);

// The `size` of them that make the shortest chains.
Embedding clique_of(const Survey& survey, std::vector<Corner> corners, std::size_t size);

}  // namespace kiln
