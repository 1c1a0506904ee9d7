
#include "engine/transform/recover/forms/forms.hpp"
#include "engine/transform/recover/forms/squares/clique_of_coupler.hpp"

// A row whose coefficients are all 1 or -1 gives every pair of its variables a coupler of one magnitude.
// Where many such rows cross, as in a Sudoku, a roster or a flow, no variable is a pivot. So the couplers are
// sorted by weight instead, and those of each weight are covered with cliques.
//
// Where two rows overlap, their couplers add up to a heavier clique, which is no row. It is smaller than they
// are. So the weight whose cliques explain the most goes first, and so do the best cliques of that weight.
namespace kiln {
namespace {

// The weights that are compared. They are those that hold most of the coupling in a sample.
constexpr std::size_t kWeightsCompared = 4;
// The couplers on which each weight is tried.
constexpr std::size_t kCouplersProbed = 8;
// The couplers of that sample.
constexpr std::size_t kCouplersSampled = 300;
constexpr std::size_t kMostCoveredWeights = 12;
// A variable is given up after this many of its couplers have been in no clique.
constexpr int kFailuresPerVariable = 3;
// Small cliques come about by chance. They are believed if the cliques of their weight hold this share of the
// couplers of that weight, and no more of them meet at the average variable than this.
constexpr double kLeastShareCovered = 0.8;
constexpr double kMostCliquesPerVariable = 6;
// Each weight gets this effort, counted in couplers looked at.
constexpr double kCoverBaseEffort = 1e5;
constexpr double kCoverEffortPerCoupler = 100;

struct Coupler {
  Variable from;
  Variable to;
  double weight;
};

std::vector<Coupler> sampled_couplers(const Residual& residual, Random& random) {
  std::vector<Coupler> couplers;
  for (std::size_t draw = 0; draw < kCouplersSampled; ++draw) {
    const Variable v = random.below(residual.size());
    const Residual::Links links = residual.links(v);
    if (links.size() < 2 || members_in_conflict_graph({{{v, 1}}}, residual.original()) > 0) continue;
    const std::size_t at = random.below(links.size());
    couplers.push_back({v, links.to[at], links.weights[at]});
  }
  return couplers;
}

// Of the weights that have not been tried; 0 if none has cliques.
double most_promising_weight(CliqueOfCoupler& finder, Examiner& examiner, const std::vector<double>& tried) {
  const auto magnitude_of = [](const Coupler& coupler) { return std::abs(coupler.weight); };
  std::vector<Coupler> couplers = sampled_couplers(examiner.residual, examiner.random);
  std::ranges::stable_sort(couplers, {}, magnitude_of);
  std::vector<std::span<const Coupler>> classes;
  for (auto first = couplers.begin(); first != couplers.end();) {
    const auto is_alike = [weight = magnitude_of(*first)](double other) {
      return is_same_weight(other, weight);
    };
    const auto last = std::ranges::find_if_not(first, couplers.end(), is_alike, magnitude_of);
    if (last - first > 1 && std::ranges::none_of(tried, is_alike)) classes.emplace_back(first, last);
    first = last;
  }
  std::ranges::stable_sort(classes, std::greater<>(), [&](std::span<const Coupler> alike) {
    return magnitude_of(alike.front()) * static_cast<double>(alike.size());
  });
  classes.resize(std::min(classes.size(), kWeightsCompared));

  double best_weight = 0;
  double best_worth = 0;
  for (const std::span<const Coupler> alike : classes) {
    std::vector<double> worths;
    for (const Coupler& coupler : alike.first(std::min(alike.size(), kCouplersProbed))) {
      const std::optional<Square> clique = finder.clique_of(coupler.from, coupler.to, coupler.weight);
      worths.push_back(clique ? finder.worth_of(*clique) : 0);
    }
    // Half of the couplers must lie in a clique.
    std::ranges::sort(worths);
    if (worths[worths.size() / 2] <= best_worth) continue;
    best_worth = worths[worths.size() / 2];
    best_weight = magnitude_of(alike[alike.size() / 2]);
  }
  return best_weight;
}

// Covers the couplers of one weight.
class CliqueCover {
 public:
  CliqueCover(Findings& findings, CliqueOfCoupler& finder, Examiner& examiner, double weight)
      : findings_(findings),
        residual_(findings.residual),
        finder_(finder),
        examiner_(examiner),
        weight_(weight),
        effort_limit_(examiner.effort + kCoverBaseEffort +
                      kCoverEffortPerCoupler * static_cast<double>(residual_.original().coupler_count())) {}

  void run() {
    while (take_round()) continue;
    const bool is_covered = add_cliques_of_two_if_covered();
    for (Square& clique : cliques_) {
      if (is_covered || clique.terms.size() >= kSmallestSureSquare) {
        findings_.squares.push_back(std::move(clique));
      } else {
        residual_.add_square(clique.terms, clique.penalty);
      }
    }
  }

 private:
  struct Candidate {
    Square clique;
    double worth;
  };

