#pragma once

#include "engine/transform/penalties.hpp"

// The variables of a model that follow from others, and those that belong together. None of these changes
// the model's energy.
namespace kiln {

// A slack bit has no cost, and is in one row and nothing else. Moves those that encode a range without gaps
// from the rows' terms to their slack, and turns each row so that most of its terms are positive.
void find_slack(Penalties& penalties);

// Bits are one integer if all their weights are in the proportions 1, 2, 4 and so on, or any others that
// leave no gaps.
std::vector<EncodedInteger> find_integers(const Penalties& penalties);

}  // namespace kiln
