#pragma once

#include "engine/schedule/shared_state.hpp"
#include "formats/problems/problem.hpp"
#include "tools/reports/history.hpp"

// What `qbsolv --log` writes. It is for people, and its layout may change.
namespace kiln {

std::string log_heading();
// Values are shown in `scale`. The gap is relative to the problem's own `objective`.
std::string log_line(const History::Entry& entry, const EnergyScale& scale, const EnergyScale& objective);
// The methods that have worked or found something, the busiest first.
std::string table_of_methods(const Ledger& ledger);

}  // namespace kiln
