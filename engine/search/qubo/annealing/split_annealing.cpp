#include "engine/search/qubo/annealing/split_annealing.hpp"

#include <algorithm>

#include "engine/qubo/descent.hpp"
#include "engine/runtime/parallel.hpp"

namespace kiln {
namespace {

// From this size on, the searches take long enough to get going for a quicker answer to matter.
constexpr Variable kSmallestSplitAnnealed = 100'000;

// The parts of each worker's share of a sweep, between which the workers exchange their bits.
constexpr std::size_t kStages = 16;

constexpr int kDescentSweeps = 4;
constexpr int kSplitQuenchSweeps = 2;
// So short a run gains nothing from melting the solution fully.
constexpr double kWarmAcceptance = 0.07;
constexpr double kCoolAcceptance = 0.0007;

// The sweeps of the first anneal.
constexpr double kFirstSplitSweeps = 12;
// Each anneal is this many times as long as the last.
constexpr double kSplitGrowth = 4;
// The anneals end once one has had this many sweeps for each worker, about where recombination overtakes
// them.
constexpr double kEnoughSweepsPerWorker = 24;
// The searches need the time of this many sweeps to get going. A shorter time limit is spent here instead.
constexpr double kSweepsToStartSearches = 150;

constexpr Work kSplitVariableWork = 2;
constexpr Work kSplitNeighbourWork = 1;

bool is_split_annealed(const Views& views) {
  return views.whole_qubo().size() >= kSmallestSplitAnnealed && views.settings().uses(kAnnealing);
}

class SplitAnnealingMethod final : public Method {
 public:
  SplitAnnealingMethod(Views& views, std::uint64_t seed) : views_(views), seed_(seed) {}

  Delivery advance(const Budget& budget) override {
    const Qubo& qubo = views_.whole_qubo();
    if (!annealing_) {
      const Bits start = views_.forward(View::whole_qubo, budget.snapshot.pool->best()).bits;
      annealing_.emplace(qubo, start, views_.run_settings().workers, seed_, views_.stop());
      return {.finds = {{qubo.evaluated(*annealing_->next_run()), Provenance::baseline}},
              .source = "descent"};
    }
    if (until_ == SplitAnnealing::Until::overtaken) budget.stop.check();
    if (std::optional<Bits> bits = annealing_->next_run(until_))
      return {{{qubo.evaluated(std::move(*bits))}}};
    if (std::exchange(until_, SplitAnnealing::Until::deadline) == SplitAnnealing::Until::deadline)
      return {.has_ended = true};
    budget.stop.check();
    views_.presolve();
    return {.has_ended = views_.has_penalties() || views_.is_much_reduced()};
  }

