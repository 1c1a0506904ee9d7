#pragma once

#include "engine/qubo/temperature.hpp"
#include "engine/runtime/random.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// A first answer to a huge problem: short anneals of one solution, on the rows as they are, with each sweep
// split among the workers. It needs nothing prepared, and more workers make each run longer for its time.
// Parts that are swept at once see each other's old values, which is harmless since they are small.
class SplitAnnealing {
 public:
  // The problem and the stop must outlive this.
  SplitAnnealing(const Qubo& qubo, const Bits& start, std::size_t workers, std::uint64_t seed,
                 const Stop& stop);

  // How long the runs go on: until the searches would do better, or else, if there is no time to start them,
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

// Something decent to print, should the time end before a search has delivered. A huge problem gets split
// annealing, whose first run is a descent too, and any other a plain descent.
Role descent_role(const Views& views);
MethodFactory first_descent(const Views& views);
Role split_annealing_role(const Views& views);
MethodFactory split_annealing(Views& views);

}  // namespace kiln
