#pragma once

#include <algorithm>
#include <cassert>
#include <unordered_map>

#include "engine/transform/presolve/qubo/presolved_qubo.hpp"

// The two rules by which presolve takes a variable out. If its field has the same sign whatever its
// neighbours do, it is fixed (Glover, Lewis and Kochenberger, 2018). If it has few neighbours, its best
// value is a function of theirs that couplers among them can express, and it is folded into those.
// Each removal may expose others, so trees and series-parallel parts vanish whole.
namespace kiln {

template <class Number>
struct FieldRange {
  Number lowest = 0;
  Number highest = 0;

  void include(Number weight, int sign) {
    const Number negative = std::min<Number>(weight, 0);
    const Number positive = std::max<Number>(weight, 0);
    lowest += sign > 0 ? negative : -negative;
    highest += sign > 0 ? positive : -positive;
  }
  [[nodiscard]] bool decides(Number linear) const { return linear + lowest >= 0 || linear + highest <= 0; }
};

// Takes variables out one by one. Changes to couplers overlay the original rows, so that the cost is
// proportional to what changes.
template <class Number>
class Eliminator {
 public:
  using Step = Elimination<Number>;

  explicit Eliminator(const Qubo& qubo) : qubo_(qubo), nodes_(qubo.size()) {
    for (Variable v = 0; v < qubo.size(); ++v) {
      nodes_[v].linear = as_read(v, v, qubo.linear(v));
      for (const auto [to, weight] : qubo.row(v)) nodes_[v].range.include(as_read(v, to, weight), 1);
      nodes_[v].degree = static_cast<Variable>(qubo.degree(v));
    }
  }

  std::vector<Step> run(const Stop& stop) {
    // Folds of degree three make the graph denser, so they wait until nothing else is left to do.
    std::size_t step = 0;
    for (const Variable most_degree : {kMostFoldedDegree - 1, kMostFoldedDegree}) {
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
    Number linear = 0;
    FieldRange<Number> range;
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

  [[nodiscard]] Number as_read(Variable a, Variable b, double nearest) const {
    if constexpr (std::is_same_v<Number, Energy>) return Energy(nearest) + qubo_.remainder(a, b);
    return nearest;
  }

  // The live couplers of v, into links_.
  void gather(Variable v) {
    links_.clear();
    const auto consider = [&](Variable to, Number weight) {
      if (nodes_[to].gone) return;
      if (nodes_[v].overlaid && nodes_[to].overlaid) {
        if (const auto found = overlay_.find(key(v, to)); found != overlay_.end()) weight = found->second;
      }
      if (weight != 0) links_.push_back({to, weight});
    };
    for (const auto [to, weight] : qubo_.row(v)) consider(to, as_read(v, to, weight));
    for (Variable at = nodes_[v].newest_added; at != kNoVariable; at = added_[at].older)
      consider(added_[at].to, 0);
  }

  void account(Variable v, Number weight, int sign) {
    if (weight == 0) return;
    nodes_[v].range.include(weight, sign);
    nodes_[v].degree += sign;
  }

  void add_coupler(Variable a, Variable b, Number change) {
    if (change == 0) return;
    const auto [entry, fresh] = overlay_.try_emplace(key(a, b), as_read(a, b, qubo_.coupler(a, b)));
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
    assert(links_.size() == node.degree);
    node.range = {};  // Summed afresh, since the running sums may have drifted.
    for (const auto link : links_) node.range.include(link.weight, 1);
    if (node.range.decides(node.linear)) {
      const bool set = node.linear + node.range.lowest < 0;
      for (const auto [to, weight] : links_) nodes_[to].linear += set ? weight : 0;
      eliminations_.push_back(Step::fixing(v, set));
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
    Step folded{v, nodes_[v].linear, static_cast<std::uint32_t>(links_.size())};
    std::copy(links_.begin(), links_.end(), folded.links.begin());
    std::array<Number, 8> coefficient{};
    for (unsigned set = 0; set < 8; ++set) {
      Number field = folded.linear;
      for (unsigned k = 0; k < folded.degree; ++k) field += (set >> k & 1) != 0 ? links_[k].weight : 0;
      coefficient[set] = std::min<Number>(field, 0);
    }
    for (unsigned bit = 1; bit < 8; bit *= 2) {
      for (unsigned set = 0; set < 8; ++set) {
        if ((set & bit) != 0) coefficient[set] += -coefficient[set ^ bit];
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
  std::unordered_map<std::uint64_t, Number> overlay_;
  std::vector<AddedLink> added_;
  std::vector<typename Step::Link> links_;
  std::vector<Variable> pending_;
  std::vector<Step> eliminations_;
};

}  // namespace kiln
