#pragma once

#include "formats/models/model_collector.hpp"

namespace kiln {

// The symmetric matrix Q of an MPS file, whose objective has half of x'Qx. QMATRIX lists all of it, and
// QUADOBJ one triangle. But Pyomo lists all of it under QUADOBJ, so the entries must be seen before they are
// believed.
class ObjectiveMatrix {
 public:
  void add(Variable i, Variable j, Energy value) { entries_.push_back({i, j, value}); }
  // Fails if the entries are neither a triangle nor symmetric. Leaves this empty.
  void move_to(ModelCollector& collector, bool is_called_triangle, const ModelReading& reading);

 private:
  std::vector<Term> entries_;
};

}  // namespace kiln
