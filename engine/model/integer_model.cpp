#include "engine/model/integer_model.hpp"

#include <algorithm>

namespace kiln {

Energy RowLimits::violation_at(Energy activity) const {
  const Energy beyond = activity < lower ? lower - activity : activity > upper ? activity - upper : 0;
  return beyond > tolerance ? beyond : 0;
}

std::string IntegerModel::Data::name(Variable v) const {
  return v < names.size() && !names[v].empty() ? names[v] : std::to_string(v);
}

bool IntegerModel::has_hard_rows() const {
  return std::any_of(data_->limits.begin(), data_->limits.end(),
                     [](const RowLimits& limits) { return limits.is_hard; });
}

bool IntegerModel::has_soft_rows() const {
  return std::any_of(data_->limits.begin(), data_->limits.end(),
                     [](const RowLimits& limits) { return !limits.is_hard; });
}

std::size_t IntegerModel::product_count() const {
  return quadratic_part().coupler_count() +
         std::ranges::count_if(data_->terms, [](const ModelTerm& term) { return term.degree > 1; });
}

Values IntegerModel::default_values() const {
  Values values(size());
  for (Variable v = 0; v < size(); ++v) values[v] = domain(v).nearest(0);
  return values;
}

}  // namespace kiln
