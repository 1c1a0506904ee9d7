#include "engine/model/structure/assignment_matrix.hpp"

#include <array>
#include <map>

namespace kiln {
namespace {

class AssignmentDetector {
 public:
  AssignmentDetector(const IntegerModel& model, const RowKinds& kinds)
      : model_(model), kinds_(kinds), choices_(model.size()) {
    const auto rule_out = [&](std::span<const ModelTerm> terms) {
      for (const ModelTerm& term : terms) {
        for (const Variable v : model.factors(term)) choices_[v].count = kTooMany;
      }
    };
    rule_out(model.higher_terms());
    for (std::uint32_t k = 0; k < model.row_count(); ++k) {
      if (!kinds.is_choice(k)) {
        if (kinds.of[k] != RowKind::forbidden_pair) rule_out(terms_of(k));
        continue;
      }
      for (const ModelTerm& term : terms_of(k)) {
        Choices& own = choices_[term.variable];
        if (own.count < own.rows.size()) own.rows[own.count] = k;
        own.count = std::min(own.count + 1, kTooMany);
      }
    }
  }

  // The assignment in which this choice is a row of the matrix, if there is one.
  [[nodiscard]] Groups matrix_with(std::uint32_t first) const {
    if (kinds_.of[first] != RowKind::exactly_one || !is_crossed_everywhere(first)) return {};
    std::map<std::uint32_t, std::size_t> column_numbers;
    for (const ModelTerm& term : terms_of(first))
      column_numbers.emplace(crossing(term.variable, first), column_numbers.size());
    const std::size_t width = terms_of(first).size();
    const std::uint32_t first_column = column_numbers.begin()->first;
    const std::size_t height = terms_of(first_column).size();
    const auto is_column = [&](const auto& entry) {
      return terms_of(entry.first).size() == height && is_crossed_everywhere(entry.first);
    };
    if (column_numbers.size() != width || height > width ||
        !std::all_of(column_numbers.begin(), column_numbers.end(), is_column))
      return {};

    Groups matrix;
    for (const ModelTerm& in_first_column : terms_of(first_column)) {
      const std::uint32_t row = crossing(in_first_column.variable, first_column);
      if (kinds_.of[row] != RowKind::exactly_one || terms_of(row).size() != width ||
          !is_crossed_everywhere(row))
        return {};
      matrix.emplace_back(width, kNoVariable);
      for (const ModelTerm& term : terms_of(row)) {
        const auto column = column_numbers.find(crossing(term.variable, row));
        if (column == column_numbers.end() ||
            std::exchange(matrix.back()[column->second], term.variable) != kNoVariable)
          return {};
      }
    }
    return matrix;
  }

 private:
  static constexpr std::uint32_t kTooMany = 3;

  // The choices that a variable is in.
  struct Choices {
    std::array<std::uint32_t, 2> rows{};
    std::uint32_t count = 0;
  };

  [[nodiscard]] std::span<const ModelTerm> terms_of(std::uint32_t row) const { return model_.row(row).terms; }
  [[nodiscard]] std::uint32_t crossing(Variable v, std::uint32_t row) const {
    return choices_[v].rows[choices_[v].rows[0] != row ? 0 : 1];
  }
  [[nodiscard]] bool is_crossed_everywhere(std::uint32_t row) const {
    const auto terms = terms_of(row);
    return std::all_of(terms.begin(), terms.end(),
                       [&](const ModelTerm& term) { return choices_[term.variable].count == 2; });
  }

  const IntegerModel& model_;
  const RowKinds& kinds_;
  std::vector<Choices> choices_;
};

std::size_t cell_count(const Groups& matrix) {
  return matrix.empty() ? 0 : matrix.size() * matrix.front().size();
}

}  // namespace

Groups largest_assignment(const IntegerModel& model, const RowKinds& kinds) {
  const AssignmentDetector detector(model, kinds);
  Groups largest;
  Bits is_in_largest(model.size());
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const auto terms = model.row(k).terms;
    if (!kinds.is_choice(k) || terms.size() < 2 || terms.size() * terms.size() <= cell_count(largest) ||
        is_in_largest[terms[0].variable] != 0)
      continue;
    Groups matrix = detector.matrix_with(k);
    if (matrix.size() < 2 || cell_count(matrix) <= cell_count(largest)) continue;
    largest = std::move(matrix);
    for (const auto& row : largest) is_in_largest[*std::min_element(row.begin(), row.end())] = 1;
  }
  return largest;
}

}  // namespace kiln
