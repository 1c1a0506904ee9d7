#include "engine/decompose/decomposition.hpp"
#include "engine/model/evaluation.hpp"
#include "engine/transform/clamp/neighbourhoods.hpp"
#include "engine/transform/penalize/qubo_of_model.hpp"

namespace kiln {
namespace {

// However many variables a sampler takes, the rows of more than this many make a QUBO too dense to help.
constexpr double kMostFreeBits = 500;
constexpr double kFreeBitsAfterMisfit = 0.75;
constexpr double kFreeBitsAfterFit = 1.05;
constexpr int kNeighbourhoodsTried = 20;
// A sampler has few bits of precision, and its answers are checked on the model.
constexpr double kSubproblemRoundingSteps = 64;
// On its own, the sampler needs this many subproblems in a pass to tell a local optimum from bad luck.
constexpr int kModelSubproblemsAlone = 8;
constexpr Work kClampingWork = 1e5;
constexpr Work kClampingWorkPerTerm = 50;

class ModelDecomposition final : public Method {
 public:
  ModelDecomposition(const Views& views, Decomposer decomposer, std::uint64_t seed)
      : model_(*views.given().model()),
        decomposer_(std::move(decomposer)),
        random_(seed),
        stop_(views.stop()),
        neighbourhoods_(model_),
        free_bits_(std::min(static_cast<double>(sampler_.size_limit()), kMostFreeBits)) {}

  Delivery advance(const Budget& budget) override;
  Delivery salvage() override;
  [[nodiscard]] Outlook outlook() const override {
    return {.goes_first = decomposer_.settings.partition_only || sampler_.calls() != Calls::as_earned};
  }

 private:
  std::optional<QuboOfModel> subproblem_around(const Solution& centre);
  Solution improve(const Solution& centre);

  const IntegerModel& model_;
  Decomposer decomposer_;
  const Sampler& sampler_ = decomposer_.sampler;
  Random random_;
  const Stop& stop_;
  Neighbourhoods neighbourhoods_;
  double free_bits_;  // Slack and products come on top of these, so they adapt until the whole fits.
  std::optional<Solution> latest_;  // Until it is delivered.
  std::size_t subproblems_ = 0;
  // These two are since the last delivery.
  Counters counters_;
  Work work_ = 0;
};

// If the rows of even one variable do not fit, the sampler gets a part of that QUBO.
std::optional<QuboOfModel> ModelDecomposition::subproblem_around(const Solution& centre) {
  const QuboOfModel::Settings choices{centre.is_feasible() ? std::optional(centre.energy) : std::nullopt,
                                      std::nullopt, kSubproblemRoundingSteps};
  std::optional<QuboOfModel> subproblem;
  for (int tries = 0; tries < kNeighbourhoodsTried; ++tries) {
    stop_.check();
    work_ += kClampingWork + kClampingWorkPerTerm * static_cast<double>(model_.term_count());
    try {
      subproblem.emplace(model_,
                         neighbourhoods_.around(centre, static_cast<std::size_t>(free_bits_), random_),
                         choices, stop_);
    } catch (const InputError&) {
      // Its numbers are too large for a QUBO. Those of a smaller one may not be.
    }
    const bool fits = subproblem && subproblem->qubo().size() <= sampler_.size_limit();
    const bool is_smallest = free_bits_ <= 1;
    free_bits_ =
        std::clamp(free_bits_ * (fits ? kFreeBitsAfterFit : kFreeBitsAfterMisfit), 1.0, kMostFreeBits);
    if (fits || is_smallest) break;
  }
  return subproblem;
}

Solution ModelDecomposition::improve(const Solution& centre) {
  const std::optional<QuboOfModel> subproblem = subproblem_around(centre);
  if (!subproblem || subproblem->qubo().size() == 0) return centre;
  const Qubo& qubo = subproblem->qubo();
  Pool start(1);
  start.offer(qubo.evaluated(subproblem->forward(centre.values)));
  Partitioner partitioner(qubo, sampler_, decomposer_.watcher, random_.next(), stop_);
  partitioner.start_from(start.best());
  partitioner.cover_variables(start, decomposer_.settings.choice, 0);
  partitioner.solve_next();
  work_ += partitioner.work();
  Solution found = evaluated(model_, subproblem->back(partitioner.current().bits));
  Counters counters = partitioner.take_counters();
  counters.sums["subproblems_improved"] = found.score() < centre.score() ? 1 : 0;
  counters_.add(counters);
  subproblems_ += counters["subproblems"];
  return found.score() <= centre.score() ? found : centre;
}

Delivery ModelDecomposition::advance(const Budget& budget) {
  const Pool& pool = *budget.snapshot.pool;
  const DecompositionSettings& settings = decomposer_.settings;
  // Now and then a runner-up takes its turn, since the best may be stuck.
  Solution current = random_.coin() ? pool.best() : pool.at(random_.below(pool.size()));
  if (!current.is_feasible()) current = pool.best();
  for (int left = settings.partition_only ? kModelSubproblemsAlone : 1;
       left > 0 && subproblems_ < settings.most_subproblems; --left)
    latest_ = current = improve(current);
  return salvage();
}

Delivery ModelDecomposition::salvage() {
  Delivery delivery{.work = std::exchange(work_, 0),
                    .source = sampler_.name() + " sampler",
                    .counters = std::exchange(counters_, {})};
  if (!latest_) return delivery;
  delivery.energy_in_hand = latest_->energy;
  delivery.finds.push_back({*std::exchange(latest_, std::nullopt)});
  return delivery;
}

}  // namespace

std::unique_ptr<Method> model_decomposition(const Views& views, const Decomposer& decomposer,
                                            std::uint64_t seed) {
  return std::make_unique<ModelDecomposition>(views, decomposer, seed);
}

}  // namespace kiln
