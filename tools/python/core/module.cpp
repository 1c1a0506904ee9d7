#include "tools/python/core/bindings.hpp"

namespace kiln {

std::optional<Bits> bits_from(const std::optional<Vector<std::uint8_t>>& bits) {
  if (!bits) return std::nullopt;
  return Bits(bits->data(), bits->data() + bits->size());
}

Qubo whole_qubo(const Model& model) { return {model.size(), model.data().problem.terms()}; }

namespace {

// Any other runtime_error becomes a RuntimeError, and bad_alloc a MemoryError.
void raise_value_errors(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
  } catch (const InputError& error) {
    PyErr_SetString(PyExc_ValueError, error.what());
  }
}

}  // namespace
}  // namespace kiln

// NOLINTNEXTLINE(performance-unnecessary-value-param): nanobind's own signature.
NB_MODULE(_core, module) {
  // A daemon thread or a kept traceback can hold objects until the interpreter is gone.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(kiln::raise_value_errors);
  // NOLINTNEXTLINE(bugprone-throw-keyword-missing, bugprone-unused-raii): it registers the type.
  nanobind::exception<kiln::UnboundedError>(module, "UnboundedError", PyExc_ValueError);
  module.attr("version") = KILN_VERSION;
  kiln::bind_models(module);
  kiln::bind_constrained_models(module);
  kiln::bind_solving(module);
  kiln::bind_model_files(module);
  kiln::bind_array_models(module);
  kiln::bind_conflicts(module);
  kiln::bind_sampling(module);
  kiln::bind_chips(module);
  kiln::bind_emulator(module);
  kiln::bind_semigroups(module);
}
