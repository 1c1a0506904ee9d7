#pragma once

#include "engine/search/qubo/annealing/lanes/lanes.hpp"
#include "engine/search/qubo/annealing/temperatures.hpp"

namespace kiln {

struct AnnealingTables {
  AnnealingTables(const Qubo& qubo, const Stop& stop) : model(qubo, stop), temperatures(qubo, stop) {}
  LaneModel model;
  AnnealingTemperatures temperatures;
};

// The replicas of one annealing run on their way down. The caller sets the pace.
class LaneRun {
 public:
  struct Start {
    const Bits* parent = nullptr;  // Of all replicas; without one they are random.
    double progress = 0;
    bool resamples = false;
    std::size_t batches = 1;
  };

  // The tables must outlive this.
  LaneRun(const AnnealingTables& tables, std::uint64_t seed) : tables_(tables), lanes_(tables.model, seed) {}

  void begin(const Start& start);
  // Sweeps for a while at the temperature of this point in a run of this length, and returns the work done.
  Work cool(double progress, Work length);
  // Up to `most` distinct replicas, quenched and best first.
  std::vector<Bits> freeze(std::size_t most);

  // Since it began.
  [[nodiscard]] Work work() const { return work_; }

 private:
  const AnnealingTables& tables_;
  Lanes lanes_;
  Work work_ = 0;
  bool resamples_ = false;
  double resampled_at_ = 0;
  double sweeps_since_resampling_ = 0;
};

}  // namespace kiln
