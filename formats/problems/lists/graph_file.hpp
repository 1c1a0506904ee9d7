#pragma once

#include "formats/problems/collector.hpp"

// Graphs, whose cut is to be maximised.
namespace kiln {

bool starts_as_dimacs(const Preview& preview);
Problem read_dimacs(const Reading& reading);
void write_dimacs(const Writing& writing);

bool starts_as_adjacency_list(const Preview& preview);
Problem read_adjacency_list(const Reading& reading);
void write_adjacency_list(const Writing& writing);

Problem read_edge_list(const Reading& reading);
void write_edge_list(const Writing& writing);

// Takes the entries to be edges.
Problem finish_cut(Collector& collector, std::size_t size, const Reading& reading,
                   std::string_view advice_on_loops = "");

}  // namespace kiln
