#include "embed/heuristic/attempt.hpp"

#include <cmath>

namespace kiln {
namespace {

constexpr std::uint32_t kNoLimit = 1U << 21;

// The qubits for which the layout leaves room beside the wire, for each variable.
constexpr double kQubitsPerVariable = 1.3;
// Each round spreads the layout further by this share.
constexpr double kSpreadPerRound = 0.3;
// Qubits that the router may look at for each vertex and edge: the unit of effort.
constexpr double kWorkPerElement = 6e4;
constexpr double kPartingEffort = 3;
constexpr double kLeastEffort = 0.01;

// Sharing a qubit starts at little more than using one, and gets dearer slowly, or chains lock each other in.
constexpr double kFirstSharingPrice = 10;
constexpr std::uint32_t kGentleSharingPrice = 24;
constexpr double kHighestSharingPrice = 200;
constexpr double kPriceGrowth = 0.07;
constexpr std::uint32_t kTollStep = 2;
// Once its work is spent, parting gives up after this many rounds without progress.
constexpr int kLeastStalledRounds = 40;
// While it has work left, it gives up after this many.
constexpr int kMostStalledRounds = 2000;
// After the first rounds, most reroute only the chains that are contested.
constexpr int kFullRounds = 30;
constexpr int kRoundsPerFullRound = 8;

// From this length on, the target lies further below the longest chain, and neighbours are asked to help.
constexpr std::size_t kLongChain = 8;
// In qubits: the rise accepted at the start, the surcharges on a long chain and on its part above the
// target, and how many more a reroute may spend to shorten that part.
constexpr double kFirstSlack = 3;
constexpr double kLengthSurcharge = 0.6;
constexpr double kExcessSurcharge = 2;
constexpr double kMostExtraQubits = 6;

// kNoVertex if all are pinned.
Qubit nearest_qubit(const std::vector<Qubit>& qubits, const std::vector<Position>& positions, Position point,
                    const Router& router) {
  const auto remoteness = [&](Qubit q) {
    return std::abs(positions[q].x - point.x) + std::abs(positions[q].y - point.y) + router.users(q);
  };
  Qubit best = kNoVertex;
  double least = HUGE_VAL;
  for (const Qubit q : qubits) {
    if (remoteness(q) < least && !router.is_pinned(q)) least = remoteness(best = q);
  }
  return best;
}

// A defect can cut some qubits off from the rest.
std::vector<Qubit> largest_component(const Chip& chip) {
  const std::vector<Vertex> component_of = chip.graph.components();
  std::vector<Qubit> qubits = chip.qubits();
  std::vector<std::size_t> sizes(component_of.size());
  for (const Qubit q : qubits) ++sizes[component_of[q]];
  const auto largest = static_cast<Vertex>(std::max_element(sizes.begin(), sizes.end()) - sizes.begin());
  std::erase_if(qubits, [&](Qubit q) { return component_of[q] != largest; });
  return qubits;
}

}  // namespace

Attempt::Attempt(const Graph& source, const Chip& chip, const std::vector<Position>& qubit_positions,
                 std::uint64_t seed, const EmbeddingSettings& settings)
    : source_(source),
      chip_(chip),
      qubit_positions_(qubit_positions),
      settings_(settings),
      random_(seed),
      router_(chip.graph, random_.next()) {
  for (Vertex v = 0; v < source.size(); ++v) {
    const auto all = source.neighbours(v);
    router_.add_variable({all.begin(), std::lower_bound(all.begin(), all.end(), v)});
    if (!all.empty() && !settings.rules.fixed.contains(v)) connected_.push_back(v);
  }
  apply_rules();
}

void Attempt::apply_rules() {
  for (const auto& [v, chain] : settings_.rules.fixed) router_.pin(v, chain);
  for (const auto& [v, qubits] : settings_.rules.restricted) {
    router_.confine(v, qubits);
    if (source_.degree(v) > 0 || !router_.chain(v).nodes.empty()) continue;
    // Without couplers it is never routed, so it takes a qubit before the others can.
    std::vector<Qubit> free = qubits;
    std::erase_if(free, [&](Qubit q) { return router_.is_pinned(q); });
    if (!free.empty()) router_.pin(v, {free[random_.below(free.size())]});
  }
}

bool Attempt::lay_out_unplaced(std::size_t round) {
  if (connected_.empty()) return true;
  const std::vector<Position> points = layout_graph(source_, random_);
  const std::vector<Qubit> qubits = largest_component(chip_);
  // The area that the chains need grows with the wire that the layout has, and falls with the chip's degree.
  double wire = 0;
  for (const auto& [a, b] : source_.edges())
    wire += std::abs(points[a].x - points[b].x) + std::abs(points[a].y - points[b].y);
  const auto count = static_cast<double>(qubits.size());
  const double reach = std::sqrt(count) * 2 / static_cast<double>(chip_.graph.max_degree());
  const double half = 0.5 * wire * reach / count;
  const double needed = half + std::sqrt(half * half + kQubitsPerVariable * source_.size() / count);
  const double scale = std::min(1.0, needed * (1 + kSpreadPerRound * static_cast<double>(round)));
  // A rectangular chip fills only part of the unit square.
  Position sides;
  if (chip_.lattice && !chip_.lattice->is_square) {
    for (const Qubit q : qubits)
      sides = {std::max(sides.x, qubit_positions_[q].x), std::max(sides.y, qubit_positions_[q].y)};
  } else {
    sides = {1, 1};
  }
  for (const Vertex v : connected_) {
    if (settings_.should_stop()) return false;
    if (!router_.chain(v).nodes.empty()) continue;
    const Position point{sides.x * (0.5 + scale * (points[v].x - 0.5)),
                         sides.y * (0.5 + scale * (points[v].y - 0.5))};
    const auto domain = settings_.rules.restricted.find(v);
    const Qubit q = nearest_qubit(domain == settings_.rules.restricted.end() ? qubits : domain->second,
                                  qubit_positions_, point, router_);
    if (q == kNoVertex) return false;
    router_.place(v, {q});
  }
  return true;
}

Embedding Attempt::from_layout(std::size_t round) {
  if (!lay_out_unplaced(round) || !part_chains(1 + static_cast<double>(round))) return {};
  shorten(settings_.effort * work_scale());
  return finish();
}

Embedding Attempt::from_chains(const Embedding& chains, double effort) {
  std::vector<Vertex> placed;
  for (Vertex v = 0; v < source_.size(); ++v) {
    Chain chain = chains[v];
    std::erase_if(chain, [&](Qubit q) { return router_.is_pinned(q) || !router_.may_use(v, q); });
    if (!chain.empty() && router_.chain(v).nodes.empty() && source_.degree(v) > 0) router_.place(v, chain);
    if (!router_.chain(v).nodes.empty()) placed.push_back(v);
  }
  router_.join_touching_chains();
  // A few missing chains are best routed from their neighbours, and many from a layout.
  const bool is_nearly_right = 2 * placed.size() >= connected_.size();
  router_.set_sharing_price(kGentleSharingPrice);
  for (std::size_t next = 0; next < placed.size() && is_nearly_right; ++next) {
    for (const Vertex v : source_.neighbours(placed[next])) {
      if (router_.chain(v).nodes.empty() && router_.route(v, kNoLimit)) placed.push_back(v);
    }
  }
  const auto is_unplaced = [&](Vertex v) { return router_.chain(v).nodes.empty(); };
  if (std::any_of(connected_.begin(), connected_.end(), is_unplaced) && !lay_out_unplaced(0)) return {};
  if (!part_chains(1, is_nearly_right ? Start::nearly_right : Start::rough)) return {};
  shorten(settings_.effort * work_scale() * effort);
  return finish();
}

Embedding Attempt::from_clique(const Embedding& clique) {
  const std::vector<Vertex> order = random_.permutation(connected_.size());
  for (std::size_t k = 0; k < std::min(order.size(), clique.size()); ++k)
    router_.place(connected_[order[k]], clique[k]);
  if (clique.size() < connected_.size()) {
    if (!part_chains(1)) return {};
  } else {
    router_.join_touching_chains();
  }
  const double pairs = 0.5 * source_.size() * (source_.size() - 1.0);
  shorten(settings_.effort * work_scale() *
          effort_for_density(static_cast<double>(source_.edge_count()) / std::max(pairs, 1.0)));
  return finish();
}

double Attempt::effort_for_density(double density) const {
  return std::max((1 - density) * (1 - density), source_.size() > kSmallSource ? kLeastEffort : 1);
}

double Attempt::work_scale() const {
  return kWorkPerElement * static_cast<double>(source_.edge_count() + source_.size());
}

bool Attempt::lay_all_chains() {
  // Twice, since a variable cannot be joined to neighbours that have no chain yet.
  for (int round = 0; round < 2; ++round) {
    for (const Vertex k : random_.permutation(connected_.size())) {
      const auto& contacts = router_.chain(connected_[k]).contacts;
      if (std::none_of(contacts.begin(), contacts.end(),
                       [](const auto& contact) { return contact.qubit == kNoVertex; }))
        continue;
      router_.rip_up(connected_[k]);
      if (settings_.should_stop() || !router_.route(connected_[k], kNoLimit)) return false;
    }
  }
  return true;
}

// Routing is greedy and its results vary, so a new chain must earn its place.
void Attempt::reroute_if_cheaper(Vertex v) {
  router_.checkpoint(v);
  const std::uint32_t cost = router_.rip_up(v);
  if (!router_.route(v, cost + random_.below(2 * Router::kQubitCost + 1))) router_.roll_back();
}

// Negotiated congestion (McMurchie and Ebeling, "PathFinder"): sharing gets dearer each round, and a qubit
// that stays contested gathers a toll, until the chain with the better alternative gives way.
bool Attempt::part_chains(double patience, Start start) {
  const double work_limit = kPartingEffort * patience * work_scale();
  const double growth = 1 + kPriceGrowth / std::sqrt(patience);
  double price = start == Start::rough ? kFirstSharingPrice : kGentleSharingPrice;
  router_.set_sharing_price(static_cast<std::uint32_t>(price));
  if (!lay_all_chains()) return false;
  if (start == Start::nearly_right && charge_contested() == 0) return true;
  std::size_t fewest = ~std::size_t{0};
  for (int round = 0, stalled = 0;
       stalled < kLeastStalledRounds ||
       (stalled < kMostStalledRounds && static_cast<double>(router_.work()) < work_limit);
       ++round, ++stalled) {
    router_.set_sharing_price(static_cast<std::uint32_t>(price));
    const bool everyone = start == Start::rough ? round < kFullRounds || round % kRoundsPerFullRound == 0
                                                : (round + 1) % kRoundsPerFullRound == 0;
    for (const Vertex k : random_.permutation(connected_.size())) {
      const auto& nodes = router_.chain(connected_[k]).nodes;
      const bool contested = std::any_of(nodes.begin(), nodes.end(), [&](const auto& node) {
        return is_contested(connected_[k], node.qubit);
      });
      if (!everyone && !contested) continue;
      if (settings_.should_stop()) return false;
      reroute_if_cheaper(connected_[k]);
    }

    const std::size_t contested = charge_contested();
    if (contested == 0) return true;
    if (contested < fewest) {
      fewest = contested;
      stalled = 0;
    }
    price = std::min(price * growth, kHighestSharingPrice);
  }
  return false;
}

std::size_t Attempt::charge_contested() {
  std::size_t count = 0;
  for (const Vertex v : connected_) {
    for (const auto& node : router_.chain(v).nodes) {
      if (!is_contested(v, node.qubit)) continue;
      router_.raise_toll(node.qubit, kTollStep);
      ++count;
    }
  }
  return count;
}

// Anneals the number of qubits, with a surcharge on chains as long as the longest so far.
void Attempt::shorten(double work_limit) {
  router_.clear_tolls();
  router_.set_sharing_price(Router::kForbidden);
  keep_if_best();
  const auto start = static_cast<double>(router_.work());

  for (double progress = 0; progress < 1 && !settings_.should_stop();) {
    const std::size_t longest = best_statistics_.longest;
    if (longest <= 1) break;
    const std::size_t target = longest - 1 - longest / kLongChain;
    const auto try_at = [&](Vertex v) {
      try_shorter_chain(v, target, kFirstSlack * (1 - progress) * random_.uniform() * random_.uniform());
    };
    for (const Vertex k : random_.permutation(connected_.size())) {
      if (static_cast<double>(router_.work()) - start > work_limit) break;
      const Vertex v = connected_[k];
      try_at(v);
      // A long chain shrinks mostly when its neighbours come to meet it.
      if (target < kLongChain || router_.chain(v).nodes.size() <= target) continue;
      for (const Vertex other : source_.neighbours(v)) try_at(other);
      try_at(v);
    }
    keep_if_best();
    progress = (static_cast<double>(router_.work()) - start) / work_limit;
  }
}

void Attempt::try_shorter_chain(Vertex v, std::size_t target_length, double slack) {
  struct Tally {
    std::size_t qubits = 0;
    double cost = 0;
    double excess = 0;
  };

  const auto tally = [&] {
    Tally total;
    const auto count = [&](Vertex member) {
      const std::size_t length = router_.chain(member).nodes.size();
      const auto excess = static_cast<double>(length - std::min(length, target_length));
      total.qubits += length;
      total.excess += excess;
      const auto size = static_cast<double>(length);
      total.cost += size + kLengthSurcharge * size * size / static_cast<double>(target_length + 1) +
                    kExcessSurcharge * excess * excess;
    };
    count(v);
    for (const Vertex other : source_.neighbours(v)) count(other);
    return total;
  };
  const Tally before = tally();
  router_.checkpoint(v);
  router_.rip_up(v);
  const auto affordable = static_cast<std::uint32_t>(
      before.qubits - tally().qubits + 1 +
      static_cast<std::size_t>(slack / 2 + std::min(before.excess, kMostExtraQubits)));
  if (!router_.route(v, affordable * Router::kQubitCost) || tally().cost > before.cost + slack + 1e-9)
    router_.roll_back();
}

void Attempt::keep_if_best() {
  ChainStatistics now;
  for (const Vertex v : connected_) now.add_chain(router_.chain(v).nodes.size());
  if (!best_.empty() && !now.is_better_than(best_statistics_)) return;
  best_ = router_.embedding();
  best_statistics_ = now;
}

Embedding Attempt::finish() {
  std::vector<bool> spare = chip_.working;
  for (const Chain& chain : best_) {
    for (const Qubit q : chain) spare[q] = false;
  }
  Qubit next = 0;
  for (Chain& chain : best_) {
    if (!chain.empty()) continue;
    while (next < spare.size() && !spare[next]) ++next;
    if (next == spare.size()) return {};
    chain.push_back(next++);
  }
  return broken_rule(settings_.rules, best_) ? Embedding() : std::move(best_);
}

}  // namespace kiln
