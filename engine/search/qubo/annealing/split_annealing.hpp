#pragma once

#include "engine/qubo/temperature.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// From this size on, the portfolio takes long enough to get going for a quicker answer to matter.
inline constexpr Variable kSmallestSplitAnnealed = 100'000;

// A first answer to a huge problem: short anneals of one solution, on the rows as they are, with each sweep
// split among the workers. It needs nothing prepared, and more workers make each run longer for its time.
// Parts that are swept at once see each other's old values, which is harmless since they are small.
class SplitAnnealing {
 public:
  // The problem and the stop must outlive this.
  SplitAnnealing(const Qubo& qubo, const Bits& start, std::size_t workers, std::uint64_t seed,
                 const Stop& stop);

  // How long the runs go on: until the portfolio would do better, or else, if there is no time to start it,
  // until the deadline.
  enum class Until { overtaken, deadline };
  // First a descent, then ever longer anneals, then nothing. A stop cuts the run in hand short.
  std::optional<Bits> next_run(Until until = Until::overtaken);

 private:
  [[nodiscard]] std::pair<Variable, Variable> part(std::size_t worker, std::size_t stage) const;
  void sweep(double temperature);
  void sweep_part(std::size_t worker, std::size_t stage, double temperature, std::uint64_t seed);
  void catch_up(std::size_t worker, std::size_t stage);
  const Bits& quenched(int sweeps);

  const Qubo& qubo_;
  const Stop& stop_;
  Random random_;
  std::vector<Bits> copies_;  // One for each worker.
  std::optional<TemperatureRange> range_;
  Work sweep_work_;  // For each worker, like the next.
  Work spent_ = 0;
  double sweeps_ = 0;  // Of the last anneal.
};

}  // namespace kiln
