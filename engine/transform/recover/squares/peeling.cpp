#include "engine/transform/recover/squares/peeling.hpp"

#include <algorithm>
#include <queue>

#include "engine/transform/recover/squares/spurious.hpp"

namespace kiln {
namespace {

// Effort is counted in couplers looked at. Each way of finding squares starts with a small allowance, and
// earns more with each square that it finds. So a problem without squares is given up on quickly.
constexpr double kBaseEffort = 5e3;
constexpr double kEffortPerCoupler = 0.05;
constexpr double kEffortPerCouplerOfModel = 60;
constexpr double kEffortPerFind = 1000;
constexpr double kEffortPerFoundCoupler = 1;

// The neighbours of a pivot are mostly coupled to each other. As a quick test, the first number of pairs of
// them are drawn, and at least the second number must be coupled.
constexpr std::size_t kNeighbourPairsTried = 8;
constexpr std::size_t kNeighbourPairsNeeded = 3;

// Every edge of a max-cut problem is a square, and so is every clique. Only large ones mean anything.
constexpr std::size_t kSmallestSymmetricSquare = 12;
// A square that was found without a pivot is taken for a part of the objective if its variables are in
// another square whose penalty is this many times larger.
constexpr double kLargestPenaltyRatio = 3;

// Each row "exactly one" lowers a variable's linear weight by half a coupler. A variable whose reward is at
// most this share of a coupler is therefore in only one such row.
constexpr double kLargestRewardOfOneRow = 0.625;

// The objective lies on top of a product's penalty. It may change the penalty's weights by the first share,
// and the product's other couplers may be as heavy as the second share of them.
constexpr double kProductTolerance = 0.3;
constexpr double kHeaviestBesideProduct = 0.45;
// All its couplers together weigh no more than so many of the two.
constexpr double kMostCouplingOfProduct = 6;

// Whether z has two couplers of -2P that outweigh its others, a linear weight of 3P, and coupled factors.
std::optional<ProductPenalty> product_at(const Residual& residual, Variable z) {
  const Residual::Links links = residual.links(z);
  const double expected = residual.linear(z) / 1.5;
  if (links.size() < 2 || std::abs(residual.largest_coupler(z) - expected) > kProductTolerance * expected)
    return std::nullopt;
  std::array<std::size_t, 2> factors{};
  std::size_t found = 0;
  double total = 0;
  for (std::size_t at = 0; at < links.size(); ++at) {
    total += std::abs(links.weights[at]);
    if (std::abs(links.weights[at]) <= kHeaviestBesideProduct * residual.largest_coupler(z)) continue;
    if (found == 2 || std::abs(links.weights[at] + expected) > kProductTolerance * expected)
      return std::nullopt;
    factors[found++] = at;
  }
  if (found < 2 || total > kMostCouplingOfProduct * expected) return std::nullopt;
  const ProductPenalty product{z, links.to[factors[0]], links.to[factors[1]],
                               -std::max(links.weights[factors[0]], links.weights[factors[1]]) / 2};
  const bool factors_coupled =
      residual.coupler(product.left, product.right) >= (1 - 2 * kProductTolerance) * product.penalty;
  return factors_coupled ? std::optional(product) : std::nullopt;
}

class Peeler {
 public:
  Peeler(Residual& residual, const Stop& stop)
      : residual_(residual),
        stop_(stop),
        examiner_{residual},
        strongest_square_(residual.size()),
        is_pending_(residual.size()),
        is_result_(residual.size()) {
    for (Stage& stage : stages_) {
      stage.is_queued.resize(residual.size());
      stage.allowance =
          kBaseEffort + kEffortPerCoupler * static_cast<double>(residual.original().coupler_count());
    }
  }

  Peeled run() {
    for (Variable v = 0; v < residual_.size(); ++v) {
      stop_.poll(v);
      mark_pending(v);
      take_products();
    }
    while (try_next_candidate()) take_products();
    restore_spurious_squares(peeled_.squares, residual_);
    std::reverse(peeled_.products.begin(), peeled_.products.end());
    return std::move(peeled_);
  }

 private:
  enum Evidence { kSlackBit, kPivot, kNoPivot, kKindsOfEvidence };

  // The least goes first.
  using Candidate = std::tuple<double, double, Variable>;
  struct Stage {
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
    Bits is_queued;
    double allowance = 0;
  };

