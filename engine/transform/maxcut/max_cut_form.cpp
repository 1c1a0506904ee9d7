#include "engine/transform/maxcut/max_cut_form.hpp"

#include <cmath>

#include "engine/qubo/enumeration.hpp"
#include "engine/transform/maxcut/conflict_capping.hpp"

namespace kiln::maxcut {
namespace {

constexpr int kLowestExponentOfDoubles = -1074;
// Weights that have lost their last bits still allow a proof if the loss is below this share of the smallest.
constexpr double kNegligibleShareOfSmallest = 1e-9;

// A smaller problem has few enough ties to visit them all, and so is proved on the doubles.
constexpr Variable kFewestVariablesInDecimals = 65;
constexpr int kMostDecimals = 15;
// With so few steps in all weights together, each double stands for one decimal only, and their errors sum to
// far less than a step.
constexpr double kMostDecimalSteps = 1e14;
// Covers the errors of a decimal and of the step as doubles, relative to the weight.
constexpr double kDecimalError = 0x1p-51;

// Whether the weight is the double that is nearest to a whole number divided by this power of ten.
bool is_decimal(Energy weight, double power_of_ten) {
  return weight.remainder() == 0 &&
         std::round(weight.value() * power_of_ten) / power_of_ten == weight.value();
}

}  // namespace

MaxCutForm::MaxCutForm(const Qubo& qubo, Conflicts conflicts, const Stop& stop) {
  const std::vector<Term> terms = qubo.terms();
  std::optional<std::vector<Weight>> steps =
      qubo.unit() != 0 ? in_units(qubo, terms) : in_decimal_steps(qubo, terms);
  if (!steps) steps = in_binary_steps(qubo, terms);
  if (conflicts == Conflicts::capped) cap_conflicts(qubo.size(), terms, *steps);

  // This rests on 2 x_i x_j = x_i + x_j - [x_i != x_j].
  std::vector<CutGraph::Edge> edges;
  edges.reserve(qubo.size() + qubo.coupler_count());
  for (Vertex v = 0; v < qubo.size(); ++v) edges.push_back({v, qubo.size(), 0});
  for (std::size_t k = 0; k < terms.size(); ++k) {
    stop.poll(k);
    cut_of_negative_weights_ -= 2 * std::min<Weight>((*steps)[k], 0);
    edges[terms[k].i].weight -= (*steps)[k];
    edges[terms[k].j].weight -= (*steps)[k];
    if (terms[k].i != terms[k].j) edges.push_back({terms[k].i, terms[k].j, (*steps)[k]});
  }
  graph_ = CutGraph(qubo.size() + 1, edges, stop);
}

std::vector<Weight> MaxCutForm::in_units(const Qubo& qubo, const std::vector<Term>& terms) {
  step_ = qubo.unit();
  std::vector<Weight> steps;
  steps.reserve(terms.size());
  for (const Term& term : terms) steps.push_back(static_cast<std::int64_t>(term.weight.value() / step_));
  return steps;
}

std::vector<Weight> MaxCutForm::in_binary_steps(const Qubo& qubo, const std::vector<Term>& terms) {
  int exponent = std::max(std::ilogb(qubo.total_magnitude()) - Energy::kExactBits, kLowestExponentOfDoubles);
  std::vector<Weight> steps;
  steps.reserve(terms.size());
  Weight bits_in_use = 0;
  double smallest = kInfinity;
  for (const Term& term : terms) {
    const auto in_steps = [&](double part) { return static_cast<Weight>(std::ldexp(part, -exponent)); };
    steps.push_back(in_steps(term.weight.value()) + in_steps(term.weight.remainder()));
    bits_in_use |= steps.back();
    smallest = std::min(smallest, std::abs(term.weight.value()));
  }
  // Each term loses under a step in each of its two parts, and summing it into an Energy loses less than one.
  if (!sums_are_exact(qubo)) error_ = std::ldexp(3 * static_cast<double>(terms.size()), exponent);
  is_error_negligible_ = error_ <= kNegligibleShareOfSmallest * smallest;

  int unused_bits = 0;
  while (bits_in_use != 0 && (bits_in_use >> unused_bits & 1) == 0) ++unused_bits;
  for (Weight& each : steps) each >>= unused_bits;
  step_ = std::ldexp(1, exponent + unused_bits);
  return steps;
}

std::optional<std::vector<Weight>> MaxCutForm::in_decimal_steps(const Qubo& qubo,
                                                                const std::vector<Term>& terms) {
  if (qubo.size() < kFewestVariablesInDecimals) return std::nullopt;
  double power_of_ten = 1;
  for (int decimals = 1; decimals <= kMostDecimals; ++decimals) {
    power_of_ten *= 10;
    if (qubo.total_magnitude() * power_of_ten > kMostDecimalSteps) break;
    if (!std::ranges::all_of(terms, [&](const Term& term) { return is_decimal(term.weight, power_of_ten); }))
      continue;
    std::vector<Weight> steps;
    steps.reserve(terms.size());
    for (const Term& term : terms) steps.push_back(std::llround(term.weight.value() * power_of_ten));
    step_ = 1 / power_of_ten;
    error_ = kDecimalError * qubo.total_magnitude();
    return steps;
  }
  return std::nullopt;
}

Bits MaxCutForm::forward(Bits bits, std::optional<Vertex> anchor) {
  bits.insert(anchor ? bits.begin() + *anchor : bits.end(), 0);
  return bits;
}

Bits MaxCutForm::back(Bits sides, std::optional<Vertex> anchor) {
  const auto place = anchor ? sides.begin() + *anchor : sides.end() - 1;
  const std::uint8_t side_of_anchor = *place;
  sides.erase(place);
  for (std::uint8_t& side : sides) side ^= side_of_anchor;
  return sides;
}

ProvedBound MaxCutForm::bound_back(Weight highest_cut) const {
  // All cuts are even, so dropping the remainder keeps this a bound.
  const Energy lowest = Energy::from_integer(-(highest_cut >> 1)).exactly_times(step_);
  return {lowest - error_, {}, is_error_negligible_ ? 2 * error_ : 0};
}

}  // namespace kiln::maxcut
