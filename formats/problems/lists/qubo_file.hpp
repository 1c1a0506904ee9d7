#pragma once

#include "formats/problems/format.hpp"

// qbsolv's .qubo files. Without their header they are lists of entries, such as dimod's COO, so one reader
// serves all of those.
namespace kiln {

bool starts_as_qubo(const Preview& preview);
QuboFile read_qubo(const Reading& reading);
QuboFile read_coo(const Reading& reading);
QuboFile read_spins(const Reading& reading);
QuboFile read_headed(const Reading& reading);
QuboFile read_sized(const Reading& reading);
QuboFile read_sized_1(const Reading& reading);

}  // namespace kiln
