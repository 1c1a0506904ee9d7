#include "engine/model/structure/structure.hpp"

#include "engine/model/structure/assignment_matrix.hpp"
#include "engine/model/structure/conflicts.hpp"
#include "engine/model/structure/logical_rows.hpp"
#include "engine/model/structure/one_hot_groups.hpp"

namespace kiln {
namespace {

Bits covered_variables(const IntegerModel& model, const Structure& structure) {
  Bits is_covered(model.size());
  for (const auto& row : structure.matrix) {
    for (const Variable v : row) is_covered[v] = 1;
  }
  // The assignment's specialists leave all other variables as they are.
  const auto is_left = [&](Variable v) { return is_covered[v] == 0; };
  for (Variable v = 0; v < model.size() && !structure.matrix.empty(); ++v) {
    const auto others = model.quadratic_part().neighbours(v);
    if (is_left(v) && !std::all_of(others.begin(), others.end(), is_left)) return Bits(model.size());
  }
  // With unequal rewards, the general search is often the better one on conflicts.
  if (have_equal_rewards(structure.conflict_vertices, structure.packing)) {
    for (const Variable v : structure.conflict_vertices) {
      is_covered[v] = 1;
      for (const Variable other : structure.packing.neighbours(v)) is_covered[other] = 1;
    }
  }
  return is_covered;
}

}  // namespace

Structure::Structure(const IntegerModel& model, const Stop& stop) : rows(model, stop) {
  if (model.row_count() == 0) return;
  matrix = largest_assignment(model, rows);
  if (matrix.empty()) {
    choices = choices_of(model, rows);
    groups = one_hot_groups(model, rows);
    const Bits wanted = groups.empty() ? possible_conflict_vertices(model, rows) : Bits(model.size(), 1);
    stop.check();
    std::optional<Qubo> qubo;
    if (std::count(wanted.begin(), wanted.end(), 1) > 0) qubo = with_choices_as_couplers(model, rows, wanted);
    if (!qubo) groups.clear();
    packing = std::move(qubo).value_or(Qubo());
    conflict_vertices = vertices_in_conflict(packing);
  }

  is_mostly_logical = kiln::is_mostly_logical(model);
  is_puzzle = kiln::is_puzzle(model, rows);
  is_exact_cover = !model.has_hard_rows() && model.quadratic_part().total_magnitude() == 0 &&
                   2 * rows.count(RowKind::exactly_one) > model.row_count();

  const Bits is_covered = covered_variables(model, *this);
  covers_rows = true;
  for (std::uint32_t k = 0; k < model.row_count() && covers_rows; ++k) {
    for (const ModelTerm& term : model.row(k).terms) {
      for (const Variable v : model.factors(term)) covers_rows &= is_covered[v] != 0;
    }
  }
  covers_variables = model.size() > 0 && std::count(is_covered.begin(), is_covered.end(), 0) == 0;
}

}  // namespace kiln
