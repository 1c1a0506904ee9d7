#pragma once

#include "formats/problems/collector.hpp"

// Graphs, whose cut is to be maximised.
namespace kiln {

bool starts_as_dimacs(const Preview& preview);
QuboFile read_dimacs(const Reading& reading);
void write_dimacs(const Writing& writing);

QuboFile read_edge_list(const Reading& reading);
void write_edge_list(const Writing& writing);

// Whether any edge has a weight other than 1.
bool has_weights(const std::vector<Term>& edges);
// Takes the entries to be edges.
QuboFile finish_cut(Collector& collector, std::size_t size, const Reading& reading,
                    std::string_view advice_on_loops = "");

}  // namespace kiln
