#pragma once

#include "engine/exact/background_method.hpp"
#include "engine/exact/mip/mip_run.hpp"
#include "engine/transform/linearize/mip_of_model.hpp"
#include "engine/transform/recover/recovery_error.hpp"

namespace kiln {

// The whole model in the outside solver, for its bound above all. It starts from the best solution so far,
// and is told of better ones. A recovered model goes in with its rows soft, so its bound is one on the QUBO
// too.
class BranchAndCut final : public BackgroundMethod {
 public:
  // The QUBO behind a recovered model.
  struct Recovery {
    const Qubo& qubo;
    const Penalties& penalties;
    const RecoveredModel& recovered;
  };

  // What `recovery` refers to must outlive this.
  BranchAndCut(IntegerModel model, std::optional<Recovery> recovery, std::size_t most_products,
               std::uint64_t seed, const Stop& stop)
      : model_(std::move(model)),
        recovery_(recovery),
        most_products_(most_products),
        seed_(seed),
        stop_(stop) {}

  Slice advance(const std::vector<Solution>& elite, Work work) override;

  // Why it will prove nothing, as a sentence for the user. Empty if it may, or has not looked yet.
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }

 private:
  Slice begin(const Solution& best);
  [[nodiscard]] ProvedBound as_given(ProvedBound on_model, std::string source) const;

  IntegerModel model_;
  std::optional<Recovery> recovery_;
  std::size_t most_products_;
  std::uint64_t seed_;
  Stop stop_;
  std::optional<RecoveryError> recovery_error_;
  std::optional<MipOfModel> mip_;
  std::optional<MipRun> run_;
  std::optional<Energy> told_;  // The objective of the best solution that the solver was given.
  Work work_ = 0;
  std::string obstacle_;
};

}  // namespace kiln
