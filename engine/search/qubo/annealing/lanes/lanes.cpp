#include "engine/search/qubo/annealing/lanes/lanes.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>

namespace kiln {
namespace {

// The bytes that stay in the cache while all copies are made.
constexpr std::size_t kCopiedBytesAtOnce = 2048;

}  // namespace

Lanes::Lanes(const LaneModel& model, std::uint64_t seed, SimdTarget target)
    : Replicas(seed), model_(model), kernels_(lane_kernels(target)), states_(model.order.size() * kLanes) {}

void Lanes::randomise() {
  for (std::size_t at = 0; at < states_.size(); at += 8) {
    const std::uint64_t bytes = (random().next() & 0x0101010101010101) * 0xff;
    std::memcpy(&states_[at], &bytes, 8);
  }
}

void Lanes::set_between(const Bits& first, const Bits& second) {
  assert(first.size() == model_.order.size() && second.size() == first.size());
  randomise();
  for (std::size_t row = 0; row < first.size(); ++row) {
    const Variable v = model_.order[row];
    if (first[v] == second[v]) std::fill_n(&states_[row * kLanes], kLanes, first[v] != 0 ? -1 : 0);
  }
}

void Lanes::sweep(double temperature, std::size_t count) {
  const std::size_t window = random().below(kExponentialCount - thresholds_.real.size());
  kernels_.set_thresholds(&model_.thresholds[window], static_cast<float>(temperature / model_.unit),
                          thresholds_);
  for (std::size_t done = 0; done < count; ++done) {
    const std::uint32_t first = random().below(LaneThresholds::kCount);
    const std::uint32_t stride = (kLanes + random().below(LaneThresholds::kCount - 2 * kLanes)) | 1;
    kernels_.sweep(model_.program, thresholds_, first, stride, states_.data());
  }
}

std::vector<double> Lanes::energies() const {
  std::vector<double> result(kLanes);
  kernels_.energies(model_.program, states_.data(), result.data());
  for (double& energy : result) energy *= model_.energy_unit;
  return result;
}

void Lanes::copy(std::span<const ReplicaCopy> copies) {
  const std::size_t end = states_.size();
  std::int8_t* const states = states_.data();
  for (std::size_t first = 0; first < end; first += kCopiedBytesAtOnce) {
    const std::size_t last = std::min(first + kCopiedBytesAtOnce, end);
    for (const auto [from, to] : copies) {
      for (std::size_t at = first; at < last; at += kLanes) states[at + to] = states[at + from];
    }
  }
}

std::vector<std::uint32_t> Lanes::packed(std::size_t /*batch*/) const {
  std::vector<std::uint32_t> words(model_.order.size());
  for (std::size_t row = 0; row < words.size(); ++row) {
    std::uint32_t word = 0;
    for (std::size_t lane = 0; lane < kLanes; lane += 8) {
      std::uint64_t bytes = 0;
      std::memcpy(&bytes, &states_[row * kLanes + lane], 8);
      // The product gathers one bit from each byte.
      word |= static_cast<std::uint32_t>((bytes & 0x8040201008040201) * 0x0101010101010101 >> 56) << lane;
    }
    words[model_.order[row]] = word;
  }
  return words;
}

}  // namespace kiln
