#include "formats/models/model_file.hpp"

#include <algorithm>

#include "engine/model/model_builder.hpp"
#include "formats/models/names.hpp"

namespace kiln {

bool ModelFile::has_only_bits() const {
  return std::all_of(model.domains().begin(), model.domains().end(),
                     [](const Domain& domain) { return domain.lower >= 0 && domain.upper <= 1; });
}

std::string ModelFile::row_name(std::uint32_t row) const {
  if (mixed && row >= mixed->first_semi_variable())
    return "bounds of " + model.name(row - mixed->first_semi_variable());
  if (row_has_name(row)) return row_names[row];
  return row < row_lines.size() ? "line " + std::to_string(row_lines[row]) : "row " + std::to_string(row + 1);
}

std::vector<std::uint32_t> ModelFile::broken_rows(const Point& point) const {
  const MixedModel whole = as_mixed();
  std::vector<std::uint32_t> broken;
  for (std::uint32_t k = 0; k < whole.constraint_count(); ++k) {
    if ((k >= model.row_count() || model.row(k).is_hard) && violation_of(whole, k, point) != 0)
      broken.push_back(k);
  }
  return broken;
}

std::string ModelFile::list_of_rows(const std::vector<std::uint32_t>& rows) const {
  return list_of_names(rows.size(), [&](std::size_t k) { return row_name(rows[k]); });
}

ModelFile model_file_of(MixedModel model, bool was_maximised) {
  ModelFile file{model.polynomials, was_maximised};
  if (!model.is_integer_model()) file.mixed = std::move(model);
  return file;
}

ModelFile model_file_of(const QuboFile& problem) {
  const EnergyScale scale = problem.objective();
  const double factor = std::abs(scale.factor);
  ModelBuilder builder;
  for (const Variable number : problem.numbers)
    builder.add_variable(Domain::binary(), "x" + std::to_string(number + problem.first_index));
  builder.add_to_objective(scale.offset.exactly_times(factor), {});
  for (const auto& [i, j, weight] : problem.qubo.terms())
    builder.add_to_objective(weight.exactly_times(factor), {i, j});
  return {std::move(builder).build(), scale.is_maximum()};
}

}  // namespace kiln
