#include "engine/search/qubo/annealing/lanes/lanes.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>

namespace kiln {
namespace {

// The bytes of each batch that stay in the cache while all copies are made.
constexpr std::size_t kCopiedBytesAtOnce = 2048;

}  // namespace

Lanes::Lanes(const LaneModel& model, std::uint64_t seed, SimdTarget target)
    : Replicas(seed), model_(model), kernels_(lane_kernels(target)) {}

void Lanes::resize(std::size_t batches) {
  batches_.resize(batches);
  for (States& states : batches_) states.resize(model_.order.size() * kLanes);
}

void Lanes::randomise(std::size_t batches) {
  resize(batches);
  for (States& states : batches_) {
    for (std::size_t at = 0; at < states.size(); at += 8) {
      const std::uint64_t bytes = (random().next() & 0x0101010101010101) * 0xff;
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
  const std::size_t window = random().below(kExponentialCount - thresholds_.real.size());
  kernels_.set_thresholds(&model_.thresholds[window], static_cast<float>(temperature / model_.unit),
                          thresholds_);
  for (States& states : batches_) {
    for (std::size_t done = 0; done < count; ++done) {
      const std::uint32_t first = random().below(LaneThresholds::kCount);
      const std::uint32_t stride = (kLanes + random().below(LaneThresholds::kCount - 2 * kLanes)) | 1;
      kernels_.sweep(model_.program, thresholds_, first, stride, states.data());
    }
  }
}

std::vector<double> Lanes::energies() const {
  std::vector<double> result(batches() * kLanes);
  for (std::size_t batch = 0; batch < batches(); ++batch)
    kernels_.energies(model_.program, batches_[batch].data(), &result[batch * kLanes]);
  for (double& energy : result) energy *= model_.energy_unit;
  return result;
}

void Lanes::copy(std::span<const ReplicaCopy> copies) {
  const auto first_state = [&](std::size_t replica) { return &batches_[replica / kLanes][replica % kLanes]; };
  const std::size_t end = model_.order.size() * kLanes;
  for (std::size_t first = 0; first < end; first += kCopiedBytesAtOnce) {
    const std::size_t last = std::min(first + kCopiedBytesAtOnce, end);
    for (const auto [from, to] : copies) {
      const std::int8_t* source = first_state(from);
      std::int8_t* destination = first_state(to);
      for (std::size_t at = first; at < last; at += kLanes) destination[at] = source[at];
    }
  }
}

std::vector<std::uint32_t> Lanes::packed(std::size_t batch) const {
  const States& states = batches_[batch];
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

}  // namespace kiln
