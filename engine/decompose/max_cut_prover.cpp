#include "engine/decompose/max_cut_prover.hpp"

namespace kiln {
namespace {

// The graph and its copies take about 250 bytes for each coupler.
constexpr std::size_t kMostMaxCutCouplers = 20'000'000;

// The tree of a larger graph still lowers the bound, but there is no hope that it ends.
constexpr std::size_t kMostEdgesForProof = 200'000;

// For each worker, a slice is this share of what it has done so far, within limits.
constexpr double kProofSliceShare = 0.1;
constexpr Work kShortestProofSlice = 5e6;
constexpr Work kLongestProofSlice = 3e8;
constexpr Work kMaxCutFormWorkPerCoupler = 300;
// On a large QUBO with penalties, the search and the methods for constraints first get so many times that
// work.
constexpr std::size_t kFewestCouplersToWait = 500'000;
constexpr double kWaitWithPenalties = 4;

// The work of the global search for each unit of the prover's: while it may still find better solutions, once
// that is unlikely, and beside a rival.
constexpr double kSearchShareInDoubt = 1;
constexpr double kSearchShareWhenSure = 0.06;
constexpr double kSearchShareWithRival = 3;
// It is unlikely if the problem has few constraints and no component larger than this, and the search has
// gone on for so many times as long as it took to find its best, and for this much work more.
constexpr maxcut::Vertex kMostVerticesWhenSure = 1500;
constexpr double kSearchLengthWhenSure = 4;
constexpr Work kSearchWorkWhenSure = 5e7;
// After the reductions, a rival has the run to itself for this long, which is enough for most proofs that it
// will find.
constexpr Work kHeadStartOfRival = 5e8;

}  // namespace

bool MaxCutProver::is_wanted(const SearchSettings& settings) {
  return settings.proves && std::ranges::any_of(maxcut::kRelaxationNames,
                                                [&](std::string_view name) { return settings.uses(name); });
}

MaxCutProver::MaxCutProver(const Views& views, std::size_t workers, BestBounds& bounds, MipSolver mip_solver,
                           std::uint64_t seed, const Stop& stop)
    : views_(views),
      workers_(workers),
      bounds_(bounds),
      mip_solver_(std::move(mip_solver)),
      seed_(seed),
      stop_(stop) {}

void MaxCutProver::keep_pace(Work work, bool has_rival, const Pool& pool, const Portfolio::Sink& sink) {
  global_work_ += work;
  if (task_ && global_work_ >= due_) end_slice(sink);
  if (task_ || has_ended_ || views_.exact_qubo() == nullptr) return;
  if (global_work_ < std::max(due_, has_rival && solver_ ? kHeadStartOfRival : 0)) return;
  const std::size_t couplers = views_.exact_qubo()->coupler_count();
  if (views_.has_penalties() && couplers >= kFewestCouplersToWait &&
      global_work_ < kWaitWithPenalties * first_slice_work())
    return;
  if (couplers > kMostMaxCutCouplers) {
    obstacle_ = "the problem has too many couplers for a bound";
    has_ended_ = true;
  } else if (claim_for(pool.best(), bounds_).status != Status::optimal) {
    begin_slice(has_rival, pool);
  }
}

Work MaxCutProver::first_slice_work() const {
  return kMaxCutFormWorkPerCoupler * static_cast<double>(views_.exact_qubo()->coupler_count());
}

bool MaxCutProver::has_best_bound(const Solution& best) const {
  const std::string source = claim_for(best, bounds_).proved_by;
  return std::ranges::find(maxcut::kRelaxationNames, source) != maxcut::kRelaxationNames.end();
}

double MaxCutProver::share_of_search(bool has_rival) const {
  if (has_rival) return kSearchShareWithRival;
  const bool is_sure = solver_ && solver_->largest_component_size() <= kMostVerticesWhenSure &&
                       global_work_ > kSearchLengthWhenSure * latest_gain_ + kSearchWorkWhenSure &&
                       views_.is_mostly_plain();
  return is_sure ? kSearchShareWhenSure : kSearchShareInDoubt;
}

// The first slice only builds and reduces the graph, on one thread.
void MaxCutProver::begin_slice(bool has_rival, const Pool& pool) {
  std::optional<Bits> news;
  if (told_ != pool.best().score()) {
    told_ = pool.best().score();
    news = views_.in_exact_qubo(pool.best());
    latest_gain_ = global_work_;
  }
  const auto busy = static_cast<double>(solver_ ? std::min(solver_->parallelism(), workers_) : 1);
  const Work work =
      solver_ ? std::clamp(kProofSliceShare * own_work_ / busy, kShortestProofSlice, kLongestProofSlice)
              : first_slice_work();
  // Threads that the prover cannot use are left to the search in any case.
  search_work_per_work_ = std::max(share_of_search(has_rival), (static_cast<double>(workers_) - busy) / busy);
  began_ = global_work_;
  due_ = began_ + search_work_per_work_ * work * busy;
  slice_ = {};
  task_ = std::make_unique<BackgroundTask>([this, news = std::move(news), work] { run_slice(news, work); });
}

void MaxCutProver::make_solver() {
  const SearchSettings& settings = views_.settings();
  maxcut::ComponentSettings each{.seed = seed_, .mip_solver = mip_solver_};
  for (std::size_t k = 0; k < each.uses.size(); ++k)
    each.uses[k] = settings.uses(maxcut::kRelaxationNames[k]);
  using Conflicts = maxcut::MaxCutForm::Conflicts;
  const bool presolves = settings.uses(kPresolve);
  form_.emplace(*views_.exact_qubo(), presolves ? Conflicts::capped : Conflicts::kept, stop_);
  solver_.emplace(form_->graph(), presolves ? maxcut::Rules::all : maxcut::Rules::none, each, stop_);
}

void MaxCutProver::run_slice(const std::optional<Bits>& news, Work work) {
  const Stopwatch watch;
  const bool is_first = !solver_;
  if (is_first) make_solver();
  if (news) solver_->suggest(maxcut::MaxCutForm::forward(*news));
  if (!is_first) slice_.effort = solver_->advance(work, workers_, stop_);
  slice_.seconds = watch.seconds();
}

void MaxCutProver::offer_bound(maxcut::Weight highest_cut, std::string_view source) {
  const ProvedBound bound = form_->bound_back(highest_cut);
  bounds_.offer({views_.bound_from_exact_qubo(*bound.value), std::string(source), bound.tolerance});
}

void MaxCutProver::end_slice(const Portfolio::Sink& sink) {
  try {
    std::exchange(task_, nullptr)->wait();
  } catch (const Interrupted&) {
    // The caller sees the stop for itself.
    return;
  }
  const maxcut::Effort& effort = slice_.effort;
  own_work_ += effort.total_work();
  node_count_ += effort.nodes;
  // A step may take far more than the slice was meant to. The search then makes up for it.
  due_ = began_ + search_work_per_work_ * effort.total_work();
  for (std::size_t k = 0; k < statistics_.size(); ++k) {
    if (effort.work[k] > 0)
      statistics_[k].add({effort.work[k], slice_.seconds * effort.work[k] / effort.total_work()});
  }

  const std::optional<maxcut::Relaxation> relaxation = solver_->source_of_bound();
  const std::string_view source =
      relaxation ? maxcut::kRelaxationNames[static_cast<int>(*relaxation)] : kPresolve;
  if (std::optional<Bits> sides = solver_->take_better_sides()) {
    const bool is_better =
        sink(views_.from_exact_qubo(maxcut::MaxCutForm::back(std::move(*sides))), source, false);
    if (is_better && relaxation) ++statistics_[static_cast<int>(*relaxation)].finds;
  }
  // Beside large penalties, this is better than a relaxation's first bounds.
  offer_bound(form_->cut_of_negative_weights(), kPresolve);
  offer_bound(solver_->bound(), source);
  has_ended_ = solver_->has_ended();
  // If the run then lacks a proof, that is because the max-cut form has rounded.
  if (solver_->is_proved()) {
    obstacle_ = "the weights are too far apart for a proof, even in 100 bits";
  } else if (has_ended_ || (solver_->has_branched() && form_->graph().edge_count() > kMostEdgesForProof)) {
    obstacle_ = "the problem is too large for branch and bound";
  }
  if (!has_ended_) return;
  solver_.reset();
  form_.reset();
}

void MaxCutProver::salvage(const Portfolio::Sink& sink) {
  if (task_) end_slice(sink);
}

}  // namespace kiln
