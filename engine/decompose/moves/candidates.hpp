#pragma once

#include <array>

#include "engine/decompose/moves/routes.hpp"

namespace kiln::moves {

enum class MoveKind { ejection_chain, reversal, relocation };

// How many of the moves that are drawn are of each kind. That follows what each kind has gained lately.
class KindShares {
 public:
  explicit KindShares(bool has_routes) : kinds_(has_routes ? gains_.size() : 1) {}

  [[nodiscard]] MoveKind draw(Random& random) const;
  void note_gain(MoveKind kind) { ++gains_[static_cast<int>(kind)]; }
  // Call this after each subproblem.
  void age();

 private:
  std::array<double, 3> gains_{};
  std::size_t kinds_;
};

// The moves from which those of one subproblem are chosen.
struct Candidates {
  struct Candidate {
    Move move;
    MoveKind kind;
    double cost;  // If it is made alone.
    double noise = 0;
  };

  // Draws several for each bit of the subproblem. Those that cost far more than is usual are left out, unless
  // there are no others.
  Candidates(MoveState& state, const Routes& routes, const KindShares& shares, std::size_t bits,
             Random& random, const Stop& stop);

  [[nodiscard]] double share_of_ties() const;
  // Adds the noise at which about `uphill_moves` of them look like gains, and puts the cheapest first. With
  // logistic noise, the optimum of a subproblem is much like a thermal draw (Papandreou and Yuille, 2011).
  void rank(double uphill_moves, Random& random);

  std::vector<Candidate> all;
  double typical_change = 0;  // Of the objective, without the rows.
  double largest_weight = 0;  // That is still of the same scale.
  Work work = 0;
};

}  // namespace kiln::moves
