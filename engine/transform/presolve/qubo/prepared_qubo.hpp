#pragma once

#include "engine/transform/maxcut/reduced_qubo.hpp"
#include "engine/transform/presolve/qubo/presolved_qubo.hpp"
#include "engine/transform/transformation.hpp"

namespace kiln {

// A QUBO made ready for its searches: in whole steps if its weights are decimals, and presolved. Both only
// guide, so a proof comes only with a shortcut.
class PreparedQubo : public RestrictingTransformation {
 public:
  // The reductions of the max-cut form only suit a QUBO without penalties.
  enum class Reductions { none, usual, also_of_max_cut };

  // The QUBO must outlive this.
  PreparedQubo(const Qubo& qubo, Reductions reductions, const Stop& stop);
  PreparedQubo(const PreparedQubo&) = delete;
  PreparedQubo& operator=(const PreparedQubo&) = delete;

  // With all the variables, and with those that presolve has left.
  [[nodiscard]] const Qubo& original() const { return whole_weights_ ? *whole_weights_ : qubo_; }
  [[nodiscard]] const Qubo& presolved() const {
    return cut_reduced_ ? cut_reduced_->qubo() : presolved_.reduced();
  }

  // What presolve found, if it left nothing to search.
  struct Shortcut {
    Solution solution;
    bool proved_optimal;
  };
  [[nodiscard]] const std::optional<Shortcut>& shortcut() const { return shortcut_; }

  // From all the variables to the presolved problem, and back.
  [[nodiscard]] Bits forward(const Bits& bits) const;
  [[nodiscard]] Bits back(const Bits& of_presolved) const;
  // Whether both leave the bits and their energy as they are.
  [[nodiscard]] bool is_unchanged() const { return &presolved() == &qubo_ && !qubo_.outgrows_doubles(); }

 private:
  void presolve();
  void reduce_max_cut_form();

  const Qubo& qubo_;
  Stop stop_;
  std::optional<Qubo> whole_weights_;
  Presolved presolved_;
  std::optional<maxcut::ReducedQubo> cut_reduced_;  // What follows on that.
  std::optional<Shortcut> shortcut_;
};

}  // namespace kiln
