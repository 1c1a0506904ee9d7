#pragma once

#include "formats/problems/format.hpp"

// A graph as lines of a vertex and its neighbours, whose cut is to be maximised. networkx parts the names
// with blanks, a spreadsheet with commas, and a printed dict of lists with a colon and brackets.
namespace kiln {

bool starts_as_adjacency_list(const Preview& preview);
QuboFile read_adjacency_list(const Reading& reading);
void write_adjacency_list(const Writing& writing);

}  // namespace kiln
