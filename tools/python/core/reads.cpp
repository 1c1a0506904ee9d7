#include "tools/python/core/reads.hpp"

#include <map>
#include <set>

#include "engine/qubo/enumeration.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/search/qubo/qubo_runners_up.hpp"
#include "engine/search/runners_up.hpp"

namespace kiln {
namespace {

// Ties are looked for among at least this many of the best solutions.
constexpr std::size_t kFewestSolutionsForTies = 32;
// They are looked for among at most this many.
constexpr std::size_t kMostSolutionsForTies = 256;
// Up to here, all solutions of a QUBO are listed in a few milliseconds.
constexpr std::size_t kLargestListedQubo = 20;
// The reads are what a call is for. The search for runners-up gets only this share of its usual effort, and
// at least this share of the time limit.
constexpr double kShareOfListingEffort = 0.1;
constexpr double kShareOfTimeForRunnersUp = 0.02;
// What has found a solution that was sought only after the runs.
constexpr std::string_view kRunnerUp = "runner-up";

std::pair<Bits, Point> key_of(const Solution& solution) { return {solution.bits, solution.as_point()}; }

void offer_more(GivenProblem problem, Pool& pool, Random& random, const Stop& stop) {
  if (problem.qubo() == nullptr)
    return offer_runners_up_of_model(problem, pool, pool.capacity(), random, stop, kShareOfListingEffort);
  const Qubo& qubo = *problem.qubo();
  if (qubo.size() <= kLargestListedQubo) {
    const auto [best, is_complete] = enumerate_until_stopped(qubo, pool.capacity(), {});
    for (const Solution& found : best) pool.offer(found);
    return;
  }
  // Without fields, the mirror image ties, and no flips lead to it.
  pool.offer(qubo.evaluated(mirror_image(pool.best().bits)));
  offer_runners_up(qubo, pool, pool.capacity(), stop);
}

}  // namespace

SamplerReads::SamplerReads(GivenFile file, const Sampler& sampler, SolverSettings settings,
                           std::vector<Solution> starts, std::span<const std::int64_t> start_of_read,
                           const Observer& observer, const Stop& stop)
    : file_(file),
      problem_(file.for_engine()),
      starts_(std::move(starts)),
      start_of_read_(start_of_read),
      stop_(stop),
      random_(settings.seed) {
  for (Solution& start : starts_) start = problem_.checked(std::move(start));
  // A run that is asked for several solutions goes without presolve, which would make its best one worse.
  const std::size_t solutions = settings.distance ? 1 : std::exchange(settings.solutions, 1);
  settings.keeps_pool = solutions > 1;
  with_threads(settings.workers, [&] {
    const bool saves_time = solutions > 1 && stop.seconds_allowed() != Stop::kNoLimit;
    take_reads(sampler, settings, observer,
               stop.begun_earlier(saves_time ? kShareOfTimeForRunnersUp * stop.seconds_allowed() : 0));
    spread_over_ties();
    repeat_for_reads_without_time();
    if (solutions > 1) add_rows(runners_up(solutions));
  });
  if (!settings.distance) return;
  std::vector<Read> distant;
  distant.reserve(seen_by_first_read_.size());
  for (Solution& solution : seen_by_first_read_) distant.push_back(as_runner_up(std::move(solution)));
  add_rows(std::move(distant));
}

const SamplerReads::Read& SamplerReads::best() const {
  return *std::ranges::min_element(distinct, std::less<>(),
                                   [](const Read& read) { return read.solution.score(); });
}

void SamplerReads::take_reads(const Sampler& sampler, SolverSettings settings, const Observer& observer,
                              const Stop& stop) {
  const std::uint64_t seed = settings.seed;
  for (const std::int64_t start : start_of_read_) {
    if (!distinct.empty() && stop.requested()) break;
    settings.seed = Random::derive(seed, distinct.size());
    settings.start = start >= 0 ? std::optional(starts_.at(start)) : std::nullopt;
    Options options = options_of(settings, sampler, observer, stop);
    options.data().keeps_thread_pool = true;
    const Outcome handle = solve_or_throw(problem_of(file_), options);
    RunResult& outcome = handle.data().result;
    if (outcome.reason == StopReason::out_of_memory) throw std::bad_alloc();
    for (const std::string& warning : outcome.ledger.warnings) {
      if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
    if (distinct.empty()) seen_by_first_read_.assign(outcome.solutions.begin() + 1, outcome.solutions.end());
    place_of_row.push_back(static_cast<std::int64_t>(distinct.size()));
    distinct.push_back(
        {std::move(outcome.solutions.front()), outcome.found_by, outcome.reason, outcome.claim});
  }
}

SamplerReads::Read SamplerReads::as_runner_up(Solution solution) const {
  const Read& leader = best();
  BestBounds bounds;
  if (leader.claim.bound) bounds.offer({leader.claim.bound, leader.claim.proved_by});
  const Claim claim =
      solution.score() == leader.solution.score() ? leader.claim : claim_for(solution, bounds);
  return {std::move(solution), std::string(kRunnerUp), leader.reason, claim};
}

std::vector<SamplerReads::Read> SamplerReads::runners_up(std::size_t wanted) {
  const Read& leader = best();
  if (!leader.solution.is_feasible()) return {};
  Pool pool(wanted);
  std::set<std::pair<Bits, Point>> of_reads;
  for (const Read& read : distinct) {
    if (read.solution.is_feasible() && of_reads.insert(key_of(read.solution)).second)
      pool.offer(read.solution);
  }
  for (const Solution& seen : seen_by_first_read_) pool.offer(seen);
  offer_more(problem_, pool, random_, stop_);

  std::vector<Read> found;
  for (const Solution& member : pool.members()) {
    if (of_reads.contains(key_of(member))) continue;
    Solution solution = problem_.checked(member);
    if (solution.is_feasible()) found.push_back(as_runner_up(std::move(solution)));
  }
  return found;
}

void SamplerReads::spread_over_ties() {
  if (distinct.size() < 2 || stop_.requested()) return;
  const Score best_score = best().solution.score();
  std::set<std::pair<Bits, Point>> seen;
  std::vector<Read> ties;
  std::vector<std::size_t> repeating;
  for (std::size_t k = 0; k < distinct.size(); ++k) {
    if (distinct[k].solution.score() != best_score) continue;
    if (seen.insert(key_of(distinct[k].solution)).second) {
      ties.push_back(distinct[k]);
    } else if (start_of_read_[k] < 0) {
      repeating.push_back(k);
    }
  }
  if (repeating.empty()) return;
  std::vector<Read> others =
      runners_up(std::clamp(2 * distinct.size(), kFewestSolutionsForTies, kMostSolutionsForTies));
  std::erase_if(others, [&](const Read& read) { return read.solution.score() != best_score; });
  if (others.empty()) return;
  // The new ones come first, and then all take their turns.
  ties.insert(ties.begin(), others.begin(), others.end());
  for (std::size_t k = 0; k < repeating.size(); ++k) distinct[repeating[k]] = ties[k % ties.size()];
}

void SamplerReads::repeat_for_reads_without_time() {
  const StopReason reason = stop_.flagged() ? StopReason::interrupted : StopReason::timeout;
  // The last read that was taken may have been cut short, and is repeated only if it is the only one.
  const std::size_t taken = distinct.size();
  const std::size_t repeated = taken > 1 && distinct.back().reason == reason ? taken - 1 : taken;
  std::map<std::pair<bool, std::size_t>, std::int64_t> places;
  for (std::size_t read = taken; read < start_of_read_.size(); ++read) {
    const std::size_t earlier = (read - taken) % repeated;
    const std::int64_t start = start_of_read_[read];
    const bool keeps_start = start >= 0 && starts_.at(start).score() < distinct[earlier].solution.score();
    const auto [place, is_new] =
        places.try_emplace({keeps_start, keeps_start ? start : earlier}, distinct.size());
    if (is_new) {
      distinct.push_back(keeps_start ? Read{starts_[start], "start", {}, claim_for(starts_[start])}
                                     : distinct[earlier]);
      distinct.back().reason = reason;
    }
    place_of_row.push_back(place->second);
  }
}

void SamplerReads::add_rows(std::vector<Read> reads) {
  for (Read& read : reads) {
    place_of_row.push_back(static_cast<std::int64_t>(distinct.size()));
    distinct.push_back(std::move(read));
  }
  // A runner-up may even beat a read that was cut short.
  std::ranges::stable_sort(place_of_row, std::less<>(),
                           [&](std::int64_t place) { return distinct[place].solution.score(); });
}

}  // namespace kiln
