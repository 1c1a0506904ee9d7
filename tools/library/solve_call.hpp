#pragma once

#include "tools/library/handles.hpp"
#include "tools/library/support.hpp"

namespace kiln {

// The sampler that the options ask for, to suit this problem. The options must outlive it.
std::unique_ptr<Sampler> sampler_for(const Qubo& qubo, const SolveOptions& options);

// One call of solve_fully, which wraps solve(). The engine minimises, and knows no offset. Kiln's own callers
// may change the settings, the sampler and the observer before it runs.
class SolveCall {
 public:
  // Both must outlive this.
  SolveCall(const Model& model, const SolveOptions& options);
  SolveCall(const SolveCall&) = delete;
  SolveCall& operator=(const SolveCall&) = delete;

  // To be minimised.
  [[nodiscard]] const QuboFile& problem() const { return negated_ ? *negated_ : given_; }
  // From the engine's energies to the caller's.
  [[nodiscard]] EnergyScale scale() const { return {sign(), sign() * offset_}; }
  [[nodiscard]] double shown(Energy energy) const { return scale().shown(energy).value(); }

  Outcome run();

  SolverSettings settings;
  std::optional<Point> partial_start;  // See completed_start.
  std::unique_ptr<Sampler> sampler;
  Observer observer;

 private:
  [[nodiscard]] double sign() const { return options_.maximise ? -1 : 1; }

  const SolveOptions& options_;
  const QuboFile& given_;
  double offset_;
  Stop stop_;
  std::optional<QuboFile> negated_;
};

}  // namespace kiln
