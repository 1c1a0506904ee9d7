#include "engine/search/qubo/tabu/rounded_problem.hpp"

#include <algorithm>

#include "engine/qubo/nearest_whole.hpp"

namespace kiln {
namespace {

// A field is given room for this many of its standard deviations on random bits.
constexpr double kFieldDeviations = 6;
// Between two of its checks, the move table also needs room for this many of the largest coupler.
constexpr double kCouplersOfHeadroom = 66;

double step_for(const Qubo& qubo) {
  double largest_coupler = 0;
  double largest_field = 0;
  for (Variable v = 0; v < qubo.size(); ++v) {
    double mean = qubo.linear(v);
    for (const double weight : qubo.weights(v)) {
      mean += weight / 2;
      largest_coupler = std::max(largest_coupler, std::abs(weight));
    }
    double squares = 0;  // Relative to the largest so far, so that no scale of weights overflows.
    for (const double weight : qubo.weights(v))
      squares += (weight / largest_coupler) * (weight / largest_coupler);
    const double deviation = largest_coupler * std::sqrt(squares) / 2;
    largest_field =
        std::max({largest_field, std::abs(qubo.linear(v)), std::abs(mean) + kFieldDeviations * deviation});
  }
  return (largest_field + kCouplersOfHeadroom * largest_coupler) / INT16_MAX;
}

}  // namespace

Qubo rounded_to_short_fields(const Qubo& qubo) {
  const double step = step_for(qubo);
  std::vector<Term> terms(qubo.size());
  terms.reserve(qubo.size() + qubo.coupler_count());
  for (Variable v = 0; v < qubo.size(); ++v) {
    // Half of what rounding takes from a row goes to its linear weight, so the mean field stays the same.
    double linear = qubo.linear(v) / step;
    for (const auto [to, weight] : qubo.row(v)) {
      const double steps = weight / step;
      const double rounded = nearest_whole<std::int32_t>(steps);
      linear += (steps - rounded) / 2;
      if (to > v) terms.push_back({v, to, rounded});
    }
    terms[v] = {v, v, std::round(linear)};
  }
  return {qubo.size(), std::move(terms)};
}

}  // namespace kiln
