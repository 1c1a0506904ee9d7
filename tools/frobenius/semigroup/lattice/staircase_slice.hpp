#pragma once

#include <cstdint>
#include <vector>

#include "tools/frobenius/semigroup/lattice/groebner_basis.hpp"

// The standard monomials are those that no vector of a Gröbner basis divides. They form a staircase, with one
// point for each Apéry element, which is cut into boxes by the pivots of Bigatti and Roune.
namespace kiln {

// The position of an exponent among those that the basis has in a coordinate. Only their order decides how
// the staircase is cut, so the size of the numbers costs nothing.
using Rank = Integer;

// The basis's monomials in ranks. The modulus's coordinate is left out, so coordinate j is generator j + 1.
struct RankedMonomials {
  explicit RankedMonomials(const GroebnerBasis& basis);

  std::vector<BigVector> exponents;          // For each coordinate, rising from 0.
  std::vector<std::vector<Rank>> monomials;  // In the order of the basis.
};

// The standard monomials in a box, from `low` up to but not including `high`. There is always one.
class StaircaseSlice {
 public:
  StaircaseSlice() = default;
  // The whole staircase.
  explicit StaircaseSlice(const RankedMonomials& ranked);

  [[nodiscard]] const std::vector<Rank>& low() const { return low_; }
  [[nodiscard]] const std::vector<Rank>& high() const { return high_; }
  // How many monomials cut a corner off the box. With none, all of the box is standard.
  [[nodiscard]] std::size_t cuts() const { return cuts_.size(); }

  // Keeps the lower part, and gives the upper. There must be a cut.
  void split(StaircaseSlice& upper);
  // Drops the points below this rank, which must be between low and high.
  void raise_low(std::size_t j, Rank rank);

 private:
  using Coordinates = std::uint64_t;
  // A monomial that divides the top corner of the box. It is above `low` in at least two coordinates.
  struct Cut {
    const Rank* ranks;
    Coordinates above;
  };

  [[nodiscard]] std::size_t pivot_coordinate() const;
  void drop_cuts_outside(Coordinates lowered);

  std::vector<Rank> low_;
  std::vector<Rank> high_;
  std::vector<Cut> cuts_;
};

}  // namespace kiln
