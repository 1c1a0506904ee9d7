#pragma once

#include <memory>

#include "engine/model/integer_model.hpp"
#include "engine/transform/bit_encoding.hpp"

namespace kiln {

// The model that some penalties stand for. Each penalty becomes a soft row that costs just what the penalty
// does with its slack at its best. Slack bits and forced bits disappear, and the bits of an integer become
// one variable.
//
// Where the weights are whole and all codes are binary or unary, this is exact: the model has the QUBO's
// optimum, however weak a penalty is. Otherwise it may differ by rounding, or by what an ill-formed code
// could save. So it passes on solutions, and a bound only through RecoveryError.
struct RecoveredModel {
  IntegerModel model;
  BitEncoding encoding;
  // False if it has integers in one-hot or domain-wall code or with an indicator, has eliminated gadgets, or
  // has turned the bits into their opposites.
  bool can_bound_qubo = true;
};

enum class Purpose {
  search,       // The smallest model.
  explanation,  // The ancillas of gadgets stay, so that the objective is quadratic.
  proof,        // So do the bits of those integers, with their rows.
};

// There must be some penalties.
RecoveredModel model_behind(const std::shared_ptr<const Penalties>& penalties, Purpose purpose);

}  // namespace kiln
