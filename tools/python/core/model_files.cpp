#include <nanobind/stl/variant.h>

#include "engine/runtime/parallel.hpp"
#include "formats/models/written_model.hpp"
#include "formats/problems/format.hpp"
#include "tools/library/solve_call.hpp"
#include "tools/python/core/bindings.hpp"
#include "tools/python/core/progress.hpp"
#include "tools/python/core/request.hpp"
#include "tools/reports/run_report.hpp"

// Reading a file, which may hold a model, and kiln_qubo.solve on any model.
namespace kiln {
namespace {

// A QUBO comes with the JSON of its labels, and a model with its names. Then come the warnings.
using FileRead =
    std::tuple<std::variant<Model, ModelFile>, std::vector<std::string>, std::vector<std::string>>;

FileRead read_either(const nb::bytes& path, const std::string& format, bool maximise) {
  const std::string name(path.c_str(), path.size());
  const nb::gil_scoped_release released;
  ReadSettings settings;
  if (!format.empty()) settings.choose_format(format);
  TextInput input = TextInput::from_path(name);
  Warnings warnings;
  // The library maximises a QUBO itself, when it is solved.
  const bool is_model = settings.format == nullptr &&
                        (settings.model_format != nullptr || recognise_model(Preview(input)) != nullptr);
  QuboOrModelFile loaded = read_problem_or_model(input, settings, warnings,
                                                 is_model && maximise ? std::optional(true) : std::nullopt);
  if (QuboFile* problem = std::get_if<QuboFile>(&loaded)) {
    std::vector<std::string> labels = problem->labels;
    return {model_of(std::move(*problem)), std::move(labels), warnings.messages()};
  }
  const ModelFile& file = std::get<ModelFile>(loaded);
  return {file, variable_names_of(file.model), warnings.messages()};
}

// The values, their objectives, the report's JSON, and the plot's SVG.
using ModelAnswer = std::tuple<Rows<double>, std::vector<double>, std::string, std::string>;

ModelAnswer solve_model_file(const ModelFile& file, const Request& request, nb::handle listener) {
  Call call;
  ProgressCallback callback(listener, file, call);
  std::vector<Point> rows;
  std::vector<double> objectives;
  std::string report;
  std::string plot;
  call.run([&] {
    const Stop stop = call.stop(request.timeout.value_or(Stop::kNoLimit));
    SolverSettings settings = request.solver_settings();
    if (request.target) settings.target = file.objective().energy_for(*request.target);
    const std::unique_ptr<Sampler> sampler = with_public_errors([&] { return sampler_for(Qubo(), request); });
    Observer observer;
    observer.on_tick = [&](const RunProgress& progress) { callback.note(progress, file.objective()); };
    Options options = options_of(settings, *sampler, observer, stop);
    options.data().start = request.partial_start;
    const Outcome handle = solve_or_throw(problem_of(file), options);
    const RunResult& outcome = handle.data().result;
    if (outcome.reason == StopReason::out_of_memory) throw std::bad_alloc();
    callback.finish(outcome.solutions.front(), outcome.claim.bound, file.objective());
    report = handle.report();
    plot = handle.plot();
    for (const Solution& solution : outcome.solutions) {
      objectives.push_back(file.objective().shown(solution.energy).value());
      rows.push_back(solution.as_point());
    }
  });
  return {numpy_rows(rows, file.model.size()), objectives, report, plot};
}

}  // namespace

void bind_model_files(nb::module_& module) {
  nb::class_<ModelFile>(module, "ModelFile")
      .def_prop_ro("size", [](const ModelFile& file) { return file.model.size(); })
      .def_prop_ro("has_reals", &ModelFile::has_reals)
      .def_prop_ro("has_only_bits", &ModelFile::has_only_bits);
  module.def("read_either", read_either);
  module.def("solve_model_file", solve_model_file, nb::arg("file"), nb::arg("request"),
             nb::arg("listener").none());
}

}  // namespace kiln
