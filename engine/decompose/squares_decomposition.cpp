#include "engine/decompose/decomposition.hpp"
#include "engine/decompose/transcription.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"

// A few squared equations and a linear objective are x'Gx + c'x, once the diagonal of G is restored. A change
// d from a solution then costs d'Gd + g'd, where g is the gradient there. If the solution meets the
// equations, the first part is the penalty of d and the second its objective. So the penalty can be scaled
// down to a price although the equations themselves are not known, and every change that keeps them still has
// its true cost.
namespace kiln {
namespace {

// Each subproblem has this share of the penalty of the one before, until that is too little to hold.
constexpr double kSofteningFactor = 0.5;
// That is when the penalty of a typical flip falls below this many times its objective.
constexpr double kLeastPenaltyOverObjective = 1;
// No penalty is scaled down further than this, even if there is no objective.
constexpr double kLeastShareOfPenalty = 1e-9;

class SquaresDecomposition final : public Method {
 public:
  SquaresDecomposition(const Qubo& qubo, std::vector<double> diagonal, Decomposer decomposer,
                       std::uint64_t seed)
      : qubo_(qubo), diagonal_(std::move(diagonal)), decomposer_(std::move(decomposer)), random_(seed) {}

  Delivery advance(const Budget& budget) override {
    const DecompositionSettings& settings = decomposer_.settings;
    keep_better(centre_, budget.snapshot.pool->best());
    for (std::size_t left = settings.partition_only ? kLeastSubproblemsAlone : 1;
         left > 0 && subproblems_ < settings.most_subproblems; --left) {
      solve_next(budget.stop);
      ++subproblems_;
    }
    return salvage();
  }

  Delivery salvage() override {
    if (centre_) pending_.energy_in_hand = centre_->energy;
    return std::exchange(pending_, {});
  }

 private:
  [[nodiscard]] double objective_of_flip(Variable v) const {
    return qubo_.flip_cost(centre_->bits, v) - diagonal_[v] / 2;
  }

  // Over the same bits as the whole problem. With a share of 1, it is that problem.
  [[nodiscard]] Qubo softened() const {
    std::vector<Term> terms = qubo_.terms();
    for (Term& term : terms) term.weight = term.weight.times(share_of_penalty_);
    for (Variable v = 0; v < qubo_.size(); ++v)
      terms.push_back(
          {v, v, (1 - share_of_penalty_) * (centre_->bits[v] != 0 ? -1 : 1) * objective_of_flip(v)});
    return {qubo_.size(), std::move(terms)};
  }

  void solve_next(const Stop& stop) {
    stop.check();
    const Qubo subproblem = softened();
    Samples samples = decomposer_.sampler.sample_most_of(
        subproblem, centre_->bits, random_, stop, [&](const Qubo& part, auto variables) {
          if (decomposer_.watcher)
            decomposer_.watcher(part, {.variables = variables, .has_prices = share_of_penalty_ < 1});
        });
    const Energy before = centre_->energy;
    // The replies are judged by the true weights.
    centre_ = qubo_.evaluated(transcribe(qubo_, centre_->bits, samples.solutions));
    pending_.finds = {{*centre_}};
    pending_.counters.add(samples.counters);
    pending_.counters.sums["subproblems_improved"] += centre_->energy < before ? 1 : 0;
    pending_.work += samples.work + pass_work(qubo_) * static_cast<double>(1 + samples.solutions.size());

    double objective = 0;
    double penalty = 0;
    for (Variable v = 0; v < qubo_.size(); ++v) {
      objective += std::abs(objective_of_flip(v));
      penalty += diagonal_[v] / 2;
    }
    share_of_penalty_ *= kSofteningFactor;
    if (share_of_penalty_ * penalty < kLeastPenaltyOverObjective * objective || objective == 0 ||
        share_of_penalty_ < kLeastShareOfPenalty)
      share_of_penalty_ = 1;
  }

  const Qubo& qubo_;
  std::vector<double> diagonal_;  // Of the couplers, which are 2G.
  Decomposer decomposer_;
  Random random_;
  std::optional<Solution> centre_;
  double share_of_penalty_ = 1;
  std::size_t subproblems_ = 0;
  Delivery pending_;
};

}  // namespace

std::unique_ptr<Method> squares_decomposition(const Qubo& qubo, std::vector<double> diagonal,
                                              const Decomposer& decomposer, std::uint64_t seed) {
  return std::make_unique<SquaresDecomposition>(qubo, std::move(diagonal), decomposer, seed);
}

}  // namespace kiln
