#include "engine/search/presolve.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include "engine/search/restrict.hpp"

namespace kiln {
namespace {

struct FieldRange {
  double lowest = 0;
  double highest = 0;

  void include(double weight, double sign) { (weight < 0 ? lowest : highest) += sign * weight; }
  [[nodiscard]] bool decides(double linear) const { return linear + lowest >= 0 || linear + highest <= 0; }
};

FieldRange coupler_range(const Qubo& qubo, Variable v) {
  FieldRange range;
  for (const auto link : qubo.row(v)) {
    range.lowest += std::min(link.weight, 0.0);
    range.highest += std::max(link.weight, 0.0);
  }
  return range;
}

// Takes variables out one by one. Changes to couplers overlay the original rows, so that the cost is
// proportional to what changes.
class Eliminator {
 public:
  explicit Eliminator(const Qubo& qubo) : qubo_(qubo), nodes_(qubo.size()) {
    for (Variable v = 0; v < qubo.size(); ++v) {
      nodes_[v].linear = qubo.linear(v);
      nodes_[v].range = coupler_range(qubo, v);
      nodes_[v].degree = static_cast<Variable>(qubo.degree(v));
    }
  }

  std::vector<Elimination> run(const Stop& stop) {
    // Folds of degree three make the graph denser, so they wait until nothing else is left to do.
    std::size_t step = 0;
    for (const Variable most_degree : {2, 3}) {
      for (Variable first = 0; first < qubo_.size(); ++first) {
        for (pending_.assign(1, first); !pending_.empty(); stop.poll(step++)) {
          const Variable v = pending_.back();
          pending_.pop_back();
          examine(v, most_degree);
        }
      }
    }
    return std::move(eliminations_);
  }

  Qubo remaining(std::vector<Variable>& survivors, const Stop& stop) {
    std::vector<Variable> renamed(qubo_.size());
    std::vector<Term> terms;
    for (Variable v = 0; v < qubo_.size(); ++v) {
      if (nodes_[v].gone) continue;
      renamed[v] = static_cast<Variable>(survivors.size());
      survivors.push_back(v);
      terms.push_back({renamed[v], renamed[v], nodes_[v].linear});
    }
    for (const Variable v : survivors) {
      stop.poll(renamed[v]);
      gather(v);
      std::sort(links_.begin(), links_.end(), [](const auto& a, const auto& b) { return a.to < b.to; });
      for (const auto [to, weight] : links_) {
        if (to > v) terms.push_back({renamed[v], renamed[to], weight});
      }
    }
    return {survivors.size(), std::move(terms)};
  }

 private:
  struct Node {
    double linear = 0;
    FieldRange range;
    Variable degree = 0;
    Variable newest_added = kNoVariable;
    bool overlaid = false;
    bool gone = false;
  };
  struct AddedLink {
    Variable to;
    Variable older;
  };

  static std::uint64_t key(Variable a, Variable b) {
    return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b);
  }

  // The live couplers of v, into links_.
  void gather(Variable v) {
    links_.clear();
    const auto consider = [&](Variable to, double weight) {
      if (nodes_[to].gone) return;
      if (nodes_[v].overlaid && nodes_[to].overlaid) {
        if (const auto found = overlay_.find(key(v, to)); found != overlay_.end()) weight = found->second;
      }
      if (weight != 0) links_.push_back({to, weight});
    };
    for (const auto [to, weight] : qubo_.row(v)) consider(to, weight);
    for (Variable at = nodes_[v].newest_added; at != kNoVariable; at = added_[at].older)
      consider(added_[at].to, 0);
  }

  void account(Variable v, double weight, int sign) {
    if (weight == 0) return;
    nodes_[v].range.include(weight, sign);
    nodes_[v].degree += sign;
  }

  void add_coupler(Variable a, Variable b, double change) {
    if (change == 0) return;
    const auto [entry, fresh] = overlay_.try_emplace(key(a, b), qubo_.coupler(a, b));
    for (const auto& [from, to] : {std::pair(a, b), std::pair(b, a)}) {
      if (fresh && entry->second == 0) {
        added_.push_back(
            {to, std::exchange(nodes_[from].newest_added, static_cast<Variable>(added_.size()))});
      }
      nodes_[from].overlaid = true;
      account(from, entry->second, -1);
      account(from, entry->second + change, +1);
    }
    entry->second += change;
  }

  void examine(Variable v, Variable most_degree) {
    Node& node = nodes_[v];
    if (node.gone || (node.degree > most_degree && !node.range.decides(node.linear))) return;
    gather(v);
    node.range = {};  // Summed afresh, since the running sums may have drifted.
    for (const auto link : links_) node.range.include(link.weight, 1);
    if (node.range.decides(node.linear)) {
      const bool set = node.linear + node.range.lowest < 0;
      for (const auto [to, weight] : links_) nodes_[to].linear += set ? weight : 0;
      eliminations_.push_back({v, set ? -1.0 : 1.0});
    } else if (links_.size() > most_degree || !fold(v)) {
      return;
    }
    node.gone = true;
    for (const auto [to, weight] : links_) {
      account(to, weight, -1);
      pending_.push_back(to);
    }
  }

