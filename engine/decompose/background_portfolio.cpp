#include "engine/decompose/background_portfolio.hpp"

#include "engine/decompose/lns/large_neighbourhood_search.hpp"
#include "engine/model/model_builder.hpp"
#include "engine/model/unbounded.hpp"

namespace kiln {
namespace {

// They begin when the global search has had this much work. An easy problem is done by then, and has not paid
// for starting the outside solver. A run that wants a proof waits less.
constexpr Work kBackgroundStartWork = 4e7;
constexpr Work kBackgroundStartWorkPerTerm = 30;
constexpr Work kProofStartWork = 4e6;
constexpr double kShareOfRelaxationBeforeProof = 0.3;

// A local search jumps about in memory. Beyond so many terms its work takes longer than it counts, up to this
// factor.
constexpr double kTermsInCache = 2e5;
constexpr double kLargestCacheSlowdown = 5;

// A slice is this share of what one worker of the global search has done so far, within limits. Longer ones
// waste less in waiting, but their results come later.
constexpr double kSliceShareOfRun = 0.05;
constexpr Work kShortestSlice = 3e7;
constexpr Work kLongestSlice = 1e9;
// A slice may take so many times its estimated work before the global search has to wait for it.
constexpr double kSliceLeeway = 3;

// The first weights, on a model that suits linear programming and on any other.
constexpr double kFirstLinearWeight = 0.8;
constexpr double kFirstOtherWeight = 0.08;
// The least weights: in any case; of neighbourhood search on a model that suits it; and while the global
// search has nothing feasible, or is behind on such a model.
constexpr double kLeastBackgroundWeight = 0.04;
constexpr double kLeastLinearWeight = 0.1;
constexpr double kLeastHopefulWeight = 0.15;
constexpr double kLargestBackgroundWeight = 2;
constexpr double kWeightForProof = 3;
// After a slice, the weight is multiplied by one of these: if the method has gained; if it has not, but still
// holds the best solution; if the other method does; and if the global search does.
constexpr double kWeightAfterGain = 2;
constexpr double kWeightOfLeaderAfterNoGain = 0.97;
constexpr double kWeightAfterNoGain = 0.9;
constexpr double kWeightAfterLoss = 0.75;
// Branch and cut has gained if it has closed this share of the gap in a slice. While the gap is below the
// second share of the objective, it keeps one of these weights, by whether the best solution is from the
// global search or not.
constexpr double kNotableShareOfGap = 0.15;
constexpr double kSmallGap = 0.02;
constexpr double kWeightWhenNear = 0.4;
constexpr double kWeightWhenNearAndAhead = 1.2;

// A model suits linear programming if it has at most so many products for each variable.
constexpr double kProductsPerVariable = 1.5;
// Branch and cut still takes it with up to the first of these for each variable, or for a proof the second in
// all.
constexpr std::size_t kMostProductsPerVariable = 6;
constexpr std::size_t kMostProductsForProof = 200'000;
// A smaller model is no harder than its subproblems.
constexpr Variable kFewestVariablesToDecompose = 20;
constexpr std::size_t kEliteForCrossover = 5;

// It refers to the QUBO, which must outlive it.
IntegerModel model_without_rows(const Qubo& qubo) {
  ModelBuilder builder;
  while (builder.size() < qubo.size()) builder.add_variable(Domain::binary());
  builder.share_quadratic_part({std::shared_ptr<void>(), &qubo});
  return std::move(builder).build();
}

double least_cost_of(const IntegerModel& model) {
  double least = kInfinity;
  model.for_each_objective_term([&](Energy cost, std::span<const Variable> /*factors*/) {
    if (cost != 0) least = std::min(least, std::abs(cost.value()));
  });
  return least;
}

}  // namespace

BackgroundPortfolio::BackgroundPortfolio(GivenProblem problem, const Views& views,
                                         std::shared_ptr<const Penalties> penalties,
                                         BackgroundSettings settings, BestBounds& bounds, std::uint64_t seed,
                                         const Stop& stop)
    : problem_(problem),
      views_(views),
      penalties_(std::move(penalties)),
      settings_(std::move(settings)),
      bounds_(bounds),
      stop_(stop.or_when(is_dismissed_)) {
  const bool has_model = views.has(View::model);
  if (MaxCutProver::is_wanted(settings_.search))
    max_cut_.emplace(views, settings_.workers, bounds, mip_solver_, Random::derive(seed, 1), stop_);
  // The outside solver gets a plain QUBO only if the methods that were made for it are switched off.
  if (!has_model && (!settings_.search.proves || max_cut_)) return;
  if (max_cut_ && views.is_qubo_in_disguise()) return;
  model_ = has_model ? views.model() : model_without_rows(*problem.qubo());
  if (model_->size() == 0) return;
  suits_linear_programming_ =
      has_model && views.needs_general_search() &&
      static_cast<double>(model_->product_count()) <= kProductsPerVariable * model_->size();
  Random random(seed);
  add_branch_and_cut(random);
  if (has_model && model_->row_count() > 0 && model_->size() >= kFewestVariablesToDecompose)
    add_neighbourhood_search(random);
  const Work start =
      settings_.search.proves
          ? kProofStartWork
          : kBackgroundStartWork + kBackgroundStartWorkPerTerm * static_cast<double>(model_->term_count());
  for (Worker& worker : workers_) worker.due = start;
  // Branch and cut cannot be paused in its first linear program, and the global search may have to wait for
  // it.
  if (prover_ != nullptr && model_->product_count() <= most_products())
    prover_->due +=
        expected_relaxation_work(*model_) * (settings_.search.proves ? kShareOfRelaxationBeforeProof : 1);
}

std::size_t BackgroundPortfolio::most_products() const {
  return std::max(kMostProductsPerVariable * model_->size(),
                  settings_.search.proves ? kMostProductsForProof : 0);
}

void BackgroundPortfolio::add_branch_and_cut(Random& random) {
  const SearchSettings& search = settings_.search;
  // The runners-up of a QUBO come from a run that goes on.
  const bool needs_long_run = problem_.qubo() != nullptr && settings_.solutions > 1 && !search.proves;
  if (!search.uses(kBranchAndCut) || !search.uses(kBranchAndCutAlias) || needs_long_run) return;
  BranchAndCut::Settings own{most_products(), random.next(), search.proves};
  if (views_.recovered() != nullptr) own.recovery.emplace(*problem_.qubo(), *penalties_, *views_.recovered());
  if (views_.is_model_given()) own.least_given_cost = least_cost_of(*problem_.model());
  if (views_.is_model_given() && search.uses(kTreeSearch))
    own.judge = [&views = views_](const Values& values) { return views.score_as_given(values); };
  workers_.push_back(
      {&branch_and_cut_, std::make_unique<BranchAndCut>(*model_, std::move(own), mip_solver_, stop_)});
  prover_ = &workers_.back();
  branch_and_cut_.workers = 1;
  branch_and_cut_.weight = search.proves               ? kWeightForProof
                           : suits_linear_programming_ ? kFirstLinearWeight
                                                       : kFirstOtherWeight;
}

void BackgroundPortfolio::add_neighbourhood_search(Random& random) {
  const SearchSettings& search = settings_.search;
  if (!search.uses(kNeighbourhoodSearch) || !search.uses(kNeighbourhoodSearchAlias) ||
      !search.uses(kDecomposition))
    return;
  neighbourhoods_.workers = std::max<std::size_t>(settings_.workers - 1, 1);
  neighbourhoods_.weight = suits_linear_programming_ ? kFirstLinearWeight : kFirstOtherWeight;
  for (std::size_t k = 0; k < neighbourhoods_.workers; ++k) {
    workers_.push_back({&neighbourhoods_, std::make_unique<LargeNeighbourhoodSearch>(
                                              *model_, search, mip_solver_, random.next(), stop_)});
  }
}

std::vector<Solution> BackgroundPortfolio::elite_of(const Pool& pool, std::size_t count) const {
  std::vector<Solution> elite;
  for (const Solution& member : pool.members()) {
    if (elite.size() == count) break;
    elite.push_back(views_.has(View::model)
                        ? views_.in_view(View::model, member)
                        : Solution{{}, member.energy, 0, {member.bits.begin(), member.bits.end()}});
  }
  return elite;
}

Solution BackgroundPortfolio::as_given(Values values) const {
  return views_.has(View::model) ? views_.find_from(View::model, {.values = std::move(values)}).given
                                 : problem_.checked({Bits(values.begin(), values.end())});
}

// A worker has only one thread. If it were given more than that thread's part of all the work, the others
// would have to wait for it.
double BackgroundPortfolio::weight_of_one_worker(const Standing& standing) const {
  const double weight = standing.weight / static_cast<double>(standing.workers);
  if (settings_.workers == 1) return weight;
  const double others = 1 + neighbourhoods_.weight + branch_and_cut_.weight - weight;
  return std::min(weight, others / static_cast<double>(settings_.workers - 1));
}

bool BackgroundPortfolio::leads_proof(const Solution& best) const {
  // Its own bound says nothing before its first linear program is solved.
  const auto has_bound = [&] {
    return std::ranges::count(bounds_.all(), kBranchAndCut, &ProvedBound::source) > 0;
  };
  return can_branch_and_cut() && !(max_cut_ && has_bound() && max_cut_->has_best_bound(best));
}

void BackgroundPortfolio::keep_pace(Work work, const Pool& pool, const Portfolio::Sink& sink) {
  if (max_cut_) {
    const bool has_rival =
        leads_proof(pool.best()) && model_->product_count() <= kMostProductsPerVariable * model_->size();
    max_cut_->keep_pace(work, has_rival, pool, sink);
  }
  if (workers_.empty()) return;
  turn_work_ = work * std::clamp(static_cast<double>(model_->term_count()) / kTermsInCache, 1.0,
                                 kLargestCacheSlowdown);
  global_work_ += turn_work_;
  for (Worker& worker : workers_) {
    if (worker.task && global_work_ >= worker.due) end_slice(worker, pool, sink);
    if (!worker.task && !worker.has_ended && global_work_ >= worker.due) begin_slice(worker, pool);
  }
  if (ray_ && pool.best().is_feasible()) follow_ray(pool);
}

// One step along the ray shows its direction in the model as given, where it is checked.
void BackgroundPortfolio::follow_ray(const Pool& pool) {
  const Values ray = *std::exchange(ray_, std::nullopt);
  const Values start = elite_of(pool, 1).front().values;
  // The step goes backwards if it must, since a search may have run along the ray to the largest values.
  for (const std::int64_t sign : {1, -1}) {
    Values moved = start;
    for (Variable v = 0; v < model_->size(); ++v)
      moved[v] = model_->domain(v).nearest(start[v] + sign * ray[v]);
    const Solution from = as_given(sign > 0 ? start : moved);
    const Solution to = as_given(sign > 0 ? moved : start);
    if (to.is_feasible()) refuse_if_unbounded(*problem_.model(), from.values, to.values);
  }
}

bool BackgroundPortfolio::confirm_proof(const Pool& pool, const Portfolio::Sink& sink) {
  if (prover_->task) collect(*prover_, sink);
  const Stopwatch watch;
  BackgroundMethod::Slice slice =
      static_cast<BranchAndCut&>(*prover_->method).solve_again(elite_of(pool, 1).front());
  branch_and_cut_.statistics.add({slice.work, watch.seconds(), 0});
  if (slice.found) sink(as_given(std::move(*slice.found)), kBranchAndCut, false);
  BestBounds second;
  second.offer(slice.bound);
  return claim_for(pool.best(), second).is_proof();
}

void BackgroundPortfolio::begin_slice(Worker& worker, const Pool& pool) {
  const auto threads = static_cast<double>(settings_.workers);
  const double weight = weight_of_one_worker(*worker.standing);
  // A worker gets at most one slice in a turn.
  const Work work =
      std::max(std::clamp(kSliceShareOfRun * global_work_ / threads, kShortestSlice, kLongestSlice),
               weight * turn_work_);
  worker.began = global_work_;
  worker.due = global_work_ + work * std::min(1 / weight, kSliceLeeway * (threads - 1));
  worker.slice = {};
  worker.task = std::make_unique<BackgroundTask>(
      [&worker, work, elite = elite_of(pool, &worker == prover_ ? 1 : kEliteForCrossover)] {
        const Stopwatch watch;
        worker.slice = worker.method->advance(elite, work);
        worker.seconds = watch.seconds();
      });
}

// Waits for the slice in hand. Returns whether it has improved the best solution.
bool BackgroundPortfolio::collect(Worker& worker, const Portfolio::Sink& sink) {
  try {
    std::exchange(worker.task, nullptr)->wait();
  } catch (const Interrupted&) {
    // The caller sees the stop for itself.
    return false;
  }
  BackgroundMethod::Slice& slice = worker.slice;
  const bool is_better = slice.found && sink(as_given(std::move(*slice.found)), worker.standing->name, false);
  bounds_.offer(slice.bound);
  worker.standing->statistics.add({slice.work, worker.seconds, is_better ? 1U : 0U});
  worker.has_ended = slice.has_ended;
  if (slice.ray) ray_ = std::move(slice.ray);
  if (&worker == prover_) obstacle_ = static_cast<const BranchAndCut&>(*worker.method).obstacle();
  return is_better;
}

double BackgroundPortfolio::least_weight_of(const Worker& worker, const Solution& best) const {
  if (&worker == prover_ && settings_.search.proves && leads_proof(best)) return kWeightForProof;
  if (!best.is_feasible()) return kLeastHopefulWeight;
  if (!suits_linear_programming_) return kLeastBackgroundWeight;
  const bool is_behind = is_global_search_ahead(best);
  if (&worker != prover_) return is_behind ? kLeastLinearWeight : kLeastHopefulWeight;
  const Bound bound = claim_for(best, bounds_).bound;
  // The energy of a QUBO lacks the constant of its penalties, beside which any gap would look small.
  const Energy objective = best.energy - (views_.recovered() != nullptr ? model_->constant() : 0);
  const bool is_near = bound && (best.energy - *bound).value() <= kSmallGap * std::abs(objective.value());
  if (is_near) return is_behind ? kWeightWhenNear : kWeightWhenNearAndAhead;
  return is_behind ? kLeastBackgroundWeight : kLeastHopefulWeight;
}

void BackgroundPortfolio::end_slice(Worker& worker, const Pool& pool, const Portfolio::Sink& sink) {
  Standing& standing = *worker.standing;
  const Claim before = claim_for(pool.best(), bounds_);
  const bool has_found = collect(worker, sink) && pool.best().is_feasible();
  const Solution& best = pool.best();
  if (has_found) standing.latest_find = best.score();
  // The first bound from the linear program is no sign that more will come.
  const Bound bound = claim_for(best, bounds_).bound;
  const bool has_closed_gap = suits_linear_programming_ && best.is_feasible() &&
                              before.proved_by == kBranchAndCut && before.bound &&
                              bound > *before.bound + (best.energy - *before.bound).times(kNotableShareOfGap);

  const double loss = is_global_search_ahead(best)           ? kWeightAfterLoss
                      : standing.latest_find == best.score() ? kWeightOfLeaderAfterNoGain
                                                             : kWeightAfterNoGain;
  standing.weight *= has_found || has_closed_gap ? kWeightAfterGain
                                                 : std::pow(loss, 1 / static_cast<double>(standing.workers));
  standing.weight =
      std::max(std::min(standing.weight, kLargestBackgroundWeight), least_weight_of(worker, best));
  worker.due = worker.began + worker.slice.work / weight_of_one_worker(standing);
  if (worker.has_ended) standing.weight = 0;
}

void BackgroundPortfolio::salvage(const Portfolio::Sink& sink) {
  for (Worker& worker : workers_) {
    if (worker.task) collect(worker, sink);
  }
  if (max_cut_) max_cut_->salvage(sink);
}

std::string BackgroundPortfolio::obstacle_to_proof() const {
  if (can_prove()) return {};
  if (bounds_.is_refuted(kBranchAndCut)) return "a solution has refuted the bound of branch and cut";
  return obstacle_.empty() && max_cut_ ? max_cut_->obstacle() : obstacle_;
}

std::vector<MethodStatistics> BackgroundPortfolio::statistics() const {
  std::vector<MethodStatistics> all{neighbourhoods_.statistics, branch_and_cut_.statistics};
  if (max_cut_) all.insert(all.end(), max_cut_->statistics().begin(), max_cut_->statistics().end());
  return all;
}

bool BackgroundPortfolio::is_promising() const {
  return views_.is_model_given() && suits_linear_programming_ &&
         std::max(neighbourhoods_.weight, branch_and_cut_.weight) > kWeightWhenNear;
}

}  // namespace kiln
