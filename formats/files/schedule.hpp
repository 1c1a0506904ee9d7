#pragma once

#include <array>
#include <vector>

#include "formats/text_input.hpp"

namespace kiln {

// s, A(s), B(s) and the control bias c(s).
using ScheduleRow = std::array<double, 4>;

// Rows of s, A(s) and B(s) in GHz, with s rising from 0 to 1. A heading, or the last comment above the rows,
// may give the columns another order and other units. The control bias is a column named c, if that rises,
// and otherwise s.
std::vector<ScheduleRow> read_schedule_rows(TextInput& input, Warnings& warnings);

}  // namespace kiln
