#pragma once

#include <array>

#include "engine/decompose/lns/neighbourhood_kinds.hpp"
#include "engine/decompose/lns/subproblem_solver.hpp"
#include "engine/exact/background_method.hpp"
#include "engine/transform/clamp/clamped_model.hpp"

namespace kiln {

// Adaptive large-neighbourhood search (Hendel, 2022), which is qbsolv's idea with exact subproblems: fix most
// variables of a good solution, the centre, and solve for the rest. Each kind of neighbourhood has a size
// that grows while its subproblems are solved within their work, and shrinks while they are not. Kinds get
// effort in proportion to what they have gained for it.
//
// While the centre is infeasible, a subproblem minimises the weighted violation of the rows instead, and rows
// that stay violated get heavier.
class LargeNeighbourhoodSearch final : public BackgroundMethod {
 public:
  LargeNeighbourhoodSearch(IntegerModel model, SearchSettings settings, MipSolver mip_solver,
                           std::uint64_t seed, const Stop& stop)
      : model_(std::move(model)),
        settings_(std::move(settings)),
        mip_solver_(std::move(mip_solver)),
        random_(seed),
        stop_(stop) {}

  Slice advance(const std::vector<Solution>& elite, Work work) override;

 private:
  struct KindRecord {
    double share = 0;  // See NeighbourhoodRequest. 0 before its first subproblem.
    double steps = 0;
    double gains = 0;         // The earlier ones count for less.
    double virtual_time = 0;  // Its work, each part divided by the share deserved then. The least goes next.

    void adapt_share(bool was_solved, bool was_easy);
  };

  KindRecord& record_of(NeighbourhoodKind kind) { return kinds_[static_cast<std::size_t>(kind)]; }
  void reset_kinds();
  void consider_as_centre(const Solution& best);
  void move_centre_to(Solution centre);
  [[nodiscard]] Work subproblem_work() const;
  Work try_a_neighbourhood(const std::vector<Solution>& elite);
  Work solve_relaxation();
  SubproblemResult repair(const ClampedModel& part, Work work);
  [[nodiscard]] double weighted_violation(const Values& values) const;
  void raise_weights_of_violated_rows();

  IntegerModel model_;
  SearchSettings settings_;
  MipSolver mip_solver_;
  Random random_;
  Stop stop_;
  std::optional<ConstraintGraph> graph_;
  std::array<KindRecord, kNeighbourhoodKinds> kinds_;
  RelaxedOptimum relaxed_;  // Empty until it has been solved.
  Solution rounded_relaxation_;
  Work relaxation_work_ = 0;
  Work fruitless_work_ = 0;

  Solution centre_;
  std::optional<Solution> best_;  // Of all that it has seen.
  bool has_news_ = false;
  std::vector<double> row_weights_;  // Of a unit of violation.
};

}  // namespace kiln
