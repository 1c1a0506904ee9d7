#include "engine/search/qubo/annealing/lanes/lane_model.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "engine/qubo/nearest_whole.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/qubo/annealing/greedy_colours.hpp"
#include "engine/search/qubo/annealing/typical_rises.hpp"

namespace kiln {
namespace {

using Precision = LaneProgram::Precision;

// Weights without a unit are scaled so that the largest field is this, which leaves 16 bits some room.
constexpr double kLargestRoundedField = 30000;
// A row is rounded only if its mean weight is at least this many units.
constexpr double kLeastRoundedWeight = 64;
// The steps to which a row with its own temperature is rounded. The coarse ones are well below the coldest
// temperature, and let the field of a sparse row fit 8 bits.
constexpr double kCoarseStepsPerRise = 36;
constexpr double kFineStepsPerRise = 2000;
// Rows are sorted by kind within windows, which keeps whatever locality the numbering has.
constexpr Variable kSortingWindow = 8192;

// The work of a sweep. That of a row is for 8 bits, and doubles with each wider type.
constexpr Work kSweepOverhead = 100;
constexpr Work kRowWork = 3;
constexpr Work kLinkWork = 1.1;

std::uint32_t state_offset_of(Variable row) { return static_cast<std::uint32_t>(row * kLanes); }

std::uint32_t encode_weight(double weight, Precision precision) {
  if (precision == Precision::real) return std::bit_cast<std::uint32_t>(static_cast<float>(weight));
  const auto whole = nearest_whole<std::int32_t>(weight);
  return precision == Precision::int8 ? static_cast<std::uint8_t>(whole) * 0x01010101U
                                      : static_cast<std::uint16_t>(whole) * 0x00010001U;
}

Precision narrowest_for(double bound) {
  return bound < INT8_MAX ? Precision::int8 : bound < INT16_MAX ? Precision::int16 : Precision::real;
}

// Rounding moves each weight by up to half a unit, so a rounded row needs room for that, and weights large
// enough not to mind.
Precision precision_of(const Qubo& qubo, Variable v, double bound, bool exact) {
  if (exact) return narrowest_for(bound);
  const auto degree = static_cast<double>(qubo.degree(v));
  return bound + degree < INT16_MAX && bound > kLeastRoundedWeight * (degree + 1) ? Precision::int16
                                                                                  : Precision::real;
}

// Sets the order, the runs and the work of the rows, and returns the row of each variable.
template <class PrecisionOf>
std::vector<Variable> lay_out_rows(const Qubo& qubo, PrecisionOf precision, LaneModel& model,
                                   const Stop& stop) {
  std::vector<std::uint32_t> kinds(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v)
    kinds[v] = static_cast<std::uint32_t>(qubo.degree(v)) << 2 | static_cast<std::uint32_t>(precision(v));
  const std::vector<std::uint8_t> colours = greedy_colours(qubo);
  std::vector<Variable>& order = model.order;
  order.resize(qubo.size());
  std::iota(order.begin(), order.end(), 0);
  for (Variable first = 0; first < qubo.size(); first += kSortingWindow) {
    stop.check();
    std::stable_sort(order.begin() + first, order.begin() + std::min(first + kSortingWindow, qubo.size()),
                     [&](Variable a, Variable b) {
                       return std::pair(kinds[a], colours[a]) < std::pair(kinds[b], colours[b]);
                     });
  }
  std::vector<Variable> row_of(qubo.size());
  std::vector<LaneProgram::Run>& runs = model.program.runs;
  model.sweep_work = kSweepOverhead;
  for (Variable row = 0; row < qubo.size(); ++row) {
    const std::uint32_t kind = kinds[order[row]];
    if (row == 0 || kinds[order[row - 1]] != kind)
      runs.push_back({static_cast<Precision>(kind & 3), kind >> 2, 0});
    ++runs.back().rows;
    row_of[order[row]] = row;
    model.sweep_work += (kRowWork + kLinkWork * runs.back().degree) * (1U << (kind & 3));
  }
  model.program.links.reserve(2 * qubo.coupler_count());
  model.program.biases.reserve(qubo.size());
  return row_of;
}

}  // namespace

LaneModel::LaneModel(const Qubo& qubo, const Stop& stop) : thresholds(exponential_quantiles()) {
  std::vector<double> bounds(qubo.size());
  double largest = 0;
  for (Variable v = 0; v < qubo.size(); ++v) largest = std::max(largest, bounds[v] = qubo.field_bound(v));
  const bool exact = qubo.unit() != 0;
  unit = energy_unit = exact ? qubo.unit() : largest / kLargestRoundedField;

  const std::vector<Variable> row_of = lay_out_rows(
      qubo, [&](Variable v) { return precision_of(qubo, v, bounds[v] / unit, exact); }, *this, stop);
  for (const Variable v : order) {
    stop.poll(row_of[v]);
    const Precision precision = precision_of(qubo, v, bounds[v] / unit, exact);
    program.biases.push_back(encode_weight(qubo.linear(v) / unit, precision));
    for (const auto [to, weight] : qubo.row(v))
      program.links.push_back({state_offset_of(row_of[to]), encode_weight(weight / unit, precision)});
  }
}

LaneModel::LaneModel(const Qubo& qubo, std::span<const double> rises, Rounding rounding, const Stop& stop)
    : thresholds(rayleigh_quantiles()),
      unit(1 / (rounding == Rounding::coarse ? kCoarseStepsPerRise : kFineStepsPerRise)) {
  std::vector<Precision> precisions(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    // Rounding adds at most a quarter of a step for each coupler, and half a step for the linear weight.
    const double room = static_cast<double>(qubo.degree(v)) / 4 + 1;
    precisions[v] = narrowest_for(qubo.field_bound(v) / (unit * rises[v]) + room);
  }
  const std::vector<Variable> row_of = lay_out_rows(
      qubo, [&](Variable v) { return precisions[v]; }, *this, stop);
  // The kernel sums the energies in floats, so their unit is kept near 1.
  const double largest_rise = rises.empty() ? 1 : *std::max_element(rises.begin(), rises.end());
  energy_unit = unit * largest_rise;
  for (const Variable v : order) {
    stop.poll(row_of[v]);
    const double steps_per_weight = 1 / (unit * rises[v]);
    // Half of what rounding takes from a coupler goes to the linear weight, so the mean field stays the same.
    double bias = qubo.linear(v) * steps_per_weight;
    for (const auto [to, weight] : qubo.row(v)) {
      const double steps = weight * steps_per_weight;
      if (precisions[v] != Precision::real) bias += (steps - nearest_whole<std::int32_t>(steps)) / 2;
      program.links.push_back({state_offset_of(row_of[to]), encode_weight(steps, precisions[v])});
    }
    program.biases.push_back(encode_weight(bias, precisions[v]));
    program.row_scales.push_back(static_cast<float>(rises[v] / largest_rise));
  }
}

}  // namespace kiln
