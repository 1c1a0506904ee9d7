#include "engine/search/qubo/annealing/chain_annealing.hpp"

#include "engine/qubo/descent.hpp"
#include "engine/search/qubo/annealing/population_annealing.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/search/qubo/recombination/renormalization.hpp"

namespace kiln {
namespace {

// A larger set is no chain.
constexpr std::size_t kLongestStrongChain = 128;
// A coupler ties its two variables into a chain if it has more than this share of the strongest one's weight.
constexpr double kShareOfStrongestInChain = 0.7;
// If the chains are more than this share of the variables, they are too short to hold the other searches up.
constexpr double kMostChainsPerVariable = 0.7;
constexpr double kLargestLatticeDegree = 10;

struct Chains {
  Blocks blocks;
  Bits unbroken;  // A setting that satisfies the couplers within them, as far as a tree of those goes.
};

// The sets that the strongest couplers tie. Nothing if one of them is too large to be a chain.
std::optional<Chains> strongest_chains(const Qubo& qubo, const Stop& stop) {
  double level = 0;
  for (Variable v = 0; v < qubo.size(); ++v) {
    for (const double weight : qubo.weights(v))
      level = std::max(level, kShareOfStrongestInChain * std::abs(weight));
  }
  std::vector<Variable> labels(qubo.size(), kNoVariable);
  Bits unbroken(qubo.size());
  std::vector<Variable> chain;
  for (Variable first = 0; first < qubo.size(); ++first) {
    stop.poll(first);
    if (labels[first] != kNoVariable) continue;
    labels[first] = first;
    chain.assign(1, first);
    for (std::size_t next = 0; next < chain.size(); ++next) {
      if (chain.size() > kLongestStrongChain) return std::nullopt;
      for (const auto [to, weight] : qubo.row(chain[next])) {
        if (std::abs(weight) <= level || labels[to] != kNoVariable) continue;
        labels[to] = first;
        unbroken[to] = unbroken[chain[next]] ^ (weight > 0 ? 1 : 0);
        chain.push_back(to);
      }
    }
  }
  return Chains{Blocks(std::move(labels)), std::move(unbroken)};
}

RunSettings as_it_is(SearchSettings settings) {
  settings.disabled.insert(settings.disabled.end(), {kPresolve, kStructure});
  return {std::move(settings)};
}

// A lattice is embedded in a chip with short chains, and a clique with long ones.
SearchFactory annealing_of_chains(const Views& views) {
  const bool renormalizes = views.presolved().mean_degree() <= kLargestLatticeDegree &&
                            views.settings().uses(kRenormalization) &&
                            renormalization_role(views) != Role::absent;
  return renormalizes ? genetic_renormalization(views) : annealing(views);
}

struct ContractedChains {
  ContractedChains(const Views& outer, Chains found)
      : chains(std::move(found)),
        qubo(contract(outer.presolved(), chains.unbroken, chains.blocks, outer.stop())),
        views(qubo, as_it_is(outer.settings()), outer.stop()) {
    views.presolve();
    searches = annealing_of_chains(views);
  }

  Chains chains;
  Qubo qubo;
  Views views;
  SearchFactory searches;
};

class ChainAnnealing final : public Search {
 public:
  ChainAnnealing(const Views& views, std::shared_ptr<const ContractedChains> contracted, std::uint64_t seed)
      : qubo_(views.presolved()), contracted_(std::move(contracted)), search_(contracted_->searches(seed)) {}

  void start_from(const Solution& elite) override {
    const auto& [blocks, unbroken] = contracted_->chains;
    Bits flips(blocks.count());
    for (Variable v = 0; v < qubo_.size(); ++v) flips[blocks.block_of[v]] = elite.bits[v] ^ unbroken[v];
    search_->start_from(contracted_->views.presolved().evaluated(std::move(flips)));
    start_ = elite;
  }

  std::optional<Solution> take_turn(const Budget& budget) override {
    Budget inner = budget;
    inner.snapshot.best_of_qubo = inner.snapshot.methods_best = best_ ? &*best_ : nullptr;
    inner.work -= std::exchange(debt_, 0);
    const std::optional<Solution> found = search_->take_turn(inner);
    if (!found) return std::nullopt;
    keep_better(best_, *found);
    debt_ = pass_work(qubo_);
    Solution result = qubo_.evaluated(descend(qubo_, expanded(found->bits), budget.stop));
    const std::optional<Solution> start = std::exchange(start_, std::nullopt);
    return start && start->energy < result.energy ? *start : result;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    const std::optional<Solution> flips = search_->best_of_unfinished_run();
    return flips ? std::optional(qubo_.evaluated(expanded(flips->bits))) : std::nullopt;
  }

  [[nodiscard]] bool was_independent() const override { return search_->was_independent(); }
  [[nodiscard]] Work credit() const override { return search_->credit() - debt_; }

 private:
  [[nodiscard]] Bits expanded(const Bits& flips) const {
    Bits bits = contracted_->chains.unbroken;
    for (Variable v = 0; v < qubo_.size(); ++v) bits[v] ^= flips[contracted_->chains.blocks.block_of[v]];
    return bits;
  }

  const Qubo& qubo_;
  std::shared_ptr<const ContractedChains> contracted_;
  std::unique_ptr<Search> search_;
  std::optional<Solution> best_;  // Of the contracted problem.
  std::optional<Solution> start_;
  Work debt_ = 0;
};

}  // namespace

// The strongest couplers of a model are its penalties, which tie nothing together.
Role chain_role(const Views& views) {
  return !views.has_penalties() && !views.is_dense() ? Role::keeps_full_share : Role::absent;
}

SearchFactory chain_annealing(const Views& views) {
  std::optional<Chains> chains = strongest_chains(views.presolved(), views.stop());
  if (!chains || chains->blocks.count() > kMostChainsPerVariable * views.presolved().size()) return {};
  return copies_of<ChainAnnealing>(views,
                                   std::make_shared<const ContractedChains>(views, std::move(*chains)));
}

}  // namespace kiln
