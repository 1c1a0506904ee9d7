#pragma once

#include "engine/transform/recover/forms/squares/square.hpp"

// Even where many rows cross, most couplers belong to a single row. That row is then the coupler's two ends
// together with their common neighbours. This is the second reduction rule for covering a graph with cliques
// (Gramm, Guo, Hüffner and Niedermeier, 2009), here with signs, and with some room for an objective on top.
namespace kiln {

// Whether a coupler has this weight, but for a light objective.
inline bool is_same_weight(double magnitude, double weight) {
  constexpr double kLightShare = 0.02;
  return std::abs(magnitude - weight) <= kLightShare * weight;
}

class CliqueOfCoupler {
 public:
  explicit CliqueOfCoupler(Examiner& examiner)
      : examiner_(examiner), residual_(examiner.residual), place_of_(residual_.size(), kNoVariable) {}

  // The square of three or more variables, with coefficients of 1 and -1, that gives a and b their coupler.
  std::optional<Square> clique_of(Variable a, Variable b, double coupler);
  // The weight of the couplers that a clique explains exactly; 0 if it does not fit the residual.
  double worth_of(const Square& clique);

 private:
  // How the couplers among some members stand to a weight.
  struct Coupling {
    // For each member: the places of those to which it lacks the coupler, and of those to which that is too
    // weak.
    std::vector<std::vector<Variable>> lacking;
    std::vector<std::vector<Variable>> weak;
    std::size_t lacking_pairs = 0;
    std::size_t exact_pairs = 0;
  };

  Sum common_neighbours(Variable a, Variable b, double coupler);
  Coupling coupling_of(const Sum& members, double weight);
  Sum without_strangers(const Sum& members, double weight);
  double penalty_of(const Sum& members, double weight);

  Examiner& examiner_;
  const Residual& residual_;
  std::vector<Variable> place_of_;  // Among the members in hand.
};

}  // namespace kiln
