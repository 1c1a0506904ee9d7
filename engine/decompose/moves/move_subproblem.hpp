#pragma once

#include <map>
#include <unordered_map>

#include "engine/decompose/moves/move_state.hpp"

namespace kiln::moves {

// Moves of which any subset can be made together, and the QUBO with a bit for each.
//
// The energy of every state of that QUBO is the change of the model's objective, plus the prices of the rows
// in priced_rows(). To keep it so, a move is refused if it would take a variable out of its domain together
// with others, or make the cost of a term or a row depend on three moves at once. It is also refused if it
// would break a hard row that is not priced together with others, or need a coupler out of scale.
class MoveSubproblem {
 public:
  // The state must outlive this, and keep no move meanwhile.
  MoveSubproblem(MoveState& state, double largest_coupler)
      : state_(state), largest_coupler_(largest_coupler) {}

  bool try_add(const Move& move);
  [[nodiscard]] const std::vector<Move>& moves() const { return moves_; }
  // Call this once, after the last move.
  void finish();

  // Of one move alone, without the prices.
  [[nodiscard]] double cost_of(Variable bit) const { return unpriced_.linear(bit); }
  // With these added to the linear weights.
  [[nodiscard]] Qubo qubo(std::span<const double> noise) const;
  // Those that some of the moves would violate, or that are violated now.
  [[nodiscard]] const std::vector<std::uint32_t>& priced_rows() const { return priced_rows_; }
  // Flips the bits that lessen the violation of the priced rows most cheaply, until no bit does. Returns the
  // change of the objective with the true costs of those rows.
  double repair(Bits& bits) const;
  // Adds the moves of these bits to the state's move in hand.
  void apply(const Bits& bits) const;

 private:
  // The moves that change a variable, or the activity of a row.
  struct Use {
    std::vector<std::pair<Variable, double>> changes;  // By bit.
    double lowest = 0;                                 // Of their sums.
    double highest = 0;

    void add(Variable bit, double change);
  };
  using Uses = std::unordered_map<std::uint32_t, Use>;

  [[nodiscard]] bool fits_domains(const Move& move) const;
  [[nodiscard]] bool fits_row(std::uint32_t row, double change) const;
  [[nodiscard]] bool is_parabola(std::uint32_t row, double lowest, double highest) const;
  [[nodiscard]] double coupler_in_row(std::uint32_t row, double first, double second) const;
  [[nodiscard]] std::vector<const ModelTerm*> higher_terms_of(const Move& move) const;
  void add_quadratic_couplers();
  void add_couplers_of_higher_terms();
  void add_row_couplers(std::uint32_t row, const Use& use);

  MoveState& state_;
  double largest_coupler_;
  std::vector<Move> moves_;
  Uses of_variables_;
  Uses of_rows_;
  std::map<const ModelTerm*, std::vector<Variable>> bits_in_higher_terms_;

  std::vector<Term> terms_;  // Without the prices.
  Qubo unpriced_;
  std::vector<std::uint32_t> priced_rows_;
};

}  // namespace kiln::moves
