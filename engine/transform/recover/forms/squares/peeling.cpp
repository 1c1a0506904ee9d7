#include <algorithm>
#include <array>
#include <queue>

#include "engine/transform/recover/forms/forms.hpp"
#include "engine/transform/recover/forms/squares/square.hpp"

// Takes squares away from the residual, one at a time. Each uncovers the next: once the inequalities are
// gone, the members of an equality stand in one square only. So the variables of each square are looked at
// again. The surest kinds of evidence are always tried first, and each kind gives up after an effort linear
// in the couplers.
namespace kiln {
namespace {

// Effort is counted in couplers looked at. Each way of finding squares starts with a small allowance, and
// earns more with each square that it finds. So a problem without squares is given up on quickly.
constexpr double kBaseEffort = 5e3;
constexpr double kEffortPerCoupler = 0.05;
constexpr double kEffortPerCouplerOfModel = 60;
// Enough to try every variable as a pivot.
constexpr double kEffortPerCouplerOverObjective = 15;
constexpr double kEffortPerFind = 1000;
constexpr double kEffortPerFoundCoupler = 1;

// The neighbours of a pivot are mostly coupled to each other. As a quick test, this many pairs of them are
// drawn.
constexpr std::size_t kNeighbourPairsTried = 8;
// The pairs among those that must be coupled.
constexpr std::size_t kNeighbourPairsNeeded = 3;

// A gap of this factor among the couplers of a variable suggests that the heavy ones are penalties.
constexpr double kRatioOfPenaltyToObjective = 256;

// A square that was found without a pivot is taken for a part of the objective if its variables are in
// another square whose penalty is this many times larger.
constexpr double kLargestPenaltyRatio = 3;

class Peeler {
 public:
  enum Evidence { kSlackBit, kPivot, kNoPivot, kKindsOfEvidence };

  // It uses the kinds of evidence up to `weakest`.
  Peeler(Findings& findings, Evidence weakest)
      : residual_(findings.residual),
        stop_(findings.stop),
        squares_(findings.squares),
        weakest_(weakest),
        examiner_{residual_},
        strongest_square_(residual_.size()) {
    for (Stage& stage : stages_) {
      stage.is_queued.resize(residual_.size());
      stage.allowance =
          kBaseEffort + kEffortPerCoupler * static_cast<double>(residual_.original().coupler_count());
    }
    for (const ProductPenalty& product : findings.penalties.products)
      note_strength(product.as_row().terms, product.penalty);
    for (const Square& square : squares_) note_square(square);
  }

  void run() {
    for (Variable v = 0; v < residual_.size(); ++v) {
      stop_.poll(v);
      enqueue_for_all(v);
    }
    while (try_next_candidate()) continue;
  }

 private:
  // The least goes first.
  using Candidate = std::tuple<double, double, Variable>;
  struct Stage {
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
    Bits is_queued;
    double allowance = 0;
    bool has_seen_drowned_objective = false;
  };

  // Whether some of its couplers are far lighter than many others, with none between. Random weights are
  // seldom so.
  [[nodiscard]] bool has_drowned_objective(Variable v) const {
    const auto weights = residual_.links(v).weights;
    double lightest_penalty = residual_.largest_coupler(v);
    for (double before = 0; std::exchange(before, lightest_penalty) != lightest_penalty;) {
      for (const double weight : weights) {
        if (kRatioOfPenaltyToObjective * std::abs(weight) > before)
          lightest_penalty = std::min(lightest_penalty, std::abs(weight));
      }
    }
    const auto is_heavy = [&](double weight) { return std::abs(weight) >= lightest_penalty; };
    const auto heavy = static_cast<std::size_t>(std::ranges::count_if(weights, is_heavy));
    return heavy >= kSmallestSureSquare && heavy < weights.size();
  }

  bool neighbours_are_coupled(const Residual::Links& links) {
    const std::size_t needed = links.size() > 3 ? kNeighbourPairsNeeded : 1;
    std::size_t coupled = 0;
    for (std::size_t left = kNeighbourPairsTried; coupled < needed && coupled + left >= needed; --left) {
      const std::size_t a = examiner_.random.below(links.size());
      const std::size_t b = (a + 1 + examiner_.random.below(links.size() - 1)) % links.size();
      coupled += residual_.coupler(links.to[a], links.to[b]) != 0 ? 1 : 0;
    }
    return coupled >= needed;
  }

  void enqueue_for_all(Variable v) {
    if (residual_.links(v).size() + 1 < smallest_square_at(residual_, v)) return;
    for (int evidence = 0; evidence <= weakest_; ++evidence) enqueue(v, static_cast<Evidence>(evidence));
  }

  void note_strength(const Sum& terms, double strength) {
    for (const Summand summand : terms)
      strongest_square_[summand.variable] = std::max(strongest_square_[summand.variable], strength);
  }

  void note_square(const Square& square) {
    const auto size = static_cast<double>(square.terms.size());
    for (Stage& any : stages_)
      any.allowance = std::max(any.allowance, 0.0) + kEffortPerFind + kEffortPerFoundCoupler * size * size;
    note_strength(square.terms, 2 * square.penalty);
    ++examiner_.penalties_seen[static_cast<float>(square.penalty)];
  }

  // Slack has the fewest couplers, and its lowest bit the lightest. Without a pivot, the heaviest couplers
  // are the ones that an objective disturbs least.
  [[nodiscard]] Candidate candidate(Variable v, Evidence evidence) const {
    if (evidence == kNoPivot) return {-residual_.largest_coupler(v), 0, v};
    return {static_cast<double>(residual_.links(v).size()), residual_.largest_coupler(v), v};
  }

