#include "engine/search/special/structure.hpp"

#include <algorithm>
#include <map>

#include "engine/qubo/components.hpp"

namespace kiln {
namespace {

// So many pairs hinder single flips about as much as a variable in a row does.
constexpr std::size_t kPairsOfOneWall = 16;

Groups disjoint_groups(const Penalties& model) {
  if (!model.products.empty()) return {};
  Groups groups;
  Bits is_taken(model.objective.size());
  for (const RowPenalty& row : model.rows) {
    if (!row.is_choice() || row.slack.bits.size() > 1) return {};
    if (row.width != 0) continue;
    std::vector<Variable> members;
    for (const Sum* part : {&row.terms, &row.slack.bits}) {
      for (const Summand summand : *part) members.push_back(summand.variable);
    }
    for (const Variable v : members) {
      if (std::exchange(is_taken[v], 1) != 0) return {};
    }
    groups.push_back(std::move(members));
  }
  return groups;
}

using RowsOf = std::vector<std::vector<std::size_t>>;

// The matrix in which this row is a row, if there is one.
Groups matrix_with(std::size_t first, const Penalties& model, const RowsOf& rows_of) {
  const auto crossing = [&](Variable v, std::size_t row) {
    return rows_of[v][0] != row ? rows_of[v][0] : rows_of[v][1];
  };
  const auto is_line = [&](std::size_t row) {
    const Sum& terms = model.rows[row].terms;
    return model.rows[row].is_choice() && std::all_of(terms.begin(), terms.end(), [&](Summand s) {
             return rows_of[s.variable].size() == 2;
           });
  };
  if (!is_line(first)) return {};
  std::map<std::size_t, std::size_t> column_numbers;
  for (const Summand summand : model.rows[first].terms)
    column_numbers.emplace(crossing(summand.variable, first), column_numbers.size());
  const std::size_t width = model.rows[first].terms.size();
  const std::size_t first_column = column_numbers.begin()->first;
  const std::size_t height = model.rows[first_column].terms.size();
  const auto is_column = [&](const auto& entry) {
    return is_line(entry.first) && model.rows[entry.first].terms.size() == height;
  };
  if (column_numbers.size() != width || height > width ||
      !std::all_of(column_numbers.begin(), column_numbers.end(), is_column))
    return {};

  Groups matrix;
  for (const Summand in_first_column : model.rows[first_column].terms) {
    const std::size_t row = crossing(in_first_column.variable, first_column);
    if (!is_line(row) || model.rows[row].lower() != 1 || model.rows[row].terms.size() != width) return {};
    matrix.emplace_back(width, kNoVariable);
    for (const Summand summand : model.rows[row].terms) {
      const auto column = column_numbers.find(crossing(summand.variable, row));
      if (column == column_numbers.end() ||
          std::exchange(matrix.back()[column->second], summand.variable) != kNoVariable)
        return {};
    }
  }
  return matrix;
}

std::size_t cell_count(const Groups& matrix) {
  return matrix.empty() ? 0 : matrix.size() * matrix.front().size();
}

Groups largest_matrix(const Penalties& model) {
  RowsOf rows_of(model.objective.size());
  for (std::size_t k = 0; k < model.rows.size(); ++k) {
    for (const Summand summand : model.rows[k].terms) rows_of[summand.variable].push_back(k);
  }
  for (const ProductPenalty& product : model.products) {
    for (const Variable v : {product.result, product.left, product.right}) rows_of[v].clear();
  }
  Groups largest;
  for (std::size_t k = 0; k < model.rows.size(); ++k) {
    const std::size_t width = model.rows[k].terms.size();
    if (width < 2 || width * width <= cell_count(largest)) continue;
    if (Groups matrix = matrix_with(k, model, rows_of);
        matrix.size() > 1 && cell_count(matrix) > cell_count(largest))
      largest = std::move(matrix);
  }
  return largest;
}

// A connected component counts whole or not at all.
std::vector<Variable> vertices_in_conflict(const Qubo& qubo) {
  Bits has_other_couplers(qubo.size());
  for (Variable v = 0; v < qubo.size(); ++v) {
    for (const auto [to, weight] : qubo.row(v)) {
      if (weight > 0 && weight + std::max(qubo.linear(v), qubo.linear(to)) >= -qubo.rounding_noise())
        continue;
      has_other_couplers[v] = 1;
      break;
    }
  }
  if (std::find(has_other_couplers.begin(), has_other_couplers.end(), 0) == has_other_couplers.end())
    return {};
  const Blocks components = connected_components(qubo);
  std::vector<Variable> vertices;
  for (Variable c = 0; c < components.count(); ++c) {
    const auto members = components[c];
    if (members.size() < 2 ||
        std::any_of(members.begin(), members.end(), [&](Variable v) { return has_other_couplers[v] != 0; }))
      continue;
    std::copy_if(members.begin(), members.end(), std::back_inserter(vertices),
                 [&](Variable v) { return qubo.linear(v) < 0; });
  }
  std::sort(vertices.begin(), vertices.end());
  return vertices;
}

}  // namespace

Structure::Structure(const Qubo& qubo, const Penalties& model) {
  if (model.empty()) return;
  groups = disjoint_groups(model);
  matrix = largest_matrix(model);
  conflict_vertices = vertices_in_conflict(qubo);

  std::size_t walled_in = 2 * model.products.size() + model.pairs.size() / kPairsOfOneWall;
  for (const RowPenalty& row : model.rows) walled_in += row.terms.size() + row.slack.bits.size();
  is_mostly_plain = 2 * walled_in < qubo.size();

  Bits is_taken_care_of(qubo.size());
  for (const auto& row : matrix) {
    for (const Variable v : row) is_taken_care_of[v] = 1;
  }
  // With unequal rewards, the general search is often the better one on conflicts.
  const auto is_unlike_first = [&](Variable v) {
    return qubo.linear(v) != qubo.linear(conflict_vertices.front());
  };
  if (std::none_of(conflict_vertices.begin(), conflict_vertices.end(), is_unlike_first)) {
    for (const Variable v : conflict_vertices) is_taken_care_of[v] = 1;
  }
  const auto is_left = [&](Variable v) { return is_taken_care_of[v] == 0; };
  const auto reaches_out = [&](Variable v) {
    const auto others = model.objective.neighbours(v);
    return is_left(v) || (!matrix.empty() && cell_count(matrix) < qubo.size() &&
                          std::any_of(others.begin(), others.end(), is_left));
  };
  const auto row_is_left = [&](const RowPenalty& row) {
    return std::any_of(row.terms.begin(), row.terms.end(),
                       [&](Summand summand) { return reaches_out(summand.variable); });
  };
  is_covered = model.products.empty() && model.ancillas.empty() &&
               std::none_of(model.rows.begin(), model.rows.end(), row_is_left) &&
               std::none_of(model.pairs.begin(), model.pairs.end(), [&](const PairPenalty& pair) {
                 return is_left(pair.first) || is_left(pair.second);
               });
}

}  // namespace kiln
