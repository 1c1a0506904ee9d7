#pragma once

#include <functional>
#include <memory>

#include "engine/runtime/random.hpp"
#include "engine/runtime/simd.hpp"
#include "engine/search/search.hpp"

namespace kiln {

// The cost of every single flip, kept up to date, and which flips are tabu. Starts at all zeros.
class MoveTable {
 public:
  virtual ~MoveTable() = default;

  [[nodiscard]] virtual const Bits& bits() const = 0;
  [[nodiscard]] virtual double cost(Variable v) const = 0;
  [[nodiscard]] virtual Work work_per_flip() const = 0;

  // Goes to `bits` with nothing tabu, and returns the work done.
  virtual Work reset(const Bits& bits) = 0;
  // Flips v and makes it tabu. Returns the cheapest flip that is not tabu; there must be one.
  virtual Variable flip(Variable v, Random& random) = 0;
  virtual void allow(Variable v) = 0;
};

using MoveTableFactory = std::function<std::unique_ptr<MoveTable>()>;

// Whole rows in the narrowest type that is exact; a flip is one vector pass.
MoveTableFactory dense_move_tables(const Qubo& qubo, SimdTarget target);
// A tournament tree; a flip touches only the neighbours.
MoveTableFactory sparse_move_tables(const Qubo& qubo);
// Whether a dense table can at least begin with fields of 16 bits, which is its fastest.
bool has_short_fields(const Qubo& qubo);
// Whichever of the two is faster.
MoveTableFactory move_tables(const Qubo& qubo);

}  // namespace kiln
