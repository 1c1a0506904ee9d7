#include "tools/python/core/reads.hpp"

#include <map>

#include "engine/runtime/parallel.hpp"

namespace kiln {

SamplerReads::SamplerReads(GivenProblem problem, const Sampler& sampler, SolverSettings settings,
                           std::vector<Solution> starts, std::span<const std::int64_t> start_of_read,
                           const Stop& stop) {
  for (Solution& start : starts) start = problem.checked(std::move(start));
  const std::uint64_t seed = settings.seed;
  with_threads(settings.workers, [&] {
    for (const std::int64_t start : start_of_read) {
      if (!distinct.empty() && stop.requested()) break;
      settings.seed = Random::derive(seed, distinct.size());
      settings.start = start >= 0 ? std::optional(starts.at(start)) : std::nullopt;
      Outcome outcome = minimise(problem, sampler, settings, {}, stop);
      if (outcome.reason == StopReason::out_of_memory) throw std::bad_alloc();
      place_of_read.push_back(static_cast<std::int64_t>(distinct.size()));
      distinct.push_back(
          {std::move(outcome.solutions.front()), outcome.found_by, outcome.reason, outcome.claim});
    }
  });

  // The last read that was taken may have been cut short, and is repeated only if it is the only one.
  const std::size_t taken = distinct.size();
  const std::size_t repeated = taken > 1 && distinct.back().reason == StopReason::timeout ? taken - 1 : taken;
  std::map<std::pair<bool, std::size_t>, std::int64_t> places;
  for (std::size_t read = taken; read < start_of_read.size(); ++read) {
    const std::size_t earlier = (read - taken) % repeated;
    const std::int64_t start = start_of_read[read];
    const bool keeps_start = start >= 0 && starts.at(start).score() < distinct[earlier].solution.score();
    const auto [place, is_new] =
        places.try_emplace({keeps_start, keeps_start ? start : earlier}, distinct.size());
    if (is_new) {
      distinct.push_back(keeps_start ? Read{starts[start], "start", {}, claim_for(starts[start])}
                                     : distinct[earlier]);
      distinct.back().reason = StopReason::timeout;
    }
    place_of_read.push_back(place->second);
  }
}

}  // namespace kiln
