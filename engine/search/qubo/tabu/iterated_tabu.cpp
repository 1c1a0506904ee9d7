#include "engine/search/qubo/tabu/iterated_tabu.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/qubo/hamming.hpp"
#include "engine/search/qubo/bifurcation/bifurcation.hpp"
#include "engine/search/qubo/recombination/recombination.hpp"
#include "engine/search/qubo/tabu/rounded_problem.hpp"
#include "engine/search/qubo/tabu/tabu_walk.hpp"

namespace kiln {
namespace {

// Tabu takes part in the opening on a problem with fewer variables than this.
constexpr Variable kSmallForTabu = 300;
// It cannot cover more variables than this in any useful time.
constexpr Variable kLargestForTabu = 50'000;

constexpr std::size_t kTabuElite = 8;
// After this many runs without a gain, the elite has converged and is dropped.
constexpr std::size_t kRunsBeforeRestart = 40;

// Problems with many ties need far longer tenures than others. So one run in a few tries the usual tenure
// times a power of two, and the others use the factor that gained last.
constexpr std::size_t kRunsPerTenureTrial = 4;
constexpr std::size_t kTenureFactors = 5;

// The fewest moves without a gain that end a run. Early runs are short, to have an answer soon.
constexpr std::size_t kLeastPatience = 100;
// Later runs wait for up to this many moves for each variable.
constexpr std::size_t kMostPatiencePerVariable = 4;
// No run waits for more moves than this.
constexpr std::size_t kMostPatience = 200'000;

// Parents that differ in less than one bit in this many leave no room between them. Their child then gets
// that share of random flips.
constexpr std::size_t kVariablesPerKick = 8;
// It gets a random number more, of up to one flip for this many variables.
constexpr std::size_t kVariablesPerExtraKick = 3;

constexpr Work kWorkBetweenStopChecks = 2e6;
// The work of taking a result, for each variable and for each neighbour if it must be summed afresh.
constexpr Work kResultWork = 20;
constexpr Work kResultNeighbourWork = 2;

// On fewer variables, a move is quick on any weights.
constexpr Variable kSmallestRounded = 128;
// Rounding moves the difference between two energies by less than this, in the guide's units.
constexpr double kRoundingErrorPerVariable = 0.4;
constexpr double kTrueEnergyPasses = 0.3;

class IteratedTabu final : public Search {
 public:
  IteratedTabu(const Qubo& qubo, std::unique_ptr<MoveTable> table, std::size_t tenure, std::uint64_t seed)
      : qubo_(qubo), random_(seed), walk_(qubo, std::move(table), random_.next()), fixed_tenure_(tenure) {}

  void start_from(const Solution& elite) override {
    choose_tenure();
    start_run(elite.bits);
  }

  std::optional<Solution> take_turn(const Budget& budget) override {
    std::optional<Solution> found;
    for (credit_ += budget.work; credit_ > 0;) {
      if (found && budget.stop.requested()) break;
      budget.stop.check();
      if (!walking_) {
        choose_tenure();
        start_run(starting_point());
      }
      const double moves = std::min(credit_, kWorkBetweenStopChecks) / walk_.work_per_move();
      credit_ -= walk_.walk(1 + static_cast<std::size_t>(std::max(moves, 0.0)));
      if (!walk_.finished()) continue;
      keep_better(found, finish_run());
    }
    return found;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    return walking_ ? std::optional(qubo_.evaluated(walk_.best().bits)) : std::nullopt;
  }

 private:
  void choose_tenure() {
    const bool is_trial = (runs_ + 1) % kRunsPerTenureTrial == 0;
    tenure_factor_ = is_trial ? std::size_t{1} << random_.below(kTenureFactors) : best_tenure_factor_;
  }

  void start_run(const Bits& start) {
    const std::size_t tenure =
        fixed_tenure_ != 0 ? fixed_tenure_ : tenure_factor_ * tenure_for(qubo_.size(), 0);
    const std::size_t halves = std::min(2 + runs_, 2 * kMostPatiencePerVariable);
    const std::size_t patience = std::min(kLeastPatience + qubo_.size() * halves / 2, kMostPatience);
    credit_ -= walk_.restart(start, tenure, patience);
    walking_ = true;
  }

  Bits starting_point() {
    if (!elite_.full() && (elite_.empty() || runs_ % 2 == 0)) return random_.bits(qubo_.size());
    Bits bits = elite_.at(random_.below(elite_.size())).bits;
    const Bits guide = mirrored_towards(elite_.at(random_.below(elite_.size())).bits, bits);
    const std::size_t size = bits.size();
    const std::size_t distance = hamming_distance(bits, guide);
    for (Variable v = 0; v < size; ++v) {
      if (random_.coin()) bits[v] = guide[v];
    }
    if (kVariablesPerKick * distance < size) {
      std::size_t kicks = size / kVariablesPerKick + random_.below(size / kVariablesPerExtraKick + 1);
      for (; kicks > 0; --kicks) bits[random_.below(size)] ^= 1;
    }
    return bits;
  }

