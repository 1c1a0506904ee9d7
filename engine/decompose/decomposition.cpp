#include "engine/decompose/decomposition.hpp"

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

}  // namespace kiln
