#include "engine/search/whole_weights.hpp"

#include <algorithm>

namespace kiln {
namespace {

constexpr double kMostSteps = 30000;

bool is_nearly_whole(double steps) {
  return std::abs(steps - std::round(steps)) <= 1e-13 * std::max(std::abs(steps), 100.0);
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
  // Among huge weights, what looks like rounding may be the user's whole numbers.
  if (largest > 1e9) return std::nullopt;
  double step = largest;
  for (Variable v = 0; v < qubo.size(); ++v) {
    step = refined(step, qubo.linear(v), largest / kMostSteps);
    for (const auto link : qubo.row(v)) step = refined(step, link.weight, largest / kMostSteps);
    if (step == 0) return std::nullopt;
  }
  std::vector<Term> terms = qubo.terms();
  for (Term& term : terms) {
    const double steps = term.weight.value() / step;
    // A tiny weight may be all that tells two solutions apart, unless it is what is left of a cancellation.
    if (!is_nearly_whole(steps) || (std::round(steps) == 0 && (term.i != term.j || std::abs(steps) > 1e-14)))
      return std::nullopt;
    term.weight = std::round(steps);
  }
  return Qubo(qubo.size(), std::move(terms));
}

}  // namespace kiln
