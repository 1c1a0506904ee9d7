#include "engine/search/feasible_walk.hpp"

#include "engine/model/descent.hpp"
#include "engine/model/temperature.hpp"
#include "engine/search/cooling.hpp"

namespace kiln {
namespace {

class FeasibleAnnealing final : public Search {
 public:
  FeasibleAnnealing(const Qubo& qubo, const WalkFactory& walks, std::uint64_t seed)
      : qubo_(qubo),
        random_(seed),
        walk_(walks(random_)),
        cooling_(30 * kProposalWork * static_cast<double>(walk_->move_count())) {}

  std::optional<Solution> advance(const Budget& budget) override {
    if (!range_) range_ = calibrate(budget.stop);
    cooling_.plan(budget, 0);
    for (credit_ += budget.work; credit_ > 0;) {
      budget.stop.check();
      const Work work = attempt(kBatch, range_->at(cooling_.progress()));
      credit_ -= work;
      cooling_.spend(work);
      if (!cooling_.finished()) continue;

      Bits bits = at_best_ ? walk_->bits() : std::move(best_);
      at_best_ = false;
      above_best_ = FeasibleWalk::kNoMove;
      best_ = walk_->bits();
      credit_ -= qubo_.size() * (20 + 3 * qubo_.mean_degree());
      Solution result = qubo_.evaluated(descend(qubo_, std::move(bits), budget.stop));
      cooling_.next_run(result.energy);
      return result;
    }
    return std::nullopt;
  }

 private:
  static constexpr Work kProposalWork = 30;
  static constexpr std::size_t kBatch = 256;

  Work attempt(std::size_t proposals, double temperature) {
    const auto exponentials = exponential_quantiles();
    Work work = kProposalWork * static_cast<double>(proposals);
    for (std::size_t draw = random_.next(); proposals > 0; --proposals) {
      const double threshold = temperature * exponentials[++draw % kExponentialCount];
      const double cost = walk_->propose(random_, threshold);
      if (cost > threshold) continue;
      // The best state is copied only on leaving it, and only once the walk is cool enough to matter.
      if (at_best_ && cost > 0) {
        best_ = walk_->bits();
        at_best_ = false;
        work += 0.05 * static_cast<double>(best_.size());
      }
      work += walk_->accept();
      above_best_ += cost;
      if (above_best_ < 0 || (above_best_ == FeasibleWalk::kNoMove && cooling_.progress() > 0.2)) {
        above_best_ = 0;
        at_best_ = true;
      }
    }
    return work;
  }

  TemperatureRange calibrate(const Stop& stop) {
    for (std::size_t done = 0; done < 10 * walk_->move_count(); done += kBatch) {
      stop.check();
      attempt(kBatch, 0);
    }
    std::vector<double> costs(4096);
    for (double& cost : costs) cost = walk_->propose(random_, FeasibleWalk::kNoMove);
    const double noise = 10 * qubo_.rounding_noise();
    std::erase_if(costs, [&](double cost) { return cost == FeasibleWalk::kNoMove || cost < noise; });
    const Thermometer thermometer(std::move(costs));
    best_ = walk_->bits();
    return {thermometer.temperature_at(0.06), thermometer.temperature_at(0.0001)};
  }

  const Qubo& qubo_;
  Random random_;
  std::unique_ptr<FeasibleWalk> walk_;
  Cooling cooling_;
  std::optional<TemperatureRange> range_;
  Work credit_ = 0;
  Bits best_;
  bool at_best_ = false;
  double above_best_ = FeasibleWalk::kNoMove;
};

}  // namespace

SearchFactory feasible_annealing(const Qubo& qubo, const Stop& stop) {
  const auto structure = std::make_shared<const PenaltyStructure>(detect_penalties(qubo, stop));
  if (structure->one_hot.empty()) return {};
  WalkFactory walks = tour_walks(*structure);
  if (!walks) walks = structure->is_assignment ? assignment_walks(structure) : one_hot_walks(structure);
  return
      [&qubo, walks](std::uint64_t seed) { return std::make_unique<FeasibleAnnealing>(qubo, walks, seed); };
}

}  // namespace kiln
