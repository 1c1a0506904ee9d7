#include "tools/python/core/bindings.hpp"
#include "tools/python/core/legacy_run.hpp"
#include "tools/python/core/progress.hpp"
#include "tools/python/core/python_sampler.hpp"
#include "tools/python/core/request.hpp"
#include "tools/reports/run_report.hpp"

namespace kiln {
namespace {

// The bits, their energies, how often each was found, the report's JSON, and the plot's SVG.
using Answer = std::tuple<BitRows, std::vector<double>, std::vector<std::size_t>, std::string, std::string>;

class Answerer {
 public:
  Answerer(const Model& model, Request request, Call& call, nb::handle listener)
      : request_(with(std::move(request), call)),
        solve_(model, request_),
        callback_(listener, model.data().problem, call) {
    if (request_.exact_repeats) solve_.settings.repeats = request_.exact_repeats;
    solve_.settings.gap = request_.gap;
    solve_.settings.distance = request_.distance;
    solve_.partial_start = request_.partial_start;
    if (request_.by_disagreement) solve_.settings.decomposition.choice = Choice::disagreement;
    solve_.observer.on_tick = [this](const RunProgress& progress) {
      callback_.note(progress, solve_.scale());
    };
  }

  SolveCall& solve() { return solve_; }

  RunResult run() {
    const Outcome handle = solve_.run();
    RunResult& outcome = handle.data().result;
    if (outcome.reason == StopReason::out_of_memory) throw std::bad_alloc();
    callback_.finish(outcome.solutions.front(), outcome.claim.bound, solve_.scale());
    report_ = handle.report();
    plot_ = handle.plot();
    return std::move(outcome);
  }

  void keep(const std::vector<Pool::Member>& solutions) {
    for (const Pool::Member& member : solutions) {
      rows_.push_back(spread(solve_.problem(), member.bits));
      energies_.push_back(solve_.shown(member.energy));
      counts_.push_back(member.count);
    }
  }

  // With the GIL.
  [[nodiscard]] Answer answer(std::size_t columns) const {
    return {numpy_rows(rows_, columns), energies_, counts_, report_, plot_};
  }

 private:
  static Request with(Request request, const Call& call) {
    request.cancellation = call.cancellation();
    return request;
  }

  Request request_;
  SolveCall solve_;
  ProgressCallback callback_;
  std::vector<Bits> rows_;
  std::vector<double> energies_;
  std::vector<std::size_t> counts_;
  std::string report_;
  std::string plot_;
};

Answer solve_model(const Model& model, const Request& request, nb::handle listener) {
  Call call;
  std::optional<Answerer> answerer;
  const auto work = [&] {
    answerer.emplace(model, request, call, listener);
    answerer->keep(answerer->run().solutions);
  };
  request.is_instant_for(model) && listener.is_none() ? work() : call.run(work);
  return answerer->answer(model.size());
}

Answer solve_as_qbsolv(const Model& model, const Request& request, int verbosity, nb::handle write,
                       nb::handle subsolver) {
  Call call;
  std::optional<Answerer> answerer;
  const bool has_subsolver = !subsolver.is_none();
  const nb::object no_listener = nb::none();
  const auto work = [&] {
    SolveCall& solve = answerer.emplace(model, request, call, no_listener).solve();
    if (has_subsolver)
      solve.sampler = std::make_unique<PythonSampler>(subsolver, request.subproblem_size, call);
    LegacyRun legacy(solve, request, verbosity, [&](std::string_view text) {
      call.in_python([&] { write(nb::bytes(text.data(), text.size())); });
    });
    answerer->keep(legacy.finish(answerer->run()));
  };
  request.is_instant_for(model) && verbosity < 0 && !has_subsolver ? work() : call.run(work);
  return answerer->answer(model.size());
}

}  // namespace

void bind_solving(nb::module_& module) {
  nb::class_<Request>(module, "Request")
      .def(nb::init<>())
      .def_rw("maximise", &Request::maximise)
      .def_rw("prove", &Request::prove)
      .def_rw("gap", &Request::gap)
      .def_rw("target", &Request::target)
      .def_rw("timeout", &Request::timeout)
      .def_rw("seconds_spent", &Request::seconds_spent)
      .def_rw("repeats", &Request::exact_repeats)
      .def_rw("seed", &Request::seed)
      .def_rw("threads", &Request::threads)
      .def_rw("solutions", &Request::solutions)
      .def_rw("topology", &Request::topology)
      .def_rw("subproblem_size", &Request::subproblem_size)
      .def_rw("by_disagreement", &Request::by_disagreement)
      .def_rw("distance", &Request::distance)
      .def("start_from", [](Request& request, const Vector<double>& values) {
        request.partial_start = Point(values.data(), values.data() + values.size());
      });
  module.def("solve", solve_model, nb::arg("model"), nb::arg("request"), nb::arg("listener").none());
  module.def("solve_as_qbsolv", solve_as_qbsolv, nb::arg("model"), nb::arg("request"), nb::arg("verbosity"),
             nb::arg("write"), nb::arg("subsolver").none());
}

}  // namespace kiln
