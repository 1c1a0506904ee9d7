#pragma once

#include <optional>

#include "engine/model/mixed/mixed_model.hpp"

namespace kiln {

// A model has no optimum if, from a feasible solution, one can go on for ever in some direction while the
// objective falls and no row gets worse. This throws UnboundedError, naming a variable, where it can show
// such a ray. It tries each variable on its own, and the direction in which the search has come from an
// earlier solution to this one.
void refuse_if_unbounded(const IntegerModel& model, const Values& earlier, const Values& feasible);
[[noreturn]] void refuse_as_unbounded(const IntegerModel& model, Variable v, bool rises);

// A variable that has run so far towards a missing bound that the objective is likely to be unbounded.
std::optional<Variable> runaway_variable(const MixedModel& model, const Point& point);

}  // namespace kiln
