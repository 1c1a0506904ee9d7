#pragma once

#include <span>
#include <vector>

#include "engine/qubo/qubo.hpp"

// A temperature for each variable. Under one temperature, a variable with many or heavy couplers freezes
// while its neighbours are still molten, so it decides on almost no evidence and can never think again. If
// each variable's temperature is a multiple of what its flip typically costs, all of them freeze together.
// Such a run samples no Boltzmann distribution, which a search does not need.
namespace kiln {

// For each variable, about what flipping it costs at a local minimum. `minimum` need only be near one.
std::vector<double> typical_rises(const Qubo& qubo, const Bits& minimum);

// In the deep minima that long runs reach, the fields of hubs are up to twice what a descent suggests. So
// this spreads the rises further around their geometric mean. It is the hubs that choose the valley, and a
// run need start no hotter than melts them. The result is the factor by which its first temperature can now
// fall. Where all variables are alike, nothing changes.
double warm_hubs(std::span<double> rises);

// The thresholds of such runs, in units of the temperature: the square roots of exponential_quantiles().
// These take more of the small rises than Metropolis's rule does, and fewer of the large ones, which are
// nearly always undone by the next sweep. Threshold accepting (Dueck and Scheuer, 1990) takes this further.
std::span<const float> rayleigh_quantiles();

}  // namespace kiln
