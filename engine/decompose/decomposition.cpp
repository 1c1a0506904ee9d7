#include "engine/decompose/decomposition.hpp"

#include "engine/decompose/model_decomposition.hpp"
#include "engine/decompose/qubo_decomposition.hpp"

namespace kiln {

Role Decomposer::role(const Views& views) const {
  const Qubo* const qubo = views.given().qubo();
  if ((qubo != nullptr ? qubo->size() : views.given().model()->size()) == 0) return Role::absent;
  if (settings.partition_only || sampler.calls() == Calls::every_pass) return Role::sampler_in_every_pass;
  if (sampler.calls() == Calls::at_least_once) return Role::chosen_sampler;
  if (qubo != nullptr) return sampler.takes_whole(*qubo) ? Role::absent : Role::built_in_sampler;
  return watcher || settings.has_limit() ? Role::chosen_sampler : Role::absent;
}

MethodFactory Decomposer::prepare(const Views& views) const {
  return [&views, own = *this](std::uint64_t seed) {
    return views.given().qubo() != nullptr ? qubo_decomposition(views, own, seed)
                                           : model_decomposition(views, own, seed);
  };
}

Delivery Decomposer::delivery_for(const PartitionStatistics& statistics,
                                  PartitionStatistics& reported) const {
  const PartitionStatistics before = std::exchange(reported, statistics);
  const HardwareUse& use = statistics.hardware;
  Delivery delivery{.source = sampler.name() + " sampler"};
  delivery.counters = {{{"subproblems", statistics.subproblems - before.subproblems},
                        {"subproblems_improved", statistics.improved - before.improved},
                        {"subproblem_variables", statistics.variables - before.variables},
                        {"chains_read", use.chains_read - before.hardware.chains_read},
                        {"chains_broken", use.chains_broken - before.hardware.chains_broken},
                        {"embedded_weights", use.weights - before.hardware.weights},
                        {"lost_weights", use.lost_weights - before.hardware.lost_weights}},
                       {{"max_subproblem_size", statistics.largest},
                        {"max_qubits", use.qubits},
                        {"max_chain_length", use.longest_chain}}};
  return delivery;
}

}  // namespace kiln
