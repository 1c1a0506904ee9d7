#pragma once

#include "engine/decompose/samplers/sampler.hpp"

namespace kiln {

// The .qubo text of a problem.
std::string qubo_text(const Qubo& qubo);

// Runs a shell command on each subproblem, one at a time.
class CommandSampler final : public Sampler {
 public:
  CommandSampler(std::string command, std::size_t size, double timeout);

  [[nodiscard]] std::string name() const override { return "command"; }
  [[nodiscard]] std::size_t size_limit() const override { return size_; }
  [[nodiscard]] bool is_concurrent() const override { return false; }
  [[nodiscard]] Samples sample(const Subproblem& subproblem, const Stop& stop) const override;

 private:
  [[nodiscard]] std::string run(const std::string& input, const Stop& stop) const;
  [[noreturn]] void fail(const std::string& what) const;

  std::string command_;
  std::size_t size_;
  double timeout_;
};

}  // namespace kiln
