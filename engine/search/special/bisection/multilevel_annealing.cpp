#include "engine/search/special/bisection/multilevel_annealing.hpp"

#include <algorithm>
#include <cassert>

#include "engine/model/pool.hpp"
#include "engine/qubo/components.hpp"
#include "engine/qubo/descent.hpp"
#include "engine/qubo/temperature.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/special/specialist.hpp"

namespace kiln {
namespace {

constexpr std::size_t kFewestCounted = 50;
constexpr double kMostSparseDensity = 0.1;

// Coarsening ends at this size, or when a level has this share of the one before.
constexpr Variable kCoarsestSize = 40;
constexpr double kLeastShrinking = 0.95;
// A neighbour that is in a block already is rated this much lower, or stars would never shrink.
constexpr double kRatingOfTaken = 0.1;
// No block holds more than this share of the counted variables.
constexpr double kLargestBlockShare = 0.08;

// Sweeps at the finest level. A coarser level gets more, by the square root of how much smaller it is.
constexpr double kFinestSweeps = 50;
// The shares of uphill flips accepted: at the start of the coarsest level and of the others, and at the end.
constexpr double kCoarsestAcceptance = 0.3;
constexpr double kRefiningAcceptance = 0.02;
constexpr double kLastAcceptance = 0.0002;
// The count may stray by about this many blocks.
constexpr double kCountSlackInBlocks = 8;
// It may stray by at most this share of its variables.
constexpr double kLargestCountSlack = 0.03;
// The penalty grows by this factor in a sweep that ends further off.
constexpr double kStiffening = 1.5;
// From this point of the finest level on, the penalty grows in any case.
constexpr double kTighteningProgress = 0.6;
// It then grows up to this many temperatures.
constexpr double kFinalStiffness = 20;

constexpr std::size_t kBisectionElite = 12;
// One recombining cycle in this many starts as hot as a fresh one.
constexpr std::size_t kCyclesPerHotStart = 4;
constexpr int kCyclesBeforeRestart = 400;
constexpr Work kCountedFlipWork = 4;
constexpr Work kCoarseningWork = 60;

// A problem whose variables flip whole blocks of the level below. A flip changes the count by its size.
struct Level {
  Qubo objective;
  std::vector<double> sizes;
  std::vector<std::uint8_t> regions;  // Only variables of one region may share a block.
  std::vector<Variable> block_of;     // For the variables of the level below.
};

// Pairs each variable with the free neighbour that it is tied to most, for their sizes.
std::optional<Level> coarsened(const Level& fine, double largest_block, Random& random) {
  const Qubo& qubo = fine.objective;
  std::vector<Variable> labels(qubo.size(), kNoVariable);
  std::vector<double> sizes = fine.sizes;
  for (const Variable v : random.permutation(qubo.size())) {
    if (labels[v] != kNoVariable) continue;
    labels[v] = v;
    Variable partner = v;
    double best = 0;
    for (const auto [to, weight] : qubo.row(v)) {
      const double size = std::abs(sizes[labels[to] != kNoVariable ? labels[to] : to]);
      if (weight >= 0 || fine.regions[to] != fine.regions[v] || size + std::abs(sizes[v]) > largest_block)
        continue;
      const double rating =
          -weight / (1 + size) * (1 + random.uniform()) * (labels[to] != kNoVariable ? kRatingOfTaken : 1);
      if (rating <= best) continue;
      best = rating;
      partner = to;
    }
    if (partner == v) continue;
    if (labels[partner] == kNoVariable) labels[partner] = partner;
    sizes[labels[v] = labels[partner]] += fine.sizes[v];
  }
  Blocks blocks(std::move(labels));
  if (blocks.count() > kLeastShrinking * qubo.size()) return std::nullopt;
  Level coarse{contract(qubo, Bits(qubo.size()), blocks),
               std::vector<double>(blocks.count()),
               Bits(blocks.count()),
               {}};
  for (Variable v = 0; v < qubo.size(); ++v) {
    coarse.sizes[blocks.block_of[v]] += fine.sizes[v];
    coarse.regions[blocks.block_of[v]] = fine.regions[v];
  }
  coarse.block_of = std::move(blocks.block_of);
  return coarse;
}

class MultilevelAnnealing final : public Specialist {
 public:
  MultilevelAnnealing(const Views& views, std::uint64_t seed)
      : Specialist(views),
        row_(views.model().row(0)),
        count_(*as_count(views.model(), row_)),
        stop_(views.stop()),
        random_(seed),
        elite_(kBisectionElite) {
    const Qubo& objective = views.model().quadratic_part();
    levels_.push_back({objective, std::vector<double>(objective.size()), Bits(objective.size()), {}});
    for (const ModelTerm& term : row_.terms) levels_.front().sizes[term.variable] = 1;
    best_ = evaluated(Bits(objective.size()));
  }

 private:
  // One cycle: coarsening, then annealing from the coarsest level down.
  Work step() override {
    work_ = 0;
    const bool is_fresh = !elite_.full();
    choose_regions(is_fresh);
    const double largest_block = kLargestBlockShare * static_cast<double>(row_.terms.size());
    while (levels_.back().objective.size() > kCoarsestSize) {
      stop_.check();
      work_ += kCoarseningWork * static_cast<double>(levels_.back().objective.size() +
                                                     levels_.back().objective.coupler_count());
      std::optional<Level> coarse = coarsened(levels_.back(), largest_block, random_);
      if (!coarse) break;
      levels_.push_back(std::move(*coarse));
    }
    Bits bits = levels_.back().regions;
    for (auto& bit : bits) bit &= 1;
    for (double acceptance = is_fresh || random_.below(kCyclesPerHotStart) == 0 ? kCoarsestAcceptance
                                                                                : kRefiningAcceptance;
         ; acceptance = kRefiningAcceptance) {
      bits = anneal(levels_.back(), std::move(bits), acceptance);
      if (levels_.size() == 1) break;
      Bits finer;
      for (const Variable block : levels_.back().block_of) finer.push_back(bits[block]);
      bits = std::move(finer);
      levels_.pop_back();
    }
    keep(evaluated(std::move(bits)));
    return work_;
  }

