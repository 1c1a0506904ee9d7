#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "tools/library/support.hpp"
#include "tools/python/core/call.hpp"

// kiln_qubo._core, which is private to the package. It knows variables and qubits by number; labels, dimod
// and the checks of arguments are on the Python side.
namespace kiln {

template <class Value>
using Vector = nb::ndarray<const Value, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
template <class Value>
using Matrix = nb::ndarray<const Value, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
template <class Value>
using Rows = nb::ndarray<nb::numpy, Value, nb::ndim<2>>;
using BitRows = Rows<std::uint8_t>;

// With the GIL.
template <class Value>
Rows<Value> numpy_rows(const std::vector<std::vector<Value>>& rows, std::size_t columns) {
  auto all = std::make_unique<std::vector<Value>>();
  all->reserve(rows.size() * columns + 1);
  for (const std::vector<Value>& row : rows)
    all->insert(all->end(), row.begin(), row.begin() + static_cast<std::ptrdiff_t>(columns));
  Value* data = all->data();
  const nb::capsule owner(all.release(),
                          [](void* values) noexcept { delete static_cast<std::vector<Value>*>(values); });
  return Rows<Value>(data, {rows.size(), columns}, owner);
}

std::optional<Bits> bits_from(const std::optional<Vector<std::uint8_t>>& bits);
// With all the model's variables, even those that have no weight.
Qubo whole_qubo(const Model& model);

void bind_models(nb::module_& module);
void bind_constrained_models(nb::module_& module);
void bind_array_models(nb::module_& module);
void bind_conflicts(nb::module_& module);
void bind_model_files(nb::module_& module);
void bind_solving(nb::module_& module);
void bind_sampling(nb::module_& module);
void bind_chips(nb::module_& module);
void bind_emulator(nb::module_& module);
void bind_semigroups(nb::module_& module);

}  // namespace kiln
