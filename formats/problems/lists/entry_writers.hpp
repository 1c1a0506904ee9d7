#pragma once

#include "formats/problems/format.hpp"

// The formats that are lines `i j weight`, with little else.
namespace kiln {

void write_qubo(const Writing& writing);
void write_coo(const Writing& writing);
void write_coo_spin(const Writing& writing);
void write_ising(const Writing& writing);
void write_headed(const Writing& writing);
void write_sized(const Writing& writing);
void write_sized_1(const Writing& writing);

}  // namespace kiln
