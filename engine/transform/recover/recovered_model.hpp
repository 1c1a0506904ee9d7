#pragma once

#include <memory>

#include "engine/model/integer_model.hpp"
#include "engine/transform/bit_encoding.hpp"

namespace kiln {

// The model that some penalties stand for. Each penalty becomes a soft row that costs just what the penalty
// does with its slack at its best. Slack bits disappear, and the bits of an integer become one variable.
//
// Where the weights are whole and the slack is binary or unary, this is exact: the model has the QUBO's
// optimum, however weak a penalty is. Otherwise it may differ by rounding, or by what ill-formed one-hot
// slack could save. So it passes on solutions, and nothing is proved with it.
struct RecoveredModel {
  IntegerModel model;
  BitEncoding encoding;
};

// There must be some penalties.
RecoveredModel model_behind(const std::shared_ptr<const Penalties>& penalties);

}  // namespace kiln
