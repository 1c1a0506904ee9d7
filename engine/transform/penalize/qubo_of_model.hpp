#pragma once

#include "engine/transform/clamp/clamped_model.hpp"
#include "engine/transform/linearize/linearized_model.hpp"
#include "engine/transform/penalize/penalize.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// Any model within finite domains as a QUBO: clamped, linearized, and then penalized with safe
// penalties. Unless a row had to be rounded, each optimum of the QUBO is one of the model within those
// domains. That holds for soft rows too if, like clauses, they can be violated by only one step.
class QuboOfModel : public RestrictingTransformation {
 public:
  struct Settings {
    std::optional<Energy>
        feasible_objective{};         // Of a solution within the domains. It makes penalties smaller.
    std::optional<double> penalty{};  // For all hard rows and products, in place of the safe ones.
    double rounding_steps = 1;        // See PenaltyChoices.
  };

  // Throws InputError if the QUBO would be too large.
  QuboOfModel(const IntegerModel& model, const std::vector<Domain>& domains, const Settings& settings,
              const Stop& stop);

  [[nodiscard]] const Qubo& qubo() const { return penalized_.qubo; }
  // A feasible solution's objective is its least energy plus this.
  [[nodiscard]] Energy constant() const { return penalized_.constant; }
  [[nodiscard]] Bits forward(const Values& values) const;
  [[nodiscard]] Values back(const Bits& bits) const;
  // A variable is the lower bound of its domain plus these.
  [[nodiscard]] Sum places_of(Variable v) const;

  // The bits are those of the variables, then those of products, and then slack.
  [[nodiscard]] std::size_t product_bits() const { return linearized_.products.size(); }
  [[nodiscard]] std::size_t slack_bits() const { return qubo().size() - linearized_.model.size(); }
  [[nodiscard]] const std::vector<std::uint32_t>& rounded_rows() const { return rounded_rows_; }
  // Of the hard rows and the products.
  [[nodiscard]] const std::vector<double>& penalties() const { return penalties_; }

 private:
  [[nodiscard]] std::vector<double> safe_penalties(std::optional<Energy> feasible_objective) const;

  ClampedModel clamped_;
  LinearizedModel linearized_;
  std::vector<std::uint32_t> rounded_rows_;
  std::vector<double> penalties_;
  PenalizedModel penalized_;
};

}  // namespace kiln
