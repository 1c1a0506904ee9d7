#include "engine/emulator/chains/inferred_chains.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"

namespace kiln {
namespace {

constexpr std::size_t kLongestInferredChain = 128;
// With fewer bonds than one for this many qubits, moving chains whole changes little.
constexpr std::size_t kMostQubitsPerBond = 50;
// Couplers stand apart above a gap of this ratio, and are alike within this share.
constexpr double kLeastGap = 2;
constexpr double kAlikeShare = 1e-6;

// Chains are strong if a descent from a good solution with all of them whole breaks no more than this share.
constexpr double kMostBrokenWhenStrong = 0.05;

bool stay_whole(const Qubo& qubo, const InferredChains& chains) {
  const Blocks& blocks = chains.blocks;
  const Bits flips = descend(contract(qubo, chains.unbroken, blocks), Bits(blocks.count()));
  Bits bits = chains.unbroken;
  for (Variable v = 0; v < qubo.size(); ++v) bits[v] ^= flips[blocks.block_of[v]];
  bits = descend(qubo, std::move(bits));
  double broken = 0;
  for (Variable c = 0; c < blocks.count(); ++c) {
    const auto is_turned = [&](Variable v) { return bits[v] != chains.unbroken[v]; };
    broken += std::ranges::any_of(blocks[c], is_turned) && !std::ranges::all_of(blocks[c], is_turned) ? 1 : 0;
  }
  return broken <= kMostBrokenWhenStrong * blocks.count();
}

// The chains that couplers of these magnitudes bind, unless one is too long or cannot be satisfied.
std::optional<InferredChains> chains_bound_by(const Qubo& qubo, double weakest, double strongest) {
  std::vector<Variable> labels(qubo.size(), kNoVariable);
  Bits unbroken(qubo.size());
  bool are_coupled = false;
  for (Variable first = 0; first < qubo.size(); ++first) {
    if (labels[first] != kNoVariable) continue;
    labels[first] = first;
    std::vector<Variable> chain{first};
    for (std::size_t next = 0; next < chain.size(); ++next) {
      for (const auto [to, weight] : qubo.row(chain[next])) {
        are_coupled |= labels[to] < first;
        if (std::abs(weight) < weakest || std::abs(weight) > strongest) continue;
        const std::uint8_t satisfying = unbroken[chain[next]] ^ (weight > 0 ? 1 : 0);
        if (labels[to] == kNoVariable) {
          labels[to] = first;
          unbroken[to] = satisfying;
          chain.push_back(to);
        }
        if (unbroken[to] != satisfying || chain.size() > kLongestInferredChain) return std::nullopt;
      }
    }
  }
  if (!are_coupled) return std::nullopt;
  InferredChains chains{Blocks(std::move(labels)), std::move(unbroken)};
  chains.are_strong = stay_whole(qubo, chains);
  return chains;
}

}  // namespace

std::optional<InferredChains> infer_chains(const Qubo& qubo) {
  std::vector<double> falling;
  for (Variable v = 0; v < qubo.size(); ++v) {
    for (const auto [to, weight] : qubo.row(v)) {
      if (to > v) falling.push_back(std::abs(weight));
    }
  }
  // Chains are about trees, so they have fewer bonds than twice the qubits.
  const auto count = std::min<std::ptrdiff_t>(std::ssize(falling), 2 * std::ptrdiff_t{qubo.size()});
  std::partial_sort(falling.begin(), falling.begin() + count, falling.end(), std::greater<>());
  falling.resize(count);
  const std::size_t fewest = 1 + qubo.size() / kMostQubitsPerBond;

  for (std::size_t k = fewest; k < falling.size(); ++k) {
    if (falling[k - 1] < kLeastGap * falling[k]) continue;
    if (auto chains = chains_bound_by(qubo, falling[k - 1], falling[0])) return chains;
    break;
  }
  const std::size_t run = std::max<std::size_t>(fewest, 2);
  for (std::size_t k = 0; k + run <= falling.size(); ++k) {
    const double weakest = falling[k] * (1 - kAlikeShare);
    if (falling[k + run - 1] >= weakest) return chains_bound_by(qubo, weakest, falling[k]);
  }
  return std::nullopt;
}

}  // namespace kiln