  // Finds a clique for each coupler of v that has the weight, and is in none of this round's candidates yet.
  void add_candidates(Variable v) {
    const Residual::Links links = residual_.links(v);
    examiner_.effort += static_cast<double>(links.size());
    int failures = 0;
    // It begins at a random coupler, or all variables would fail on the same few neighbours.
    std::size_t at = examiner_.random.below(links.size());
    for (std::size_t left = links.size(); left > 0 && failures < kFailuresPerVariable; --left) {
      at = at + 1 < links.size() ? at + 1 : 0;
      if (!is_same_weight(std::abs(links.weights[at]), weight_) || share_a_candidate(v, links.to[at]))
        continue;
      std::optional<Square> clique = finder_.clique_of(v, links.to[at], links.weights[at]);
      const double worth = clique ? finder_.worth_of(*clique) : 0;
      if (worth == 0) {
        ++failures;
        continue;
      }
      for (const Summand member : clique->terms)
        candidates_of_[member.variable].push_back(candidates_.size());
      candidates_.push_back({std::move(*clique), worth});
    }
  }

  [[nodiscard]] bool share_a_candidate(Variable a, Variable b) const {
    return std::ranges::find_first_of(candidates_of_[a], candidates_of_[b]) != candidates_of_[a].end();
  }

  void take(Square clique) {
    residual_.add_square(clique.terms, -clique.penalty);
    ++examiner_.penalties_seen[static_cast<float>(clique.penalty)];
    cliques_.push_back(std::move(clique));
  }

  // Returns whether it has taken any.
  bool take_round() {
    candidates_.clear();
    candidates_of_.assign(residual_.size(), {});
    for (Variable v = 0; v < residual_.size() && examiner_.effort < effort_limit_; ++v) {
      findings_.stop.check();
      add_candidates(v);
    }
    std::ranges::stable_sort(candidates_, std::greater<>(), &Candidate::worth);
    const std::size_t before = cliques_.size();
    for (Candidate& candidate : candidates_) {
      // Small cliques wait until the large ones have uncovered all that they can.
      const bool has_taken_large =
          cliques_.size() > before && cliques_[before].terms.size() >= kSmallestSureSquare;
      if (has_taken_large && candidate.clique.terms.size() < kSmallestSureSquare) continue;
      if (finder_.worth_of(candidate.clique) > 0) take(std::move(candidate.clique));
    }
    return cliques_.size() > before;
  }

  // Where the cliques hold most couplers of the weight, the others are rows of two variables.
  bool add_cliques_of_two_if_covered() {
    double in_cliques = 0;
    double memberships = 0;
    Bits is_member(residual_.size());
    for (const Square& clique : cliques_) {
      const auto size = static_cast<double>(clique.terms.size());
      in_cliques += size * (size - 1) / 2;
      memberships += size;
      for (const Summand member : clique.terms) is_member[member.variable] = 1;
    }
    if (cliques_.empty() ||
        memberships > kMostCliquesPerVariable * static_cast<double>(std::ranges::count(is_member, 1)))
      return false;
    std::vector<Coupler> conflicts;
    std::vector<Coupler> equations;
    for (Variable v = 0; v < residual_.size(); ++v) {
      const Residual::Links links = residual_.links(v);
      for (std::size_t at = 0; at < links.size() && links.to[at] < v; ++at) {
        if (is_same_weight(std::abs(links.weights[at]), weight_))
          (links.weights[at] > 0 ? conflicts : equations).push_back({links.to[at], v, links.weights[at]});
      }
    }
    const auto are_few = [&](const std::vector<Coupler>& left) {
      return in_cliques >= kLeastShareCovered * (in_cliques + static_cast<double>(left.size()));
    };
    if (!are_few(conflicts)) return false;
    // Many negative ones are implications, rather than rows x = y.
    if (are_few(equations)) conflicts.insert(conflicts.end(), equations.begin(), equations.end());
    const double penalty = cliques_.front().penalty;
    for (const auto& [from, to, weight] : conflicts)
      take({{{from, 1}, {to, weight > 0 ? 1 : -1}}, penalty, Square::Evidence::clique_cover});
    return true;
  }

  Findings& findings_;
  Residual& residual_;
  CliqueOfCoupler& finder_;
  Examiner& examiner_;
  double weight_;
  double effort_limit_;
  std::vector<Square> cliques_;
  // Those of the round in hand, and for each variable the ones that it is in.
  std::vector<Candidate> candidates_;
  std::vector<std::vector<std::size_t>> candidates_of_;
};

}  // namespace

void take_clique_cover(Findings& findings) {
  Examiner examiner{findings.residual};
  for (const Square& square : findings.squares) ++examiner.penalties_seen[static_cast<float>(square.penalty)];
  CliqueOfCoupler finder(examiner);
  std::vector<double> tried;
  // A compiler mostly gives the equalities the penalty that it gives the rows with slack.
  if (!findings.squares.empty()) {
    const auto by_count = [](const auto& a, const auto& b) {
      return std::tie(a.second, a.first) < std::tie(b.second, b.first);
    };
    const float usual = std::ranges::max_element(examiner.penalties_seen, by_count)->first;
    const auto has_usual = [&](const Square& square) { return static_cast<float>(square.penalty) == usual; };
    tried.push_back(2 * std::ranges::find_if(findings.squares, has_usual)->penalty);
    CliqueCover(findings, finder, examiner, tried.back()).run();
  }
  while (tried.size() < kMostCoveredWeights) {
    tried.push_back(most_promising_weight(finder, examiner, tried));
    if (tried.back() == 0) break;
    CliqueCover(findings, finder, examiner, tried.back()).run();
  }
}

bool may_have_clique_cover(const Qubo& qubo) {
  if (qubo.coupler_count() == 0) return false;
  const Residual residual(qubo);
  Examiner examiner{residual};
  CliqueOfCoupler finder(examiner);
  return most_promising_weight(finder, examiner, {}) != 0;
}

}  // namespace kiln
