#include "engine/qubo/whole_weights.hpp"

#include <algorithm>

namespace kiln {
namespace {

// Finer steps would not fit the 16-bit kernels.
constexpr double kMostSteps = 30000;
// Above this size, a small difference between weights may be meant, and must not be taken for rounding.
constexpr double kLargestWeight = 1e9;
// A weight may be this far from a multiple of the step, relative to itself or to the hundred steps that may
// have cancelled in it.
constexpr double kStepTolerance = 1e-13;
constexpr double kCancelledSteps = 100;
// A linear weight of fewer steps than this is what is left of a cancellation.
constexpr double kCancellationResidue = 1e-14;
// Rounding is harmless if it moves each weight by no more than arithmetic in doubles would, relative to the
// weights in its row, or else if all of it together stays below the digits that are printed.
constexpr double kArithmeticError = 0x1p-49;
constexpr double kUnprintedError = 1e-6;

bool is_nearly_whole(double steps) {
  return std::abs(steps - std::round(steps)) <= kStepTolerance * std::max(std::abs(steps), kCancelledSteps);
}

// Divides the step until the weight is a multiple of it; 0 if that would make it smaller than `finest`.
double refined(double step, double weight, double finest) {
  for (double parts = 1; step / parts >= finest; ++parts) {
    if (is_nearly_whole(weight / (step / parts))) return step / parts;
  }
  return 0;
}

}  // namespace

std::optional<Qubo> in_whole_weights(const Qubo& qubo) {
  if (qubo.unit() != 0) return std::nullopt;
  double largest = 0;
  for (Variable v = 0; v < qubo.size(); ++v) {
    largest = std::max(largest, std::abs(qubo.linear(v)));
    for (const auto link : qubo.row(v)) largest = std::max(largest, std::abs(link.weight));
  }
  if (largest > kLargestWeight) return std::nullopt;
  double step = largest;
  for (Variable v = 0; v < qubo.size(); ++v) {
    step = refined(step, qubo.linear(v), largest / kMostSteps);
    for (const auto link : qubo.row(v)) step = refined(step, link.weight, largest / kMostSteps);
    if (step == 0) return std::nullopt;
  }
  std::vector<Term> terms = qubo.terms();
  double deliberate_error = 0;
  for (Term& term : terms) {
    const double steps = term.weight.value() / step;
    // A tiny weight may be all that tells two solutions apart, unless it is what is left of a cancellation.
    if (!is_nearly_whole(steps) ||
        (std::round(steps) == 0 && (term.i != term.j || std::abs(steps) > kCancellationResidue)))
      return std::nullopt;
    const double error = std::abs(steps - std::round(steps)) * step;
    const double scale = term.i == term.j ? qubo.field_bound(term.i) : std::abs(term.weight.value());
    if (error > kArithmeticError * scale) deliberate_error += error;
    term.weight = std::round(steps);
  }
  if (deliberate_error > kUnprintedError) return std::nullopt;
  return Qubo(qubo.size(), std::move(terms));
}

}  // namespace kiln
