#include "engine/decompose/decomposition.hpp"

#include "engine/decompose/model_decomposition.hpp"
#include "engine/decompose/qubo_decomposition.hpp"

namespace kiln {

std::unique_ptr<Decomposition> decomposition_of(GivenProblem problem, const Sampler& sampler,
                                                const DecompositionSettings& settings,
                                                const SubproblemWatcher& watcher, std::size_t workers,
                                                std::uint64_t seed, const Stop& stop) {
  if (problem.qubo() != nullptr)
    return std::make_unique<QuboDecomposition>(*problem.qubo(), sampler, settings, watcher, workers, seed,
                                               stop);
  const bool is_wanted = sampler.calls() != Calls::as_earned || settings.partition_only || watcher ||
                         settings.most_subproblems != kNoSubproblemLimit;
  if (!is_wanted) return nullptr;
  return std::make_unique<ModelDecomposition>(*problem.model(), sampler, settings, watcher, seed, stop);
}

}  // namespace kiln
