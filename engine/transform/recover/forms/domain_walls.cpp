#include <array>

#include "engine/runtime/random.hpp"
#include "engine/transform/recover/forms/pairs/pairs.hpp"

// A domain wall (Chancellor, 2019) encodes a value in a chain of bits, each of which implies the next. In the
// weights, that is a path of heavy negative couplers. All bits but the last have their coupler back as a
// linear weight, so the last has a far lower one than the others. The chain of a minor embedding is such a
// path too, but its two ends are alike.
namespace kiln {
namespace {

// A coupler may be a link of a chain if it is this near to the most negative one at both its ends. No other
// coupler may be heavier than a link.
constexpr double kLeastShareOfLink = 0.75;
// Paths come about by chance too, so this share of all paths must pass for domain walls.
constexpr double kLeastShareOfPaths = 0.75;

class WallFinder {
 public:
  explicit WallFinder(const Findings& findings)
      : residual_(findings.residual),
        row_penalties_(findings.row_penalties()),
        links_(residual_.size()),
        signatures_(residual_.size()) {
    Random random(0);
    for (const Square& square : findings.squares) {
      const std::uint64_t mark = random.next();
      for (const auto [v, coefficient] : square.terms) signatures_[v] += mark * coefficient;
    }
    for (Variable v = 0; v < residual_.size(); ++v) {
      if (!residual_.is_in_max_cut(v)) links_[v] = links_of(v);
    }
  }

  std::vector<PairPenalty> run() {
    std::vector<PairPenalty> pairs;
    std::size_t paths = 0;
    std::size_t walls = 0;
    bool is_backed_by_square = false;
    for (Variable end = 0; end < residual_.size(); ++end) {
      std::vector<Variable> path = path_from(end);
      if (path.empty() || path.back() < end) continue;
      ++paths;
      if (residual_.linear(path.front()) < residual_.linear(path.back())) std::ranges::reverse(path);
      if (!is_wall(path)) continue;
      ++walls;
      is_backed_by_square |= row_penalties_[end] > 0 && -residual_.coupler(path[0], path[1]) >=
                                                            kLeastShareOfRowPenalty * row_penalties_[end];
      for (std::size_t k = 1; k < path.size(); ++k) {
        pairs.push_back(
            {path[k - 1], path[k], -residual_.coupler(path[k - 1], path[k]), PairPenalty::Kind::implication});
      }
    }
    const bool are_many = pairs.size() >= kFewestPairs || is_backed_by_square;
    if (!are_many || static_cast<double>(walls) < kLeastShareOfPaths * static_cast<double>(paths)) return {};
    return pairs;
  }

 private:
  // A variable's neighbours in a chain. It has none if it has more than two.
  struct ChainLinks {
    std::array<Variable, 2> to{kNoVariable, kNoVariable};
    std::size_t count = 0;
  };

  [[nodiscard]] ChainLinks links_of(Variable v) const {
    const Residual::Links links = residual_.links(v);
    const double heavy = -kLeastShareOfLink * residual_.largest_coupler(v);
    ChainLinks chain;
    for (std::size_t at = 0; at < links.size(); ++at) {
      if (links.weights[at] > heavy) continue;
      if (chain.count == 2) return {};
      chain.to[chain.count++] = links.to[at];
    }
    return chain;
  }

  // Empty unless the variable is an end of a path whose bits are all in the same squares.
  [[nodiscard]] std::vector<Variable> path_from(Variable end) const {
    if (links_[end].count != 1) return {};
    std::vector<Variable> path{end};
    for (Variable next = links_[end].to[0]; next != kNoVariable;) {
      const auto [first, second] = links_[next].to;
      if ((first != path.back() && second != path.back()) || signatures_[next] != signatures_[end]) return {};
      const Variable after = first == path.back() ? second : first;
      path.push_back(std::exchange(next, after));
    }
    return path;
  }

  [[nodiscard]] bool is_wall(const std::vector<Variable>& path) const {
    const double penalty = -residual_.coupler(path[0], path[1]);
    const double tolerance = kLargestCostBesideImplication * penalty;
    // Outside of squares, nothing else adds to the linear weights, so their size is known as well.
    const double usual = signatures_[path[0]] != 0 ? residual_.linear(path[0]) : penalty;
    const auto is_usual = [&](Variable v) { return std::abs(residual_.linear(v) - usual) <= tolerance; };
    return std::all_of(path.begin(), path.end() - 1, is_usual) &&
           residual_.linear(path.back()) <= usual - penalty + tolerance;
  }

  const Residual& residual_;
  std::vector<double> row_penalties_;
  std::vector<ChainLinks> links_;
  // Equal for variables that have the same coefficients in the same squares, and 0 for those in none.
  std::vector<std::uint64_t> signatures_;
};

}  // namespace

void take_domain_walls(Findings& findings) { findings.take_pairs(WallFinder(findings).run()); }

}  // namespace kiln
