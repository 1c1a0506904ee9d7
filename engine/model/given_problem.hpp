#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/model/mixed/mixed_model.hpp"

namespace kiln {

enum class Status {
  optimal,
  feasible,
  infeasible,  // It is proved that no solution is feasible.
  unknown,     // No feasible solution was found.
};

// As the report has it.
std::string_view name_of(Status status);

// A value that no feasible solution beats, if one is known. It is infinite if none is feasible.
using Bound = std::optional<Energy>;

// A bound, and what has shown it.
struct ProvedBound {
  Bound value{};
  std::string source{};
  // A bound from linear programming has its rounding charged against it, and so never quite reaches an
  // optimum with fractional costs. A solution that is within this of it counts as optimal.
  double tolerance = 0;
  // Whether it is an outside solver's word, within its tolerances. Any other bound is exact.
  bool rests_on_floating_point = false;
};

// The bounds that a run has been offered. Each is checked against the best solution before it is believed.
class BestBounds {
 public:
  void offer(ProvedBound bound);
  // A bound that a feasible solution beats shows a fault in its source.
  [[nodiscard]] std::vector<std::string> sources_refuted_by(const Solution& solution) const;
  // Drops the source's bound, and takes no more from it.
  void distrust(const std::string& source);

  // The highest of each source.
  [[nodiscard]] const std::vector<ProvedBound>& all() const { return bounds_; }
  [[nodiscard]] const std::vector<std::string>& refuted_sources() const { return refuted_sources_; }
  [[nodiscard]] bool is_refuted(std::string_view source) const {
    return std::ranges::find(refuted_sources_, source) != refuted_sources_.end();
  }

 private:
  std::vector<ProvedBound> bounds_;
  std::vector<std::string> refuted_sources_;
};

// What a run may say of its answer.
struct Claim {
  Status status = Status::unknown;
  Bound bound;                           // Never infinite; the status says that.
  std::string proved_by{};               // The source of the bound, or of the proof of infeasibility.
  bool rests_on_floating_point = false;  // As that bound does.

  [[nodiscard]] bool is_proof() const { return status == Status::optimal || status == Status::infeasible; }
  [[nodiscard]] bool needs_confirmation() const { return is_proof() && rests_on_floating_point; }
  // That of an optimum is rounded as its objective is. Any other is rounded down, so that it stays a bound.
  [[nodiscard]] std::optional<double> bound_as_double() const;
};

// What a solution and the highest of some bounds show between them. A bound that the solution beats is
// passed over, and the owner of the bounds must report it; see SharedState.
Claim claim_for(const Solution& best, const BestBounds& bounds = {});

// The problem as the user gave it, which is a QUBO or a model. Every solution that leaves the engine has been
// evaluated here, whatever transformation or search it came from. The problem must outlive this.
class GivenProblem {
 public:
  GivenProblem(const Qubo& qubo) : qubo_(&qubo) {}             // NOLINT(google-explicit-constructor): a view
  GivenProblem(const IntegerModel& model) : model_(&model) {}  // NOLINT(google-explicit-constructor): a view
  GivenProblem(const MixedModel& mixed) : mixed_(&mixed) {}    // NOLINT(google-explicit-constructor): a view

  // Two of these are null.
  [[nodiscard]] const Qubo* qubo() const { return qubo_; }
  [[nodiscard]] const IntegerModel* model() const { return model_; }
  [[nodiscard]] const MixedModel* mixed() const { return mixed_; }
  [[nodiscard]] Variable size() const {
    return qubo_ != nullptr ? qubo_->size() : model_ != nullptr ? model_->size() : mixed_->size();
  }
  // For code that treats all three alike. The problem must outlive the result.
  [[nodiscard]] MixedModel as_mixed() const;

  // Reads only the bits, the values or the point, and works out the rest afresh. Throws InputError if a value
  // is not in its domain.
  [[nodiscard]] Solution checked(Solution solution) const;
  // The same for a point, which for a QUBO must hold only 0 and 1.
  [[nodiscard]] Solution checked_at(Point point) const;
  // Each variable at its value nearest to 0.
  [[nodiscard]] Solution default_solution() const;

 private:
  const Qubo* qubo_ = nullptr;
  const IntegerModel* model_ = nullptr;
  const MixedModel* mixed_ = nullptr;
};

}  // namespace kiln
