#pragma once

#include <optional>

#include "engine/model/row_forms.hpp"
#include "engine/runtime/stop.hpp"

namespace kiln {

// Sets of variables.
using Groups = std::vector<std::vector<Variable>>;

enum class RowKind : std::uint8_t { forbidden_pair, at_most_one, exactly_one, product_definition, other };

// What the detectors of the classic problems need to know of each row.
struct RowKinds {
  RowKinds(const IntegerModel& model, const Stop& stop);

  [[nodiscard]] std::size_t count(RowKind kind) const { return std::count(of.begin(), of.end(), kind); }
  [[nodiscard]] bool is_choice(std::uint32_t row) const {
    return of[row] == RowKind::at_most_one || of[row] == RowKind::exactly_one;
  }
  [[nodiscard]] std::size_t longer_than_pairs() const {
    return of.size() - count(RowKind::forbidden_pair) - count(RowKind::product_definition);
  }
  // What a specialist charges for a violation.
  [[nodiscard]] double penalty_for(const RowLimits& row, double violation) const {
    return violation == 0 ? 0
           : row.is_hard  ? hard_penalty * std::max(violation, 1.0)
                          : row.cost_of(violation);
  }

  std::vector<RowKind> of;
  double hard_penalty;
};

// Whether it is a soft equation that costs its square, and that any two of its bits overshoot. Recovery can
// read a clique of conflicts so, when some of the conflicts are heavier than the others.
bool is_weighted_choice(const IntegerModel& model, const Row& row);

// The objective's quadratic part plus the penalties of forbidden pairs and choices, as a QUBO over the
// model's variables. These rows need no slack. Only the `wanted` variables get terms, and they must share no
// row and no coupler with the others. Nothing if the choices are too long to write out.
std::optional<Qubo> with_choices_as_couplers(const IntegerModel& model, const RowKinds& kinds,
                                             const Bits& wanted);

}  // namespace kiln
