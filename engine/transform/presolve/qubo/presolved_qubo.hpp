#pragma once

#include <array>
#include <optional>
#include <vector>

#include "engine/qubo/enumeration.hpp"
#include "engine/qubo/qubo.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

inline constexpr Variable kMostFoldedDegree = 3;

// A variable taken out of the problem. It is set if its field, from a few that outlived it, is negative.
template <class Number>
struct Elimination {
  struct Link {
    Variable to;
    Number weight;
  };

  static Elimination fixing(Variable v, bool set) { return {v, set ? -1.0 : 1.0}; }

  Variable variable = 0;
  Number linear = 0;
  std::uint32_t degree = 0;
  std::array<Link, kMostFoldedDegree> links{};
};

// Brief is for the many small problems of a recombination.
enum class Thoroughness { brief, full };

// A smaller problem whose optima extend to optima of the original, which must outlive it. That holds as
// far as sums of the weights are exact in Number, which is double or Energy.
template <class Number>
class BasicPresolved {
 public:
  // Leaves the problem as it is.
  explicit BasicPresolved(const Qubo& original) : original_(&original) {}
  // Fixes dominated variables, folds those of low degree and solves components that are small or narrow. A
  // stop among the components leaves the rest of them in the reduced problem.
  BasicPresolved(const Qubo& original, const Stop& stop, Thoroughness thoroughness = Thoroughness::full);

  [[nodiscard]] const Qubo& reduced() const { return reduced_ ? *reduced_ : *original_; }
  [[nodiscard]] bool changed() const { return reduced_.has_value(); }
  [[nodiscard]] Bits back(const Bits& reduced_bits) const;
  [[nodiscard]] Bits forward(const Bits& original_bits) const;

 private:
  void solve_components(Thoroughness thoroughness, const Stop& stop);

  const Qubo* original_;
  std::optional<Qubo> reduced_;
  std::vector<Variable> survivors_;  // The original number of each variable of the reduced problem.
  std::vector<Elimination<Number>> eliminations_;
};

using Presolved = BasicPresolved<double>;

// An optimum, if presolve finishes the problem without rounding anything.
std::optional<Bits> optimum_by_exact_presolve(const Qubo& qubo, const Stop& stop);

}  // namespace kiln
