#pragma once

#include <mutex>

#include "engine/transform/recover/recovery_error.hpp"
#include "engine/transform/transformation.hpp"

// The models that the penalties in some weights lead to.
namespace kiln {

// A QUBO as its RecoveredModel. That is exact but for what RecoveryError charges against a bound.
class RecoveredQubo : public ExactTransformation {
 public:
  // `whole` is the same QUBO, perhaps scaled to whole weights. Both must outlive this.
  RecoveredQubo(const Qubo& qubo, const Qubo& whole, std::shared_ptr<const Penalties> penalties,
                Purpose purpose, const Stop& stop);

  [[nodiscard]] const IntegerModel& model() const { return recovered_.model; }
  [[nodiscard]] bool can_bound_qubo() const { return recovered_.can_bound_qubo; }
  [[nodiscard]] Values forward(const Bits& bits) const { return recovered_.encoding.decode(bits); }
  [[nodiscard]] Bits encode(const Values& values) const { return recovered_.encoding.encode(values); }
  // A descent on the QUBO's own weights takes what a weak penalty allows, and sets what the model leaves out.
  [[nodiscard]] Bits back(const Values& values) const;
  // The first call compares the model with the QUBO, which takes a while.
  [[nodiscard]] ProvedBound bound_back(ProvedBound bound, const Stop& stop) const;

 private:
  const Qubo& qubo_;
  const Qubo& whole_;
  std::shared_ptr<const Penalties> penalties_;
  RecoveredModel recovered_;
  Stop stop_;
  mutable std::mutex mutex_;
  mutable std::optional<RecoveryError> error_;
};

// A model of bits, with the penalties in its objective as further, soft rows. Nothing charges for what
// recovery has rounded or guessed, so it passes on solutions alone.
class RecoveredObjective : public RestrictingTransformation {
 public:
  // Nothing unless recovery is sure of some rows, and has kept every bit of the given rows as it is.
  static std::optional<RecoveredObjective> of(const IntegerModel& original, const Stop& stop);

  [[nodiscard]] const IntegerModel& model() const { return recovered_.model; }
  [[nodiscard]] Values forward(const Values& values) const;
  [[nodiscard]] Values back(const Values& values) const;

 private:
  explicit RecoveredObjective(RecoveredModel recovered) : recovered_(std::move(recovered)) {}

  RecoveredModel recovered_;
};

// A QUBO as a model in which nothing is recovered. It refers to the QUBO, which must outlive it.
struct ModelWithoutRows : ExactTransformation {
  explicit ModelWithoutRows(const Qubo& qubo);

  [[nodiscard]] static Values forward(const Bits& bits) { return {bits.begin(), bits.end()}; }
  [[nodiscard]] static Bits back(const Values& values) { return {values.begin(), values.end()}; }

  IntegerModel model;
};

}  // namespace kiln