  void go_near(const Bits& bits) override { keep(evaluated(bits)); }
  void write_best(Bits& bits) const override { bits = best_.bits; }

  [[nodiscard]] Solution evaluated(Bits bits) const {
    std::int64_t count = 0;
    for (const ModelTerm& term : row_.terms) count += bits[term.variable];
    const auto excess =
        static_cast<double>(std::max<std::int64_t>({count_.lower - count, count - count_.upper, 0}));
    const Energy energy = levels_.front().objective.energy(bits) +
                          views().structure().rows.penalty_for(row_, excess * count_.step);
    return {std::move(bits), energy};
  }

  void keep(const Solution& found) {
    const auto is_as_good = [&](const Solution& member) { return member.energy == found.energy; };
    cycles_without_gain_ =
        elite_.empty() || found.energy < elite_.best().energy ? 0 : cycles_without_gain_ + 1;
    if (std::none_of(elite_.members().begin(), elite_.members().end(), is_as_good)) elite_.offer(found);
    if (cycles_without_gain_ > kCyclesBeforeRestart) elite_.clear();
    if (found.energy >= best_.energy) return;
    best_ = found;
    note_improvement();
  }

  // The lowest bit of a region is the value in the better parent.
  void choose_regions(bool is_fresh) {
    levels_.resize(1);
    Bits& regions = levels_.front().regions;
    std::fill(regions.begin(), regions.end(), 0);
    if (is_fresh) return;
    const std::size_t first = random_.below(elite_.size());
    const std::size_t second = random_.below(elite_.size());
    const Bits& better = elite_.at(std::min(first, second)).bits;
    const Bits& other = elite_.at(std::max(first, second)).bits;
    for (Variable v = 0; v < regions.size(); ++v)
      regions[v] = static_cast<std::uint8_t>(better[v] | other[v] << 1);
  }

  Bits anneal(const Level& level, Bits start, double acceptance) {
    const Qubo& qubo = level.objective;
    FlipState state(qubo, std::move(start));
    double count = 0;
    std::vector<double> costs;
    for (Variable v = 0; v < qubo.size(); ++v) {
      count += level.sizes[v] * state.bits()[v];
      costs.push_back(std::abs(state.cost(v)));
    }
    const Thermometer thermometer(std::move(costs));
    const TemperatureRange range{thermometer.temperature_at(acceptance),
                                 thermometer.temperature_at(kLastAcceptance)};
    const double coarseness = static_cast<double>(levels_.front().objective.size()) / qubo.size();
    const auto sweeps = static_cast<int>(kFinestSweeps * std::sqrt(coarseness));
    const double slack = std::min(kCountSlackInBlocks * coarseness,
                                  kLargestCountSlack * static_cast<double>(row_.terms.size()));
    const double tightening =
        std::pow(kFinalStiffness * slack * slack, 1 / ((1 - kTighteningProgress) * sweeps));
    double stiffness = range.hot / (slack * slack);
    const auto lower = static_cast<double>(count_.lower);
    const auto upper = static_cast<double>(count_.upper);
    const auto squared_violation = [&](double value) {
      const double violation = std::max({lower - value, value - upper, 0.0});
      return violation * violation;
    };
    const auto exponentials = exponential_quantiles();
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      stop_.check();
      const double progress = (sweep + 1.0) / sweeps;
      const double temperature = range.at(progress);
      // A mild penalty must not let everything drift to one side, where nothing is cut.
      if (squared_violation(count) > slack * slack)
        stiffness = std::min(stiffness * kStiffening, kFinalStiffness * range.hot);
      if (levels_.size() == 1 && progress > kTighteningProgress)
        stiffness = std::min(stiffness * tightening, kFinalStiffness * range.hot);
      std::size_t draw = random_.next();
      for (Variable v = 0; v < qubo.size(); ++v) {
        const double after = state.bits()[v] != 0 ? count - level.sizes[v] : count + level.sizes[v];
        const double cost = state.cost(v) + stiffness * (squared_violation(after) - squared_violation(count));
        if (cost >= temperature * exponentials[++draw % kExponentialCount]) continue;
        state.flip(v);
        count = after;
      }
    }
    assert(state.is_up_to_date());
    work_ += kCountedFlipWork * sweeps * qubo.size();
    return state.bits();
  }

  Row row_;
  CountLimits count_;
  const Stop& stop_;
  Random random_;
  std::vector<Level> levels_;
  Pool elite_;
  Solution best_;
  int cycles_without_gain_ = 0;
  Work work_ = 0;
};

}  // namespace

Role cardinality_role(const Views& views) {
  const IntegerModel& model = views.model();
  if (model.row_count() != 1 || !as_count(model, model.row(0)) || !model.higher_terms().empty())
    return Role::absent;
  const double degree = model.quadratic_part().mean_degree();
  const bool is_sparse = degree > 0 && degree < kMostSparseDensity * model.size();
  return is_sparse && model.row(0).terms.size() >= kFewestCounted ? Role::starts_in_opening : Role::absent;
}

SearchFactory multilevel_annealing(const Views& views) { return copies_of<MultilevelAnnealing>(views); }

}  // namespace kiln