  // At its best value v contributes min(0, field), a polynomial in its neighbours. That is quadratic for
  // two of them, and for three when the cubic term cancels, as it does throughout a max-cut problem.
  bool fold(Variable v) {
    Elimination folded{v, nodes_[v].linear, static_cast<std::uint32_t>(links_.size())};
    std::copy(links_.begin(), links_.end(), folded.links.begin());
    std::array<double, 8> coefficient{};
    for (unsigned set = 0; set < 8; ++set) {
      double field = folded.linear;
      for (unsigned k = 0; k < folded.degree; ++k) field += (set >> k & 1) * links_[k].weight;
      coefficient[set] = std::min(field, 0.0);
    }
    for (unsigned bit = 1; bit < 8; bit *= 2) {
      for (unsigned set = 0; set < 8; ++set) {
        if ((set & bit) != 0) coefficient[set] -= coefficient[set ^ bit];
      }
    }
    if (coefficient[7] != 0) return false;
    for (unsigned k = 0; k < folded.degree; ++k) {
      nodes_[links_[k].to].linear += coefficient[1U << k];
      for (unsigned l = 0; l < k; ++l)
        add_coupler(links_[k].to, links_[l].to, coefficient[1U << k | 1U << l]);
    }
    eliminations_.push_back(folded);
    return true;
  }

  const Qubo& qubo_;
  std::vector<Node> nodes_;
  std::unordered_map<std::uint64_t, double> overlay_;
  std::vector<AddedLink> added_;
  std::vector<Qubo::Link> links_;
  std::vector<Variable> pending_;
  std::vector<Elimination> eliminations_;
};

bool any_candidate(const Qubo& qubo) {
  for (Variable v = 0; v < qubo.size(); ++v) {
    if (qubo.degree(v) <= 3 || coupler_range(qubo, v).decides(qubo.linear(v))) return true;
  }
  return false;
}

}  // namespace

Presolved::Presolved(const Qubo& original, const Stop& stop, Variable largest_enumerated)
    : original_(&original) {
  if (any_candidate(original)) {
    Eliminator eliminator(original);
    eliminations_ = eliminator.run(stop);
    if (!eliminations_.empty()) core_ = eliminator.remaining(survivors_, stop);
  }
  solve_small_components(largest_enumerated, stop);
}

void Presolved::solve_small_components(Variable largest, const Stop& stop) {
  const Qubo& whole = core();
  const Blocks components = connected_blocks(
      whole, [](Variable, Variable, double) { return true; }, stop);
  const Bits zeros(whole.size());
  const auto original_number = [&](Variable v) { return changed() ? survivors_[v] : v; };
  // Keeps the time linear when there are very many components; the search takes those left over.
  double states_left = 0x1p25 + 256.0 * whole.size();
  std::vector<Variable> unsolved;
  for (Variable c = 0; c < components.count(); ++c) {
    const auto members = components[c];
    const double states = std::exp2(static_cast<double>(members.size()));
    if (members.size() > largest || states > states_left) {
      unsolved.insert(unsolved.end(), members.begin(), members.end());
      continue;
    }
    stop.check();
    states_left -= states;
    std::vector<Variable> sorted(members.begin(), members.end());
    std::sort(sorted.begin(), sorted.end());
    const Bits best = enumerate_best(clamp(whole, zeros, sorted), 1, stop).front().bits;
    for (std::size_t k = 0; k < sorted.size(); ++k) {
      eliminations_.push_back({original_number(sorted[k]), best[k] != 0 ? -1.0 : 1.0});
    }
  }
  if (unsolved.size() == whole.size()) return;
  std::sort(unsolved.begin(), unsolved.end());
  Qubo rest = clamp(whole, zeros, unsolved);
  for (Variable& v : unsolved) v = original_number(v);
  survivors_ = std::move(unsolved);
  core_ = std::move(rest);
}

Bits Presolved::restrict(const Bits& original_bits) const {
  if (!changed()) return original_bits;
  Bits bits(survivors_.size());
  for (std::size_t v = 0; v < bits.size(); ++v) bits[v] = original_bits[survivors_[v]];
  return bits;
}

Bits Presolved::extend(const Bits& core_bits) const {
  if (!changed()) return core_bits;
  Bits bits(original_->size());
  for (std::size_t v = 0; v < survivors_.size(); ++v) bits[survivors_[v]] = core_bits[v];
  for (auto step = eliminations_.rbegin(); step != eliminations_.rend(); ++step) {
    double field = step->linear;
    for (std::uint32_t k = 0; k < step->degree; ++k) field += step->links[k].weight * bits[step->links[k].to];
    bits[step->variable] = field < 0 ? 1 : 0;
  }
  return bits;
}

}  // namespace kiln