  [[nodiscard]] std::size_t smallest_square_at(Variable v) const {
    return residual_.is_in_max_cut(v)
               ? std::min<std::size_t>(kSmallestSymmetricSquare, std::max<Variable>(residual_.size(), 4))
               : 2;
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

  void mark_pending(Variable v) {
    if (std::exchange(is_pending_[v], 1) == 0) pending_.push_back(v);
  }

  // Products are told at a glance, so each variable is looked at for one before it joins the queues. Once
  // squares are being taken away, what is left of a variable can look like a product by chance.
  void take_products() {
    while (!pending_.empty()) {
      const Variable v = pending_.back();
      pending_.pop_back();
      is_pending_[v] = 0;
      if (residual_.links(v).size() + 1 < smallest_square_at(v)) continue;
      const std::optional<ProductPenalty> product =
          !peeled_.squares.empty() || residual_.is_in_max_cut(v) || is_result(v) ? std::nullopt
                                                                                 : product_at(residual_, v);
      if (!product || is_result(product->left) || is_result(product->right)) {
        for (int evidence = 0; evidence < kKindsOfEvidence; ++evidence)
          enqueue(v, static_cast<Evidence>(evidence));
        continue;
      }
      const RowPenalty row = product->as_row();
      residual_.add_square(row.terms, -row.penalty);
      residual_.add_linear(row.terms, row.penalty);
      peeled_.products.push_back(*product);
      is_result_[v] = 1;
      note_change(row.terms, product->penalty);
    }
  }
  [[nodiscard]] bool is_result(Variable v) const { return is_result_[v] != 0; }

  void note_change(const Sum& terms, double strength) {
    for (const Summand summand : terms) {
      strongest_square_[summand.variable] = std::max(strongest_square_[summand.variable], strength);
      mark_pending(summand.variable);
    }
  }

  // Any clique of a conflict graph looks like "exactly one". But its members are in other cliques too, for
  // which their rewards would have to pay as well.
  [[nodiscard]] bool is_part_of_conflict_graph(const Square& square) const {
    const Qubo& qubo = residual_.original();
    return std::any_of(square.terms.begin(), square.terms.end(), [&](Summand summand) {
      const auto weights = qubo.weights(summand.variable);
      const double reward = -qubo.linear(summand.variable);
      return weights.size() >= square.terms.size() && reward > 0 &&
             reward <= kLargestRewardOfOneRow * weights.front() &&
             std::adjacent_find(weights.begin(), weights.end(), std::not_equal_to<>()) == weights.end();
    });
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
    const auto seen = examiner_.penalties_seen.find(static_cast<float>(penalty));
    // An implication has the whole coupler as a linear weight, and a conflict none of it.
    const bool is_balanced = std::abs(std::abs(residual_.linear(v)) - penalty) < penalty / 2;
    if (!is_balanced || seen == examiner_.penalties_seen.end() || seen->second == 0) return std::nullopt;
    Square square{{{v, 1}}, penalty, true};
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
    if (!square || square->terms.size() < smallest_square_at(v) || is_part_of_conflict_graph(*square)) {
      stage.allowance -= examiner_.effort;
      return true;
    }
    stop_.check();
    if (evidence != kNoPivot || !has_unit_coefficients(*square)) {
      // There is structure, so the surer kinds of evidence get their full chance, before any less sure.
      if (square->terms.size() >= kSmallestSureSquare && !std::exchange(has_structure_, true)) {
        for (Stage& any : stages_)
          any.allowance +=
              kEffortPerCouplerOfModel * static_cast<double>(residual_.original().coupler_count());
        enqueue(v, evidence);
        return true;
      }
    }
    const auto size = static_cast<double>(square->terms.size());
    for (Stage& any : stages_)
      any.allowance = std::max(any.allowance, 0.0) + kEffortPerFind + kEffortPerFoundCoupler * size * size;
    residual_.add_square(square->terms, -square->penalty);
    note_change(square->terms, 2 * square->penalty);
    ++examiner_.penalties_seen[static_cast<float>(square->penalty)];
    peeled_.squares.push_back(std::move(*square));
    return true;
  }

  Residual& residual_;
  const Stop& stop_;
  Examiner examiner_;
  std::array<Stage, kKindsOfEvidence> stages_;
  std::vector<double> strongest_square_;  // The largest 2P among each variable's squares.
  std::vector<Variable> pending_;
  Bits is_pending_;
  Bits is_result_;
  bool has_structure_ = false;
  std::size_t tries_ = 0;
  Peeled peeled_;
};

}  // namespace

Peeled peel(Residual& residual, const Stop& stop) { return Peeler(residual, stop).run(); }

}  // namespace kiln