  Solution finish_run() {
    walking_ = false;
    ++runs_;
    Solution result = walk_.best();
    credit_ -=
        qubo_.size() * (kResultWork + (qubo_.unit() == 0 ? kResultNeighbourWork * qubo_.mean_degree() : 0));
    if (elite_.empty() || result.energy < elite_.best().energy) {
      last_gain_ = runs_;
      best_tenure_factor_ = tenure_factor_;
    }
    elite_.offer(result);
    if (runs_ - last_gain_ > kRunsBeforeRestart) elite_.clear();
    return result;
  }

  const Qubo& qubo_;
  Random random_;
  TabuWalk walk_;
  std::size_t fixed_tenure_;
  Pool elite_{kTabuElite};
  bool walking_ = false;

  std::size_t runs_ = 0;
  std::size_t last_gain_ = 0;
  std::size_t tenure_factor_ = 1;
  std::size_t best_tenure_factor_ = 1;
};

class RoundedTabu final : public Search {
 public:
  RoundedTabu(const Qubo& qubo, std::shared_ptr<const Qubo> guide, std::unique_ptr<Search> search)
      : qubo_(qubo), guide_(std::move(guide)), search_(std::move(search)) {}

  void start_from(const Solution& elite) override {
    search_->start_from(guide_->evaluated(elite.bits));
    elite_ = elite;
  }

  // Summing the true weights takes as long as a run, so only results near the best on the guide get that.
  std::optional<Solution> take_turn(const Budget& budget) override {
    Budget rest = budget;
    rest.work -= std::exchange(debt_, 0);
    const std::optional<Solution> found = search_->take_turn(rest);
    if (!found) return std::nullopt;
    const double tolerance = kRoundingErrorPerVariable * qubo_.size();
    if (!elite_ && best_on_guide_ && found->energy > *best_on_guide_ + tolerance) return std::nullopt;
    best_on_guide_ = std::min(found->energy, best_on_guide_.value_or(found->energy));
    if (found->bits != last_found_) {
      last_result_ = qubo_.evaluated(descend(qubo_, found->bits, budget.stop));
      last_found_ = found->bits;
      debt_ = kTrueEnergyPasses * pass_work(qubo_);
    }
    const std::optional<Solution> elite = std::exchange(elite_, std::nullopt);
    return elite && elite->energy < last_result_.energy ? *elite : last_result_;
  }

  std::optional<Solution> best_of_unfinished_run() override {
    const std::optional<Solution> unfinished = search_->best_of_unfinished_run();
    return unfinished ? std::optional(qubo_.evaluated(unfinished->bits)) : std::nullopt;
  }

  [[nodiscard]] Work credit() const override { return search_->credit() - debt_; }

 private:
  const Qubo& qubo_;
  std::shared_ptr<const Qubo> guide_;
  std::unique_ptr<Search> search_;
  std::optional<Solution> elite_;
  std::optional<Energy> best_on_guide_;
  Bits last_found_;
  Solution last_result_;
  Work debt_ = 0;
};

}  // namespace

Role tabu_role(const Views& views) {
  const Variable size = views.presolved().size();
  if (!views.settings().uses(kAnnealing)) return Role::starts_in_opening;
  if (size > kLargestForTabu) return Role::absent;
  if (views.settings().uses(kBifurcation) && bifurcation_role(views) == Role::starts_in_opening)
    return Role::starts_late;
  if (views.is_dense() || size < kSmallForTabu) return Role::starts_in_opening;
  return views.suits_local_temperatures() ? Role::starts_late : Role::starts_after_opening;
}

Role rounded_tabu_role(const Views& views) {
  const bool suits =
      views.is_dense() && !views.has_penalties() && views.presolved().size() >= kSmallestRounded;
  return suits && !has_short_fields(views.presolved()) ? tabu_role(views) : Role::absent;
}

SearchFactory rounded_tabu(const Views& views) {
  const auto guide = std::make_shared<const Qubo>(rounded_to_short_fields(views.presolved()));
  return [&views, guide, tables = move_tables(*guide)](std::uint64_t seed) {
    return std::make_unique<RoundedTabu>(
        views.presolved(), guide,
        std::make_unique<IteratedTabu>(*guide, tables(), views.settings().tenure, seed));
  };
}

SearchFactory iterated_tabu(const Views& views) {
  return [&views, tables = move_tables(views.presolved())](std::uint64_t seed) {
    return std::make_unique<IteratedTabu>(views.presolved(), tables(), views.settings().tenure, seed);
  };
}

}  // namespace kiln
