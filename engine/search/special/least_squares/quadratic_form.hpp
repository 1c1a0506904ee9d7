#pragma once

#include <optional>

#include "engine/model/integer_model.hpp"
#include "engine/transform/presolve/lattice_reduction.hpp"

namespace kiln {

// The objective of a model over bounded integers as x.H x / 2 + c.x, but for a constant. Soft equations are
// part of it.
struct QuadraticForm {
  // Whether the model is small enough, has this form, and has mostly variables of more than two values.
  static bool suits(const IntegerModel& model);
  explicit QuadraticForm(const IntegerModel& model);

  [[nodiscard]] RealVector gradient_at(const auto& point) const {
    RealVector gradient = linear;
    for (std::size_t k = 0; k < gradient.size(); ++k) gradient[k] += dot(hessian[k], point);
    return gradient;
  }
  // Over the real numbers within the domains, by coordinate descent. If the form is not convex, it is a local
  // one.
  [[nodiscard]] RealVector continuous_minimum(const std::vector<Domain>& domains) const;
  // The rows of L in H = L L', for the part of H that has these variables. Nothing if that part is not
  // convex.
  [[nodiscard]] std::optional<std::vector<RealVector>> cholesky_factor(
      const std::vector<Variable>& variables) const;

  std::vector<RealVector> hessian;
  RealVector linear;
};

}  // namespace kiln