  void enqueue(Variable v, Evidence evidence) {
    Stage& stage = stages_[evidence];
    // A pivot moves up in its queue as it loses couplers; the old entry is then skipped.
    if (stage.is_queued[v] != 0 && evidence == kNoPivot) return;
    stage.is_queued[v] = 1;
    stage.queue.push(candidate(v, evidence));
  }

  // Any coupler is a square of two. It is believed of a variable's only one, if larger squares have its
  // penalty.
  [[nodiscard]] std::optional<Square> square_of_two(Variable v) const {
    const Residual::Links links = residual_.links(v);
    const double penalty = std::abs(links.weights[0]) / 2;
    // An implication has the whole coupler as a linear weight, and a conflict none of it.
    const bool is_balanced = std::abs(std::abs(residual_.linear(v)) - penalty) < penalty / 2;
    if (!is_balanced || examiner_.squares_with_penalty(penalty) == 0) return std::nullopt;
    Square square{{{v, 1}}, penalty, Square::Evidence::pivot};
    insert_sorted(square.terms, {links.to[0], links.weights[0] > 0 ? 1 : -1});
    return square;
  }

  std::optional<Square> find_square(Variable v, Evidence evidence) {
    const Residual::Links links = residual_.links(v);
    if (links.size() < 2) return evidence == kNoPivot && links.size() == 1 ? square_of_two(v) : std::nullopt;
    if (evidence != kNoPivot) {
      if (!neighbours_are_coupled(links)) return std::nullopt;
      if (evidence == kPivot) return square_of_pivot(examiner_, v);
      const std::optional<Square> square = square_of_slack_bit(examiner_, v);
      return square ? square : square_of_ordered_slack(examiner_, v);
    }
    if (kLargestPenaltyRatio * residual_.largest_coupler(v) < strongest_square_[v]) return std::nullopt;
    std::optional<Square> square = square_under_objective(examiner_, v);
    if (!square) square = square_of_clique(examiner_, v);
    if (!square || 2 * square->penalty >= strongest_square_[v]) return square;
    return 2 * kLargestPenaltyRatio * square->penalty >= strongest_square_[v] && stands_alone(*square)
               ? square
               : std::nullopt;
  }

  // Whether its variables have no other couplers of its weight. Beneath the one-hot rows of a colouring or a
  // schedule lie many cliques of conflicts, which do.
  [[nodiscard]] bool stands_alone(const Square& square) const {
    return std::all_of(square.terms.begin(), square.terms.end(), [&](Summand summand) {
      const auto weights = residual_.links(summand.variable).weights;
      const auto is_alike = [&](double weight) {
        return std::abs(weight - 2 * square.penalty) <= residual_.coupler_noise(summand.variable);
      };
      return static_cast<std::size_t>(std::count_if(weights.begin(), weights.end(), is_alike)) <
             square.terms.size();
    });
  }

  // Returns whether there was one.
  bool try_next_candidate() {
    const auto has_work = [](const Stage& stage) { return !stage.queue.empty() && stage.allowance > 0; };
    const auto evidence =
        static_cast<Evidence>(std::find_if(stages_.begin(), stages_.end(), has_work) - stages_.begin());
    if (evidence == kKindsOfEvidence) return false;
    Stage& stage = stages_[evidence];
    const Candidate queued = stage.queue.top();
    const Variable v = std::get<2>(queued);
    stage.queue.pop();
    if (std::exchange(stage.is_queued[v], 0) == 0) return true;
    if (queued < candidate(v, evidence)) {
      enqueue(v, evidence);
      return true;
    }
    stop_.poll(tries_++);

    examiner_.effort = kNeighbourPairsTried;
    std::optional<Square> square = find_square(v, evidence);
    if (!square || square->terms.size() < smallest_square_at(residual_, v) ||
        members_in_conflict_graph(*square, residual_.original()) > 0) {
      stage.allowance -= examiner_.effort;
      // Such variables may have fewer couplers than the slack has, and so come before it.
      if (evidence != kNoPivot && !stage.has_seen_drowned_objective && has_drowned_objective(v)) {
        stage.has_seen_drowned_objective = true;
        stage.allowance +=
            kEffortPerCouplerOverObjective * static_cast<double>(residual_.original().coupler_count());
      }
      return true;
    }
    stop_.check();
    if (evidence != kNoPivot || !has_unit_coefficients(square->terms)) {
      // There is structure, so the surer kinds of evidence get their full chance, before any less sure.
      if (square->terms.size() >= kSmallestSureSquare && !std::exchange(has_structure_, true)) {
        for (Stage& any : stages_)
          any.allowance +=
              kEffortPerCouplerOfModel * static_cast<double>(residual_.original().coupler_count());
        enqueue(v, evidence);
        return true;
      }
    }
    residual_.add_square(square->terms, -square->penalty);
    note_square(*square);
    for (const Summand summand : square->terms) enqueue_for_all(summand.variable);
    squares_.push_back(std::move(*square));
    return true;
  }

  Residual& residual_;
  const Stop& stop_;
  std::vector<Square>& squares_;
  Evidence weakest_;
  Examiner examiner_;
  std::array<Stage, kKindsOfEvidence> stages_;
  std::vector<double> strongest_square_;  // The largest 2P among each variable's squares.
  bool has_structure_ = false;
  std::size_t tries_ = 0;
};

}  // namespace

void take_squares_with_slack(Findings& findings) { Peeler(findings, Peeler::kSlackBit).run(); }

void take_squares(Findings& findings) { Peeler(findings, Peeler::kNoPivot).run(); }

}  // namespace kiln
