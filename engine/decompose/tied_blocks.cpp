#include "engine/decompose/tied_blocks.hpp"

#include <algorithm>

#include "engine/search/qubo/recombination/recombination.hpp"

namespace kiln {
namespace {

// A round leaves about two thirds of the blocks. There are up to this many, while enough blocks are left to
// make a problem.
constexpr std::size_t kMostMatchingRounds = 8;
constexpr Variable kFewestBlocks = 24;
// A tie that is weaker than this share of a typical variable's strongest waits for a later round.
constexpr double kWeakestMatchedTie = 0.6;
// Each variable's ties count with a random factor from 1 to 1 plus this, so that the blocks vary.
constexpr double kTieNoise = 0.5;

// How much less it costs to flip both than to flip each.
double tie_between(const Bits& bits, Variable a, Qubo::Link link) {
  return bits[a] == bits[link.to] ? -link.weight : link.weight;
}

double typical_strongest_tie(const Qubo& qubo, const Bits& bits) {
  std::vector<double> strongest(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    for (const auto link : qubo.row(v)) strongest[v] = std::max(strongest[v], tie_between(bits, v, link));
  }
  const auto median = strongest.begin() + qubo.size() / 2;
  std::nth_element(strongest.begin(), median, strongest.end());
  return *median;
}

Blocks matched_pairs(const Qubo& qubo, const Bits& bits, Random& random, const Stop& stop) {
  const double weakest = kWeakestMatchedTie * typical_strongest_tie(qubo, bits);
  std::vector<double> appeal(qubo.size());
  for (double& factor : appeal) factor = 1 + kTieNoise * random.uniform();
  std::vector<Variable> labels(qubo.size(), kNoVariable);
  for (const Variable v : random.permutation(qubo.size())) {
    stop.poll(v);
    if (labels[v] != kNoVariable) continue;
    Variable partner = v;
    double strongest = weakest;
    for (const auto link : qubo.row(v)) {
      const double tie = tie_between(bits, v, link) * appeal[link.to];
      if (tie <= strongest || labels[link.to] != kNoVariable) continue;
      strongest = tie;
      partner = link.to;
    }
    labels[v] = labels[partner] = v;
  }
  return Blocks(std::move(labels));
}

}  // namespace

Blocks tied_blocks(const Qubo& qubo, const Bits& bits, Random& random, Work& work, const Stop& stop) {
  Blocks pairs = matched_pairs(qubo, bits, random, stop);
  std::vector<Variable> labels = pairs.block_of;
  work += pass_work(qubo);
  std::optional<Qubo> coarse;
  for (std::size_t rounds = random.below(kMostMatchingRounds); rounds > 0 && pairs.count() > kFewestBlocks;
       --rounds) {
    // In a contracted problem, the solution is all zeros.
    coarse =
        coarse ? contract(*coarse, Bits(coarse->size()), pairs, stop) : contract(qubo, bits, pairs, stop);
    pairs = matched_pairs(*coarse, Bits(coarse->size()), random, stop);
    for (Variable& label : labels) label = pairs.block_of[label];
    work += 2 * pass_work(*coarse);
  }
  return Blocks(std::move(labels));
}

}  // namespace kiln
