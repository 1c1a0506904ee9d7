#include "engine/search/qubo/annealing/multispin/multispin_model.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <map>
#include <numeric>
#include <tuple>

#include "engine/qubo/nearest_whole.hpp"
#include "engine/search/qubo/annealing/greedy_colours.hpp"

namespace kiln {
namespace {

using SpinRun = MultispinProgram::Run;

constexpr std::int64_t kLargestSpinCoupling = (1 << MultispinProgram::kDigits) - 1;
constexpr std::int64_t kLargestSpinField = (1 << MultispinProgram::kPlaneCounts.back()) - 1;
// The rises of two tables differ by this factor.
constexpr double kRiseRatioOfTables = 1.3;
// Below this rise all thresholds are 0, and above the next the hottest would not fit their eight bits.
constexpr double kLeastTableRise = 0.25;
constexpr double kLargestTableRise = 200;
// Rounded bonds have this many steps in the mean weight.
constexpr double kBondStepsPerWeight = 256;

// The work of a sweep for each plane of a row, each input and each digit after the first; and that of a
// selection.
constexpr Work kPlaneWork = 2;
constexpr Work kInputWork = 1.1;
constexpr Work kDigitWork = 4;
constexpr Work kBondWork = 1.4;
constexpr Work kCopiedRowWork = 11;
constexpr Work kSelectionOverhead = 4000;

// Over spins, a coupler w is a coupling of w / 4, and a variable's bias is a quarter of this.
double spin_bias(const Qubo& qubo, Variable v) {
  return std::accumulate(qubo.weights(v).begin(), qubo.weights(v).end(), 2 * qubo.linear(v));
}

// The magnitudes of a row over spins, on the scale of the couplers.
struct RowMagnitudes {
  RowMagnitudes(const Qubo& qubo, Variable v) : total(std::abs(spin_bias(qubo, v))) {
    for (const double weight : qubo.weights(v)) {
      largest = std::max(largest, std::abs(weight));
      total += std::abs(weight);
    }
  }

  double largest = 0;
  double total;
};

// The largest number of which all couplers and biases are multiples. The QUBO must have a unit.
double common_spin_step(const Qubo& qubo) {
  std::int64_t divisor = 0;
  const auto include = [&](double weight) {
    const auto units = static_cast<std::int64_t>(weight / qubo.unit());
    if (divisor == 0 || units % divisor != 0) divisor = std::gcd(divisor, units);
  };
  for (Variable v = 0; v < qubo.size() && divisor != 1; ++v) {
    include(spin_bias(qubo, v));
    std::for_each(qubo.weights(v).begin(), qubo.weights(v).end(), include);
  }
  return qubo.unit() * static_cast<double>(std::max<std::int64_t>(divisor, 1));
}

std::int64_t in_steps(double weight, double step) { return nearest_whole<std::int64_t>(weight / step); }

bool has_digit(std::int64_t weight, std::size_t digit) { return (std::abs(weight) >> digit & 1) != 0; }

// An entry of the program, with the weight whose digits say in which lists it goes.
template <class Entry>
using Weighted = std::vector<std::pair<Entry, std::int64_t>>;

// Every entry is written, and most are then overwritten, since a branch on the digit could not be predicted.
template <class Entry>
void append_with_digit(std::vector<Entry>& list, const Weighted<Entry>& entries, std::size_t digit) {
  std::size_t end = list.size();
  list.resize(end + entries.size());
  for (const auto& [entry, weight] : entries) {
    list[end] = entry;
    end += has_digit(weight, digit) ? 1 : 0;
  }
  list.resize(end);
}

class MultispinCompiler {
 public:
  // A step is the coupler that counts as a coupling of 1. Those of the rows must make them fit the kernel.
  MultispinCompiler(const Qubo& qubo, std::vector<double> row_steps, double bond_step)
      : qubo_(qubo),
        row_steps_(std::move(row_steps)),
        bond_step_(bond_step),
        shapes_(qubo.size()),
        row_of_(qubo.size()) {}

