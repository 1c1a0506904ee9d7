#pragma once

#include <map>
#include <optional>

#include "engine/runtime/random.hpp"
#include "engine/transform/recover/findings.hpp"

// What the ways of finding one square have in common.
namespace kiln {

// A square with a pivot and this many variables explains too many couplers to be chance.
inline constexpr std::size_t kSmallestSureSquare = 6;

// How well a square fits the couplers among its variables.
struct Fit {
  struct Tally {
    std::size_t pairs = 0;
    std::size_t exact = 0;    // The square is all that the coupler holds.
    std::size_t lacking = 0;  // The coupler holds clearly less than the square needs.
    double needed = 0;        // Magnitudes: of the square's couplers, and of what they would leave.
    double left = 0;

    void add(double coupler, double wanted, double noise);
    [[nodiscard]] double share(std::size_t count) const {
      return static_cast<double>(count) / static_cast<double>(pairs);
    }
  };

  Tally total;
  std::vector<Tally> members;
};

// The residual as the ways of finding squares see it. They add the couplers that they look at to `effort`.
struct Examiner {
  // Two different positions below `count`: every pair in turn if they are few, else pairs at random.
  std::vector<std::pair<std::size_t, std::size_t>> sample_pairs(std::size_t count);
  // For some pairs of these variables, their coupler over the product of their coefficients; sorted.
  std::vector<double> sample_strengths(const Sum& sum);
  // On some pairs, and on all.
  Fit::Tally sample_fit(const Square& square);
  Fit fit(const Square& square);

  // The most common of sorted positive values, up to rounding; 0 if none is positive.
  [[nodiscard]] double mode(const std::vector<double>& sorted, std::size_t& votes) const;
  // The same if it has enough votes, else the median, rounded so that sums with it stay exact.
  [[nodiscard]] double typical(const std::vector<double>& sorted) const;
  [[nodiscard]] int squares_with_penalty(double penalty) const {
    const auto seen = penalties_seen.find(static_cast<float>(penalty));
    return seen != penalties_seen.end() ? seen->second : 0;
  }

  const Residual& residual;
  Random random{0};
  double effort = 0;
  std::map<float, int> penalties_seen{};  // How many squares of each have been found.
};

// The fewest variables that a square with v must have to mean anything.
std::size_t smallest_square_at(const Residual& residual, Variable v);
// Any clique of a conflict graph looks like "exactly one". But its members are in other cliques too, for
// which their rewards would have to pay as well. This counts the members whose rewards are too small for
// that.
std::size_t members_in_conflict_graph(const Square& square, const Qubo& qubo);

// Adds a variable to a sum, in its place.
void insert_sorted(Sum& sum, Summand summand);

// A pivot stands in one square and has no other coupler, so its couplers give the whole square. The lowest
// bit of a slack is the surest kind: its coefficient is 1, and its linear weight gives a whole target.
std::optional<Square> square_of_slack_bit(Examiner& examiner, Variable pivot);
// The same for unary slack whose bits each imply the next, as in a domain wall.
std::optional<Square> square_of_ordered_slack(Examiner& examiner, Variable pivot);
// The same for any pivot.
std::optional<Square> square_of_pivot(Examiner& examiner, Variable pivot);

// Where an objective lies on top of every variable's couplers, the square is whatever lies nearest.
std::optional<Square> square_under_objective(Examiner& examiner, Variable v);
// Where rows cross, as in an assignment, no variable is a pivot. Then the heaviest couplers of v form a few
// cliques; this is the square of the first.
std::optional<Square> square_of_clique(Examiner& examiner, Variable v);

}  // namespace kiln
