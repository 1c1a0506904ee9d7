#pragma once

#include <memory>

#include "engine/decompose/samplers/sampler.hpp"

namespace kiln {

// Large subproblems solved exactly (Hamze and de Freitas, 2004; Selby, arXiv 1409.3934). Clamping a minority
// of the variables of a sparse problem leaves a narrow graph, which elimination solves in linear time.
class EliminationSampler final : public Sampler {
 public:
  // Larger subproblems would gain nothing more for each variable, and fall out of the cache.
  static constexpr std::size_t kDefaultSize = 8192;

  explicit EliminationSampler(std::size_t size = kDefaultSize) : size_(size) {}

  [[nodiscard]] std::string name() const override { return "elimination"; }
  [[nodiscard]] std::size_t size_limit() const override { return size_; }
  [[nodiscard]] Calls calls() const override { return Calls::as_earned; }
  [[nodiscard]] bool takes_whole(const Qubo& /*qubo*/) const override { return false; }
  [[nodiscard]] bool is_thermal() const override { return true; }

  Selection select(const Qubo& qubo, Frontier& frontier, std::uint64_t seed, const Stop& stop) const override;
  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& stop) const override;

 private:
  std::size_t size_;
};

// The sampler for a user who names neither one nor a size: elimination where it pays, else tabu search.
std::unique_ptr<Sampler> built_in_sampler(const Qubo& qubo, std::size_t tenure = 0);

}  // namespace kiln