  MultispinModel compile(std::span<const double> rises) {
    bool needs_complements = false;
    for (Variable v = 0; v < qubo_.size(); ++v) {
      find_shape(v);
      needs_complements |= std::ranges::any_of(qubo_.weights(v), [](double weight) { return weight < 0; });
    }
    model_.unit = bond_step_ / 2;
    assign_tables(rises);
    sort_rows();
    if (needs_complements) model_.program.complement = model_.ones() + 1;
    for (const Variable v : model_.order) {
      add_row(v);
      add_bonds(v);
    }
    model_.selection_work = kSelectionOverhead + kCopiedRowWork * qubo_.size();
    for (std::vector<MultispinProgram::Bond>& bonds : model_.program.bonds) {
      while (bonds.size() % 8 != 0) bonds.push_back({0, 0});
      model_.selection_work += kBondWork * static_cast<double>(bonds.size());
    }
    return std::move(model_);
  }

 private:
  static auto key_of(const SpinRun& shape) { return std::tie(shape.planes, shape.table, shape.pairs); }
  static std::uint32_t offset_of(std::size_t word) {
    return static_cast<std::uint32_t>(word * sizeof(SpinWord));
  }
  // The word that is set where this neighbour pushes towards 0.
  [[nodiscard]] std::uint32_t input_from(Variable to, double weight) const {
    return offset_of(row_of_[to] + (weight < 0 ? 1 : 0) * model_.program.complement);
  }

  void find_shape(Variable v) {
    SpinRun& shape = shapes_[v];
    std::int64_t largest_field = std::abs(in_steps(spin_bias(qubo_, v), row_steps_[v]));
    for (const double weight : qubo_.weights(v)) {
      const std::int64_t coupling = in_steps(weight, row_steps_[v]);
      largest_field += std::abs(coupling);
      for (std::size_t digit = 0; digit < shape.pairs.size(); ++digit)
        shape.pairs[digit] += has_digit(coupling, digit) ? 1 : 0;
    }
    assert(largest_field <= kLargestSpinField);
    for (std::uint32_t& inputs : shape.pairs) inputs = (inputs + 1) / 2;
    const auto& sizes = MultispinProgram::kPlaneCounts;
    shape.planes = *std::find_if(sizes.begin(), sizes.end(),
                                 [&](std::uint32_t planes) { return largest_field >> planes == 0; });
  }

  // A table's rise is the mean of its variables'.
  void assign_tables(std::span<const double> rises) {
    std::map<std::int64_t, std::uint32_t> table_of_power;
    std::vector<double> members;
    for (Variable v = 0; v < qubo_.size(); ++v) {
      const double rise = 2 * rises[v] / row_steps_[v];
      const auto power =
          std::lround(std::log(std::max(rise, kLeastTableRise)) / std::log(kRiseRatioOfTables));
      const std::uint32_t table = table_of_power.try_emplace(power, table_of_power.size()).first->second;
      members.resize(table_of_power.size());
      model_.table_rises.resize(table_of_power.size());
      model_.table_rises[table] += (rise - model_.table_rises[table]) / ++members[table];
      shapes_[v].table = table;
    }
  }

  void sort_rows() {
    const std::vector<std::uint8_t> colours = greedy_colours(qubo_);
    std::vector<Variable>& order = model_.order;
    order.resize(qubo_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Variable a, Variable b) {
      return std::pair(key_of(shapes_[a]), colours[a]) < std::pair(key_of(shapes_[b]), colours[b]);
    });
    for (Variable row = 0; row < order.size(); ++row) row_of_[order[row]] = row;
  }

  std::uint32_t index_of_constant(std::int64_t value) {
    std::vector<std::uint64_t>& constants = model_.program.constants;
    const auto [entry, is_new] = constant_indices_.try_emplace(value, constants.size());
    for (std::size_t k = 0; is_new && k <= MultispinProgram::kPlaneCounts.back(); ++k)
      constants.push_back(has_digit(value, k) ? ~std::uint64_t{0} : 0);
    return entry->second;
  }

