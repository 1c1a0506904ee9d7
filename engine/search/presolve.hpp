#pragma once

#include <array>
#include <optional>
#include <vector>

#include "engine/model/qubo.hpp"
#include "engine/model/stop.hpp"
#include "engine/search/exact.hpp"

namespace kiln {

// A variable taken out of the problem. Its best value follows from up to three that outlived it.
struct Elimination {
  Variable variable = 0;
  double linear = 0;
  std::uint32_t degree = 0;
  std::array<Qubo::Link, 3> links{};
};

// A smaller problem whose optima extend to optima of the original, which must outlive it.
class Presolved {
 public:
  // Leaves the problem as it is.
  explicit Presolved(const Qubo& original) : original_(&original) {}
  // Fixes dominated variables, folds those of low degree and solves components up to a size.
  Presolved(const Qubo& original, const Stop& stop, Variable largest_enumerated = kLargestExactSize);

  [[nodiscard]] const Qubo& core() const { return core_ ? *core_ : *original_; }
  [[nodiscard]] bool changed() const { return core_.has_value(); }
  [[nodiscard]] Bits extend(const Bits& core_bits) const;
  [[nodiscard]] Bits restrict(const Bits& original_bits) const;

 private:
  void solve_small_components(Variable largest, const Stop& stop);

  const Qubo* original_;
  std::optional<Qubo> core_;
  std::vector<Variable> survivors_;  // The original number of each variable of the core.
  std::vector<Elimination> eliminations_;
};

}  // namespace kiln
