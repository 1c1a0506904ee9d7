#pragma once

#include <vector>

#include "engine/transform/penalties.hpp"

namespace kiln {

// A variable's cost is its linear weight plus its couplers, each times the value assumed for the other bit.
// An objective may have small costs over bits, or over spins as a cut has, or over bits that have all been
// turned into their opposites, as some libraries do on the way to spins.
inline constexpr double kValuesOfOtherBits[] = {0, 0.5, 1};

double cost_of(const Qubo& objective, Variable v, double value_of_others);

// What is left of a QUBO while its penalties are taken away. A variable's couplers are copied only when they
// first change, so that looking at a problem without structure costs no memory.
class Residual {
 public:
  // The couplers of one variable, by rising neighbour. None is zero. A change to any of them ends its life.
  struct Links {
    std::span<const Variable> to;
    std::span<const double> weights;

    [[nodiscard]] std::size_t size() const { return to.size(); }
    // The position of the greatest magnitude; there must be one.
    [[nodiscard]] std::size_t heaviest() const;
  };

  explicit Residual(const Qubo& qubo);

  [[nodiscard]] const Qubo& original() const { return qubo_; }
  [[nodiscard]] Variable size() const { return qubo_.size(); }
  [[nodiscard]] double linear(Variable v) const { return linear_[v]; }
  // See kValuesOfOtherBits.
  [[nodiscard]] double cost(Variable v, double value_of_others) const;
  [[nodiscard]] Links links(Variable v) const;
  [[nodiscard]] double coupler(Variable a, Variable b) const;
  // In magnitude.
  [[nodiscard]] double largest_coupler(Variable v) const {
    return own_index_[v] == kNoVariable ? largest_original_[v] : own_[own_index_[v]].largest;
  }

  // A number of which all couplers are exact multiples; 0 if they have been rounded.
  [[nodiscard]] double unit() const { return unit_; }
  // Whether some weight is so large that what passes for its rounding could be the whole objective.
  [[nodiscard]] bool loses_whole_units() const;
  // How far rounding may have moved a coupler of v, and its linear weight.
  [[nodiscard]] double coupler_noise(Variable v) const;
  [[nodiscard]] double linear_noise(Variable v) const;
  // Whether v has no Ising field in the original, as throughout a max-cut problem.
  [[nodiscard]] bool is_symmetric(Variable v) const { return symmetric_[v] != 0; }
  // Whether its neighbours have none either.
  [[nodiscard]] bool is_in_max_cut(Variable v) const { return in_max_cut_[v] != 0; }

  // Adds factor * sum^2. The sum is by rising variable.
  void add_square(const Sum& sum, double factor);
  // Adds factor * sum.
  void add_linear(const Sum& sum, double factor);
  // Takes away the pairs' penalties, which must be all that their couplers hold.
  void remove(const std::vector<PairPenalty>& pairs);

  [[nodiscard]] Qubo as_qubo() const;

 private:
  struct OwnLinks {
    std::vector<Variable> to;
    std::vector<double> weights;
    double largest = 0;

    void measure();
  };

  OwnLinks& own(Variable v);
  void add_few(Variable v, const Sum& sum, double factor);
  void add_many(Variable v, const Sum& sum, double factor);
  [[nodiscard]] double without_noise(double weight, Variable a, Variable b) const;

  const Qubo& qubo_;
  double unit_;
  std::vector<double> linear_;
  std::vector<double> largest_original_;
  Bits symmetric_;
  Bits in_max_cut_;
  std::vector<Variable> own_index_;
  std::vector<OwnLinks> own_;
  OwnLinks scratch_;
};

}  // namespace kiln
