#include "engine/search/special/tour/tour.hpp"

#include <algorithm>

namespace kiln {
namespace {

// With fewer cities, swaps reach every tour as well.
constexpr Variable kFewestCities = 5;
// Distances this close, relatively, differ by rounding.
constexpr double kSameDistance = 1e-9;
// The share of an objective's weights that may differ from those of a tour.
constexpr double kMostStrayWeights = 0.05;

bool nearly_equal(double a, double b) {
  return std::abs(a - b) <= kSameDistance * (std::abs(a) + std::abs(b));
}

// The rows in the order in which couplers link them, if they form one path or one cycle. It takes as many
// couplers to link two rows as a row has variables.
Groups chain_rows(const Groups& rows, const Qubo& objective, bool& is_path) {
  std::vector<Variable> row_of(objective.size(), static_cast<Variable>(rows.size()));
  for (Variable r = 0; r < rows.size(); ++r) {
    for (const Variable v : rows[r]) row_of[v] = r;
  }
  Groups linked(rows.size());
  for (Variable r = 0; r < rows.size(); ++r) {
    std::vector<std::size_t> couplers(rows.size() + 1);
    for (const Variable v : rows[r]) {
      for (const Variable to : objective.neighbours(v)) ++couplers[row_of[to]];
    }
    for (Variable other = 0; other < rows.size(); ++other) {
      if (couplers[other] >= rows.size()) linked[r].push_back(other);
    }
    if (linked[r].size() > 2) return {};
  }
  const auto end =
      std::find_if(linked.begin(), linked.end(), [](const auto& others) { return others.size() < 2; });
  is_path = end != linked.end();
  Groups chain;
  Bits visited(rows.size());
  for (auto row = static_cast<Variable>(is_path ? end - linked.begin() : 0); visited[row] == 0;) {
    visited[row] = 1;
    chain.push_back(rows[row]);
    for (const Variable other : linked[row]) {
      if (visited[other] == 0) row = other;
    }
  }
  return chain.size() == rows.size() ? chain : Groups();
}

// Counts the values that differ from it.
double median_of(std::vector<double>& values, std::size_t& strays) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  const double median = *middle;
  strays +=
      std::count_if(values.begin(), values.end(), [&](double value) { return !nearly_equal(value, median); });
  return median;
}

std::optional<Tour> tour_along(const Groups& rows, const Qubo& objective) {
  Tour tour;
  tour.cells = chain_rows(rows, objective, tour.has_depot);
  const Variable n = tour.cities();
  if (n < kFewestCities) return std::nullopt;
  const Groups& cells = tour.cells;
  tour.distance.assign(n + 1, std::vector<double>(n + 1));
  const Variable ends = tour.has_depot ? 1 : 0;
  std::size_t strays = 0;
  std::size_t explained = 0;
  std::size_t coupler_ends = 0;
  std::vector<double> values;
  for (Variable a = 0; a < n; ++a) {
    values.clear();
    for (Variable p = ends; p < n - ends; ++p) values.push_back(objective.linear(cells[p][a]));
    const double usual = median_of(values, strays);
    tour.distance[n][a] = ends * (objective.linear(cells[0][a]) - usual);
    tour.distance[a][n] = ends * (objective.linear(cells[n - 1][a]) - usual);
    for (Variable b = 0; b < n; ++b) {
      values.clear();
      for (Variable p = 0; p < n - ends; ++p)
        values.push_back(objective.coupler(cells[p][a], cells[(p + 1) % n][b]));
      explained += values.size() - std::count(values.begin(), values.end(), 0.0);
      tour.distance[a][b] = median_of(values, strays);
      coupler_ends += objective.degree(cells[a][b]);
    }
  }
  strays += coupler_ends - 2 * explained;
  if (static_cast<double>(strays) > kMostStrayWeights * static_cast<double>(explained)) return std::nullopt;
  tour.is_exact = strays == 0;
  for (Variable a = 0; a <= n; ++a) {
    for (Variable b = 0; b < a; ++b) tour.symmetric &= nearly_equal(tour.distance[a][b], tour.distance[b][a]);
  }
  return tour;
}

}  // namespace

std::optional<Tour> as_tour(const Groups& matrix, const Qubo& objective) {
  if (matrix.empty() || matrix.size() != matrix.front().size()) return std::nullopt;
  if (std::optional<Tour> tour = tour_along(matrix, objective)) return tour;
  Groups columns = matrix;
  for (std::size_t r = 0; r < matrix.size(); ++r) {
    for (std::size_t c = 0; c < matrix.size(); ++c) columns[c][r] = matrix[r][c];
  }
  return tour_along(columns, objective);
}

}  // namespace kiln
