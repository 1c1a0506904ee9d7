#pragma once

#include <string>
#include <vector>

#include "engine/model/given_problem.hpp"
#include "formats/problems/problem.hpp"

namespace kiln {

// A model as a file gives it. The variables are in the file's order, and have its names.
struct ModelFile {
  IntegerModel model;  // To be minimised. Of a mixed model, these are only its polynomials.
  bool was_maximised = false;
  // For the constraints as MixedModel numbers them. Each list may end before those do, and a name may be
  // empty.
  std::vector<std::string> row_names{};
  std::vector<std::size_t> row_lines{};
  // The real variables that only stood for the range of a row. The model lacks them, but solution files do
  // not.
  std::vector<std::string> range_variables{};
  std::optional<MixedModel> mixed{};  // Only if it has reals or logical constraints.

  [[nodiscard]] GivenProblem for_engine() const { return mixed ? GivenProblem(*mixed) : GivenProblem(model); }
  // For code that treats both kinds alike.
  [[nodiscard]] MixedModel as_mixed() const { return for_engine().as_mixed(); }
  [[nodiscard]] bool has_reals() const { return mixed && mixed->has_reals(); }
  [[nodiscard]] bool is_real(Variable v) const { return mixed && mixed->is_real(v); }
  // From the model's objective to the file's own.
  [[nodiscard]] EnergyScale objective() const { return {was_maximised ? -1.0 : 1.0, 0}; }
  [[nodiscard]] bool has_only_bits() const;
  [[nodiscard]] bool row_has_name(std::uint32_t row) const {
    return row < row_names.size() && !row_names[row].empty();
  }
  // For messages. A row without a name goes by the line on which it begins.
  [[nodiscard]] std::string row_name(std::uint32_t row) const;
  // The hard constraints that do not hold.
  [[nodiscard]] std::vector<std::uint32_t> broken_rows(const Point& point) const;
  // "a, b, c and 4 more", quoted.
  [[nodiscard]] std::string list_of_rows(const std::vector<std::uint32_t>& rows) const;
};

ModelFile model_file_of(MixedModel model, bool was_maximised);
// A QUBO as a model of bits without rows, whose objective is the file's own.
ModelFile model_file_of(const QuboFile& problem);

}  // namespace kiln