  void add_row(Variable v) {
    MultispinProgram& program = model_.program;
    const SpinRun& shape = shapes_[v];
    if (program.runs.empty() || key_of(program.runs.back()) != key_of(shape)) program.runs.push_back(shape);
    ++program.runs.back().rows;

    std::int64_t constant = in_steps(spin_bias(qubo_, v), row_steps_[v]) + (std::int64_t{1} << shape.planes);
    inputs_.clear();
    for (const auto [to, weight] : qubo_.row(v)) {
      inputs_.emplace_back(input_from(to, weight), in_steps(weight, row_steps_[v]));
      constant -= std::abs(inputs_.back().second);
    }
    program.rows.push_back(index_of_constant(constant));
    model_.sweep_work += kPlaneWork * shape.planes;
    for (std::size_t digit = 0; digit < shape.pairs.size(); ++digit) {
      if (shape.pairs[digit] == 0) continue;
      const std::size_t end = program.rows.size() + std::size_t{2} * shape.pairs[digit];
      append_with_digit(program.rows, inputs_, digit);
      program.rows.resize(end, offset_of(model_.zeros()));
      model_.sweep_work += 2 * kInputWork * shape.pairs[digit] + (digit > 0 ? kDigitWork : 0);
    }
  }

  void add_bonds(Variable v) {
    bonds_.clear();
    std::uint64_t all_digits = 0;
    const auto add = [&](std::int64_t weight, std::uint32_t other) {
      bonds_.push_back({{offset_of(row_of_[v]), other}, weight});
      all_digits |= static_cast<std::uint64_t>(std::abs(weight));
    };
    const std::int64_t bias = in_steps(spin_bias(qubo_, v), bond_step_);
    add(bias, offset_of(bias > 0 ? model_.ones() : model_.zeros()));
    for (const auto [to, weight] : qubo_.row(v)) {
      if (row_of_[to] < row_of_[v]) add(in_steps(weight, bond_step_), input_from(to, weight));
    }
    auto& lists = model_.program.bonds;
    const auto digits = static_cast<std::size_t>(std::bit_width(all_digits));
    if (lists.size() < digits) lists.resize(digits);
    for (std::size_t digit = 0; digit < digits; ++digit) append_with_digit(lists[digit], bonds_, digit);
  }

  const Qubo& qubo_;
  std::vector<double> row_steps_;
  double bond_step_;
  std::vector<SpinRun> shapes_;
  std::vector<Variable> row_of_;
  std::map<std::int64_t, std::uint32_t> constant_indices_;
  // Those of the row in hand.
  Weighted<std::uint32_t> inputs_;
  Weighted<MultispinProgram::Bond> bonds_;
  MultispinModel model_;
};

}  // namespace

std::optional<MultispinModel> MultispinModel::exact(const Qubo& qubo, std::span<const double> rises) {
  if (qubo.unit() == 0) return std::nullopt;
  const double step = common_spin_step(qubo);
  for (Variable v = 0; v < qubo.size(); ++v) {
    const RowMagnitudes row(qubo, v);
    if (row.largest > kLargestSpinCoupling * step || row.total > kLargestSpinField * step)
      return std::nullopt;
  }
  return MultispinCompiler(qubo, std::vector(qubo.size(), step), step).compile(rises);
}

MultispinModel MultispinModel::rounded(const Qubo& qubo, std::span<const double> rises) {
  std::vector<double> steps(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    // Rounding at most doubles a weight.
    const RowMagnitudes row(qubo, v);
    steps[v] = std::max({row.largest / kLargestSpinCoupling, 2 * row.total / kLargestSpinField,
                         2 * rises[v] / kLargestTableRise});
  }
  const double mean_weight = qubo.total_magnitude() / static_cast<double>(qubo.size() + qubo.coupler_count());
  const double bond_step =
      std::max(mean_weight / kBondStepsPerWeight, qubo.unit() != 0 ? common_spin_step(qubo) : 0);
  return MultispinCompiler(qubo, std::move(steps), bond_step).compile(rises);
}

}  // namespace kiln
