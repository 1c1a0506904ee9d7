#pragma once

#include "engine/schedule/method.hpp"

// The methods that deliver what the transformations show by themselves.
namespace kiln {

// Lets the first answers of a QUBO have a model that is one in disguise.
inline Role unmasking_role(const Views& views) { return views.is_qubo() ? Role::absent : Role::first_answer; }
MethodFactory unmasking(Views& views);

// Visits all solutions of a small QUBO, where presolve would lose some that are wanted, or might round.
Role enumeration_role(const Views& views);
MethodFactory enumeration(const Views& views);

// Builds the first views.
inline Role presolve_role(const Views& /*views*/) { return Role::first_answer; }
MethodFactory presolve_views(Views& views);

// A model is penalized only once its own searches have opened, since they often prove it first.
inline Role penalty_qubo_role(const Views& views) {
  return views.is_qubo() || !views.has(View::model) || views.has(View::mixed) ? Role::absent
                                                                              : Role::ends_opening;
}
MethodFactory penalty_qubo(Views& views);

// The interval bound of a recovered model. That proves a puzzle, which has no objective but its penalties.
Role recovery_bound_role(const Views& views);
MethodFactory recovery_bound(const Views& views);

}  // namespace kiln