 private:
  Views& views_;
  std::uint64_t seed_;
  std::optional<SplitAnnealing> annealing_;
  SplitAnnealing::Until until_ = SplitAnnealing::Until::overtaken;
};

}  // namespace

SplitAnnealing::SplitAnnealing(const Qubo& qubo, const Bits& start, std::size_t workers, std::uint64_t seed,
                               const Stop& stop)
    : qubo_(qubo),
      stop_(stop),
      random_(seed),
      copies_(workers, start),
      sweep_work_(qubo.size() * (kSplitVariableWork + kSplitNeighbourWork * qubo.mean_degree()) /
                  static_cast<double>(workers)) {}

std::pair<Variable, Variable> SplitAnnealing::part(std::size_t worker, std::size_t stage) const {
  const auto start_of = [&](std::size_t index) {
    return static_cast<Variable>(index * qubo_.size() / (copies_.size() * kStages));
  };
  return {start_of(worker * kStages + stage), start_of(worker * kStages + stage + 1)};
}

void SplitAnnealing::catch_up(std::size_t worker, std::size_t stage) {
  for (std::size_t other = 0; other < copies_.size(); ++other) {
    const auto [first, last] = part(other, stage);
    if (other != worker)
      std::copy_n(copies_[other].begin() + first, last - first, copies_[worker].begin() + first);
  }
}

void SplitAnnealing::sweep_part(std::size_t worker, std::size_t stage, double temperature,
                                std::uint64_t seed) {
  const float* exponentials = exponential_quantiles().data();
  Random random(Random::derive(seed, worker));
  std::size_t draw = random.below(kExponentialCount);
  const std::size_t stride = random.below(kExponentialCount) | 1;
  std::uint8_t* bits = copies_[worker].data();
  const auto [first, last] = part(worker, stage);
  const auto update = [&](Variable v) {
    double field = qubo_.linear(v);
    for (const auto [to, weight] : qubo_.row(v)) field += weight * bits[to];
    const double cost = field * (1 - 2 * bits[v]);
    bits[v] ^= cost < temperature * exponentials[(draw += stride) % kExponentialCount] ? 1 : 0;
  };
  // Consecutive variables are often neighbours, and each would wait for the one before. Two halves in turn
  // keep the processor busy.
  const Variable half = (last - first) / 2;
  for (Variable v = first; v < first + half; ++v) {
    update(v);
    update(v + half);
  }
  if (first + 2 * half < last) update(last - 1);
}

void SplitAnnealing::sweep(double temperature) {
  for (std::size_t stage = 0; stage < kStages; ++stage) {
    const std::uint64_t seed = random_.next();
    parallel_for(copies_.size(), [&](std::size_t worker) {
      catch_up(worker, (stage + kStages - 1) % kStages);
      sweep_part(worker, stage, temperature, seed);
    });
  }
  spent_ += sweep_work_;
}

const Bits& SplitAnnealing::quenched(int sweeps) {
  for (int done = 0; done < sweeps && (done == 0 || !stop_.requested()); ++done) sweep(0);
  catch_up(0, kStages - 1);
  return copies_.front();
}

std::optional<Bits> SplitAnnealing::next_run(Until until) {
  if (!range_) {
    const Bits& minimum = quenched(kDescentSweeps);
    const Thermometer thermometer(qubo_, minimum);
    range_ = {thermometer.temperature_at(kWarmAcceptance), thermometer.temperature_at(kCoolAcceptance)};
    return minimum;
  }
  const auto workers = static_cast<double>(copies_.size());
  const double sweeps_left = work_before_deadline(stop_, spent_).value_or(0) / sweep_work_;
  const bool searches_have_time = sweeps_left > kSweepsToStartSearches * workers;
  const double enough =
      until == Until::deadline && !searches_have_time ? kSweepsToStartSearches : kEnoughSweepsPerWorker;
  if (stop_.requested() || sweeps_ >= enough * workers) return std::nullopt;
  // The last run before the deadline takes all the time that is left.
  const double grown = std::max(kFirstSplitSweeps, kSplitGrowth * sweeps_);
  const bool is_last = sweeps_ > 0 && sweeps_left > sweeps_ && sweeps_left < 2 * grown;
  sweeps_ = is_last ? std::floor(sweeps_left) : grown;
  for (double done = 0; done < sweeps_ && !stop_.requested(); ++done) sweep(range_->at(done / sweeps_));
  return quenched(kSplitQuenchSweeps);
}

Role descent_role(const Views& views) {
  return views.is_qubo() && !is_split_annealed(views) ? Role::first_answer : Role::absent;
}

MethodFactory first_descent(const Views& views) {
  return single_call([&views](const Budget& budget, std::uint64_t /*seed*/) {
    const Qubo& qubo = views.whole_qubo();
    Bits start = views.forward(View::whole_qubo, budget.snapshot.pool->best()).bits;
    return Delivery{{{qubo.evaluated(descend(qubo, std::move(start), budget.stop)), Provenance::baseline}}};
  });
}

Role split_annealing_role(const Views& views) {
  return views.is_qubo() && is_split_annealed(views) ? Role::first_answer : Role::absent;
}

MethodFactory split_annealing(Views& views) {
  return [&views](std::uint64_t seed) { return std::make_unique<SplitAnnealingMethod>(views, seed); };
}

}  // namespace kiln
