#pragma once

#include "formats/problems/format.hpp"

// The files of benchmark libraries: a line `n m`, then m lines `i j w` counted from 1.
namespace kiln {

bool starts_as_qs(const Preview& preview);
QuboFile read_minimised_triangle(const Reading& reading);
void write_qs(const Writing& writing);
bool starts_as_biqmac(const Preview& preview);
void write_biqmac(const Writing& writing);
bool starts_as_gset(const Preview& preview);
QuboFile read_gset(const Reading& reading);
void write_gset(const Writing& writing);
QuboFile read_mqlib(const Reading& reading);
void write_mqlib(const Writing& writing);
QuboFile read_orlib(const Reading& reading);
void write_orlib(const Writing& writing);

}  // namespace kiln
