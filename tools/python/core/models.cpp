#include "engine/transform/recover/recovery.hpp"
#include "tools/python/core/bindings.hpp"
#include "tools/reports/explanation.hpp"

namespace kiln {
namespace {

Model model_from_arrays(std::size_t size, const Vector<std::int64_t>& rows,
                        const Vector<std::int64_t>& columns, const Vector<double>& weights, double offset) {
  if (rows.size() != weights.size() || columns.size() != weights.size())
    throw Error("the arrays differ in length");
  const nb::gil_scoped_release released;
  return Model::from_arrays(size, weights.size(), rows.data(), columns.data(), weights.data(), offset);
}

Model model_from_matrix(const nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>& matrix) {
  if (matrix.shape(0) != matrix.shape(1)) throw Error("the matrix is not square");
  const nb::gil_scoped_release released;
  return Model::from_matrix(matrix.shape(0), matrix.data());
}

std::string explain_model(const Model& model, bool maximise,
                          const std::optional<Vector<std::uint8_t>>& solution) {
  const std::optional<Bits> bits = bits_from(solution);
  std::string json;
  Call call;
  call.run([&] {
    QuboFile problem = model.data().problem;
    problem.offset += model.offset();
    if (maximise) problem.maximise();
    const Penalties recovered = recover_penalties(problem.qubo, call.stop());
    const std::vector<Constraint> constraints = constraints_of(recovered);
    std::optional<Verdict> verdict;
    if (bits) {
      verdict = judge(problem.qubo, recovered, constraints,
                      problem.qubo.evaluated(problem.gather(checked_bits(*bits, problem.size))), call.stop());
    }
    json = explanation_json({problem, recovered, constraints, verdict});
  });
  return json;
}

}  // namespace

void bind_models(nb::module_& module) {
  nb::class_<Model>(module, "Model").def_prop_ro("size", &Model::size);
  module.def("model_from_arrays", model_from_arrays);
  module.def("model_from_matrix", model_from_matrix);
  module.def("explain", explain_model, nb::arg("model"), nb::arg("maximise"), nb::arg("solution").none());
}

}  // namespace kiln
