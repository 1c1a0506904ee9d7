#include "engine/search/special/assignment/assignment.hpp"

#include <algorithm>

namespace kiln {

std::shared_ptr<const Qubo> assignment_objective(const Views& views) {
  const IntegerModel& model = views.model();
  const Qubo& objective = model.quadratic_part();
  const RowKinds& kinds = views.structure().rows;
  const Groups& cells = views.structure().matrix;
  std::vector<Variable> row_of(objective.size(), kNoVariable);
  std::vector<Variable> column_of = row_of;
  for (Variable row = 0; row < cells.size(); ++row) {
    for (Variable column = 0; column < cells[row].size(); ++column) {
      row_of[cells[row][column]] = row;
      column_of[cells[row][column]] = column;
    }
  }
  const auto is_inside = [&](Variable a, Variable b) {
    return a != b && row_of[a] != kNoVariable && (row_of[a] == row_of[b] || column_of[a] == column_of[b]);
  };
  bool needs_copy = kinds.count(RowKind::forbidden_pair) > 0;
  for (Variable v = 0; v < row_of.size() && !needs_copy; ++v) {
    const auto others = objective.neighbours(v);
    needs_copy =
        std::any_of(others.begin(), others.end(), [&](Variable other) { return is_inside(v, other); });
  }
  if (!needs_copy) return {std::shared_ptr<void>(), &objective};

  std::vector<Term> terms = objective.terms();
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    if (kinds.of[k] != RowKind::forbidden_pair) continue;
    const ForbiddenPair pair = *as_forbidden_pair(model, model.row(k));
    pair.add_penalty(kinds.penalty_for(model.row(k), pair.violation), terms);
  }
  std::erase_if(terms, [&](const Term& term) { return is_inside(term.i, term.j); });
  return std::make_shared<const Qubo>(row_of.size(), std::move(terms));
}

std::vector<Variable> nearest_permutation(const Groups& cells, const Bits& bits) {
  const std::size_t width = cells.front().size();
  std::vector<Variable> column_of(width, kNoVariable);
  Bits taken(width);
  for (std::size_t row = 0; row < cells.size(); ++row) {
    for (Variable column = 0; column < width && column_of[row] == kNoVariable; ++column) {
      if (bits[cells[row][column]] == 0 || taken[column] != 0) continue;
      column_of[row] = column;
      taken[column] = 1;
    }
  }
  Variable spare = 0;
  for (Variable& column : column_of) {
    if (column != kNoVariable) continue;
    while (taken[spare] != 0) ++spare;
    column = spare++;
  }
  return column_of;
}

Permutation::Permutation(const Groups& cells, const Qubo& objective, Random& random)
    : cells_(cells),
      objective_(objective),
      state_(objective, Bits(objective.size())),
      column_of_(random.permutation(cells.front().size())) {
  for (std::size_t row = 0; row < rows(); ++row) state_.flip(cell(row, row));
}

void Permutation::swap(std::size_t first, std::size_t second) {
  state_.flip(cell(first, first));
  state_.flip(cell(first, second));
  if (second < rows()) {
    state_.flip(cell(second, second));
    state_.flip(cell(second, first));
  }
  std::swap(column_of_[first], column_of_[second]);
}

void Permutation::go_near(const Bits& bits) {
  column_of_ = nearest_permutation(cells_, bits);
  Bits wanted = bits;
  for (std::size_t row = 0; row < rows(); ++row) {
    for (const Variable v : cells_[row]) wanted[v] = v == cell(row, row) ? 1 : 0;
  }
  for (Variable v = 0; v < wanted.size(); ++v) {
    if (wanted[v] != state_.bits()[v]) state_.flip(v);
  }
}

}  // namespace kiln
