#pragma once

#include "engine/search/model/state/compiled_model.hpp"

namespace kiln {

// Prices the products in rows and in the objective incrementally. While the other variables stand still, a
// product is linear in each of its plain factors. So each nonlinear entry has a slope, which serves as a
// linear entry's coefficient does, and changes only when another factor of one of its products has moved.
// Powers of the entry's own variable, which are few, are worked out each time.
class ProductSlopes {
 public:
  // Both must outlive this. The values are read at each call.
  ProductSlopes(const CompiledModel& model, const Values& values) : model_(model), values_(values) {
    refresh();
  }

  // What the entry's row gains if its variable goes to this value. With `is_stale`, other variables have
  // moved without a call of `update`, so the slope is summed afresh.
  [[nodiscard]] double change(std::uint32_t entry, std::int64_t value, bool is_stale);
  // Call it just before the variable takes this value.
  void update(Variable v, std::int64_t value);
  void refresh();
  // The sum of all the products, added to the activities of their rows.
  void add_to(std::vector<Energy>& activities) const;

  // How many factors were looked at since the last call.
  std::size_t take_effort() { return std::exchange(effort_, 0); }

 private:
  // The product without the factor of one variable.
  [[nodiscard]] double cofactor(const CompiledModel::Product& product, Variable left_out) const;
  // Calls visit(product, the entry of its first factor) once for each product.
  template <class Visit>
  void for_each_product(Visit visit) const;
  double fresh_slope(std::uint32_t entry);
  void update_other_factors(const CompiledModel::Product& product, Variable v, double change);

  const CompiledModel& model_;
  const Values& values_;
  std::vector<double> slopes_;  // For each entry; empty without products.
  std::size_t effort_ = 0;
};

}  // namespace kiln
