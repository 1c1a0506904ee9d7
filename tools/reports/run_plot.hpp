#pragma once

#include "formats/problems/problem.hpp"
#include "tools/reports/history.hpp"

namespace kiln {

// An SVG of the best objective and the bound against the logarithm of time.
std::string run_plot(const History& history, const EnergyScale& scale, std::string_view title);

}  // namespace kiln
