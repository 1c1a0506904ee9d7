#include "engine/search/qubo/annealing/lanes/lanes.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstring>
#include <numeric>

namespace kiln {
namespace {

using Precision = LaneProgram::Precision;

// Weights without a unit are scaled so that the largest field is this, which leaves 16 bits some room.
constexpr double kLargestRoundedField = 30000;
// A row is rounded only if its mean weight is at least this many units.
constexpr double kLeastRoundedWeight = 64;
// Rows are sorted by kind within windows, which keeps whatever locality the numbering has.
constexpr Variable kSortingWindow = 8192;

// The work of a sweep. That of a row is for 8 bits, and doubles with each wider type.
constexpr Work kSweepOverhead = 100;
constexpr Work kRowWork = 3;
constexpr Work kLinkWork = 1.1;
constexpr Work kClusterMemberWork = 20;
constexpr Work kClusterLinkWork = 4.5;

std::uint32_t encode_weight(double weight, Precision precision) {
  if (precision == Precision::real) return std::bit_cast<std::uint32_t>(static_cast<float>(weight));
  const auto whole = static_cast<std::int32_t>(weight + (weight < 0 ? -0.5 : 0.5));
  return precision == Precision::int8 ? static_cast<std::uint8_t>(whole) * 0x01010101U
                                      : static_cast<std::uint16_t>(whole) * 0x00010001U;
}

// Rounding moves each weight by up to half a unit, so a rounded row needs room for that, and weights large
// enough not to mind.
Precision precision_of(const Qubo& qubo, Variable v, double bound, bool exact) {
  if (exact)
    return bound < INT8_MAX ? Precision::int8 : bound < INT16_MAX ? Precision::int16 : Precision::real;
  const auto degree = static_cast<double>(qubo.degree(v));
  return bound + degree < INT16_MAX && bound > kLeastRoundedWeight * (degree + 1) ? Precision::int16
                                                                                  : Precision::real;
}

void add_cluster(const Qubo& qubo, const std::vector<Variable>& cluster, const std::vector<Variable>& row_of,
                 LaneModel& model) {
  LaneProgram& program = model.program;
  program.cluster_sizes.push_back(static_cast<std::uint32_t>(cluster.size()));
  for (const Variable v : cluster) {
    double bias = qubo.linear(v);
    std::uint32_t degree = 0;
    for (const auto [to, weight] : qubo.row(v)) {
      if (std::find(cluster.begin(), cluster.end(), to) != cluster.end()) {
        bias += weight / 2;
        continue;
      }
      program.member_links.push_back({static_cast<std::uint32_t>(row_of[to] * kLanes),
                                      encode_weight(weight / model.unit, Precision::real)});
      ++degree;
    }
    program.members.push_back(
        {static_cast<std::uint32_t>(row_of[v] * kLanes), degree, static_cast<float>(bias / model.unit)});
    model.sweep_work += kClusterMemberWork + kClusterLinkWork * degree;
  }
}

}  // namespace

LaneModel::LaneModel(const Qubo& qubo, const Clusters& clusters, const Stop& stop) : order(qubo.size()) {
  std::vector<double> bounds(qubo.size());
  double largest = 0;
  for (Variable v = 0; v < qubo.size(); ++v) largest = std::max(largest, bounds[v] = qubo.field_bound(v));
  const bool exact = qubo.unit() != 0;
  unit = exact ? qubo.unit() : largest / kLargestRoundedField;

  std::vector<std::uint32_t> kinds(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    kinds[v] = static_cast<std::uint32_t>(qubo.degree(v)) << 2 |
               static_cast<std::uint32_t>(precision_of(qubo, v, bounds[v] / unit, exact));
  }
  std::iota(order.begin(), order.end(), 0);
  for (Variable first = 0; first < qubo.size(); first += kSortingWindow) {
    stop.check();
    std::stable_sort(order.begin() + first, order.begin() + std::min(first + kSortingWindow, qubo.size()),
                     [&](Variable a, Variable b) { return kinds[a] < kinds[b]; });
  }
  std::vector<Variable> row_of(qubo.size());
  for (Variable row = 0; row < qubo.size(); ++row) row_of[order[row]] = row;

  program.links.reserve(2 * qubo.coupler_count());
  for (const Variable v : order) {
    stop.poll(row_of[v]);
    const auto precision = static_cast<Precision>(kinds[v] & 3);
    const std::uint32_t degree = kinds[v] >> 2;
    if (row_of[v] == 0 || kinds[order[row_of[v] - 1]] != kinds[v])
      program.runs.push_back({precision, degree, 0});
    ++program.runs.back().rows;
    program.biases.push_back(encode_weight(qubo.linear(v) / unit, precision));
    for (const auto [to, weight] : qubo.row(v)) {
      program.links.push_back(
          {static_cast<std::uint32_t>(row_of[to] * kLanes), encode_weight(weight / unit, precision)});
    }
    sweep_work += (kRowWork + kLinkWork * degree) * (1U << static_cast<unsigned>(precision));
  }
  for (std::size_t c = 0; c < clusters.size(); ++c) {
    stop.poll(c);
    add_cluster(qubo, clusters[c], row_of, *this);
  }
  sweep_work += kSweepOverhead;
}

Lanes::Lanes(const LaneModel& model, std::uint64_t seed, SimdTarget target)
    : model_(model), random_(seed), kernels_(lane_kernels(target)) {}

void Lanes::resize(std::size_t batches) {
  batches_.resize(batches);
  for (States& states : batches_) states.resize(model_.order.size() * kLanes);
}

void Lanes::randomise(std::size_t batches) {
  resize(batches);
  for (States& states : batches_) {
    for (std::size_t at = 0; at < states.size(); at += 8) {
      const std::uint64_t bytes = (random_.next() & 0x0101010101010101) * 0xff;
      std::memcpy(&states[at], &bytes, 8);
    }
  }
}

void Lanes::set_all(const Bits& bits, std::size_t batches) {
  assert(bits.size() == model_.order.size());
  resize(batches);
  for (States& states : batches_) {
    for (std::size_t row = 0; row < bits.size(); ++row)
      std::fill_n(&states[row * kLanes], kLanes, bits[model_.order[row]] != 0 ? -1 : 0);
  }
}

void Lanes::sweep(double temperature, std::size_t count) {
  const std::size_t window = random_.below(kExponentialCount - thresholds_.real.size());
  kernels_.set_thresholds(&exponential_quantiles()[window], static_cast<float>(temperature / model_.unit),
                          thresholds_);
  for (States& states : batches_) {
    for (std::size_t done = 0; done < count; ++done) {
      const std::uint32_t first = random_.below(LaneThresholds::kCount);
      const std::uint32_t stride = (kLanes + random_.below(LaneThresholds::kCount - 2 * kLanes)) | 1;
      kernels_.sweep(model_.program, thresholds_, first, stride, states.data());
    }
  }
}

std::vector<double> Lanes::energies() const {
  std::vector<double> result(batches() * kLanes);
  for (std::size_t batch = 0; batch < batches(); ++batch)
    kernels_.energies(model_.program, batches_[batch].data(), &result[batch * kLanes]);
  for (double& energy : result) energy *= model_.unit;
  return result;
}

void Lanes::resample(double beta_step) {
  std::vector<double> weights = energies();
  const double lowest = *std::min_element(weights.begin(), weights.end());
  double total = 0;
  for (double& weight : weights) total += weight = std::exp(-beta_step * (weight - lowest));

  // Systematic resampling loses the fewest families.
  std::vector<std::int8_t*> vacant;
  std::vector<const std::int8_t*> copied;
  double position = random_.uniform();
  for (std::size_t replica = 0; replica < weights.size(); ++replica) {
    position += weights[replica] * static_cast<double>(weights.size()) / total;
    const auto copies = static_cast<std::size_t>(position);
    position -= static_cast<double>(copies);
    std::int8_t* first_state = &batches_[replica / kLanes][replica % kLanes];
    if (copies == 0) vacant.push_back(first_state);
    if (copies > 1) copied.insert(copied.end(), copies - 1, first_state);
  }
  const std::size_t moves = std::min(vacant.size(), copied.size());
  for (std::size_t at = 0; at < model_.order.size() * kLanes && moves > 0; at += kLanes) {
    for (std::size_t k = 0; k < moves; ++k) vacant[k][at] = copied[k][at];
  }
}

// For each variable, a word with its value in each lane.
std::vector<std::uint32_t> Lanes::packed(const States& states) const {
  std::vector<std::uint32_t> words(model_.order.size());
  for (std::size_t row = 0; row < words.size(); ++row) {
    std::uint32_t word = 0;
    for (std::size_t lane = 0; lane < kLanes; lane += 8) {
      std::uint64_t bytes = 0;
      std::memcpy(&bytes, &states[row * kLanes + lane], 8);
      // The product gathers one bit from each byte.
      word |= static_cast<std::uint32_t>((bytes & 0x8040201008040201) * 0x0101010101010101 >> 56) << lane;
    }
    words[model_.order[row]] = word;
  }
  return words;
}

std::vector<Bits> Lanes::ranked(std::size_t most) const {
  const std::vector<double> energy = energies();
  std::vector<std::size_t> by_energy(energy.size());
  std::iota(by_energy.begin(), by_energy.end(), 0);
  std::stable_sort(by_energy.begin(), by_energy.end(),
                   [&](std::size_t a, std::size_t b) { return energy[a] < energy[b]; });

  std::vector<std::vector<std::uint32_t>> words(batches());
  std::vector<Bits> replicas;
  for (const std::size_t replica : by_energy) {
    if (replicas.size() == most) break;
    std::vector<std::uint32_t>& of_batch = words[replica / kLanes];
    if (of_batch.empty()) of_batch = packed(batches_[replica / kLanes]);
    Bits bits(of_batch.size());
    std::transform(of_batch.begin(), of_batch.end(), bits.begin(),
                   [lane = replica % kLanes](std::uint32_t word) { return word >> lane & 1; });
    if (std::find(replicas.begin(), replicas.end(), bits) == replicas.end())
      replicas.push_back(std::move(bits));
  }
  return replicas;
}

}  // namespace kiln
