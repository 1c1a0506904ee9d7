#pragma once

#include "engine/decompose/samplers/sampler.hpp"
#include "tools/python/core/call.hpp"

namespace kiln {

// Hands subproblems to a Python function as dwave_qbsolv did: each with exactly `size` variables of the
// problem. The function takes a dict from (i, j) to weight and a list of the present bits, and returns a list
// of bits.
class PythonSampler final : public Sampler {
 public:
  // The function and the call must outlive this.
  PythonSampler(nb::handle function, std::size_t size, Call& call)
      : function_(function), size_(size), call_(call) {}

  [[nodiscard]] std::string name() const override { return "python"; }
  [[nodiscard]] std::size_t size_limit() const override { return size_; }
  [[nodiscard]] bool is_concurrent() const override { return false; }
  [[nodiscard]] bool takes_blocks() const override { return false; }

  Selection select(const Qubo& qubo, Frontier& frontier, std::uint64_t seed, const Stop& stop) const override;
  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& stop) const override;

 private:
  nb::handle function_;
  std::size_t size_;
  Call& call_;
};

}  // namespace kiln
