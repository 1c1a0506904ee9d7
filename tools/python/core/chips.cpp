#include "embed/copies.hpp"
#include "engine/emulator/chains/chains.hpp"
#include "engine/runtime/parallel.hpp"
#include "tools/python/core/bindings.hpp"

namespace kiln {
namespace {

Chip load_chip(const std::string& topology, const std::vector<Qubit>& dead_qubits,
               const std::vector<Edge>& dead_couplers) {
  return with_public_errors([&] {
    return with_defects(target_chip({}, topology), {dead_qubits, dead_couplers});
  });
}

struct EmbeddingRequest {
  ChainRules::Sets initial;
  ChainRules::Sets fixed;
  ChainRules::Sets restricted;
  std::vector<Vertex> names;
  std::size_t copies = 1;  // 0 for all that are found.
  std::uint64_t seed = 0;
  double effort = 1;
  double timeout = Stop::kNoLimit;
  std::size_t rounds = 1;
  std::size_t threads = 1;
  bool survives_interrupt = false;
  bool wants_overlap = false;
};

// The chains of each copy, and whether they are embeddings. If not, they are where the last attempt ended, if
// there was one.
std::pair<std::vector<Embedding>, bool> embed_graph(std::size_t size, const std::vector<Edge>& source_edges,
                                                    const std::vector<Edge>& target_edges,
                                                    const EmbeddingRequest& request) {
  std::pair<std::vector<Embedding>, bool> result;
  Call call;
  const auto work = [&] {
    const Graph source(size, source_edges);
    const Chip chip = chip_from_edges("the target", target_edges);
    EmbeddingSettings settings = embedding_settings(request.seed, request.effort, call.stop(request.timeout));
    settings.names = request.names;
    settings.rules = {request.initial, request.fixed, request.restricted};
    settings.most_rounds = request.rounds;
    settings.tries_the_impossible = request.wants_overlap;
    if (const auto fault = rules_fault(source, chip, settings.rules))
      throw std::runtime_error(*fault + " (variables are counted from 0, in the source's order)");
    try {
      with_threads(request.threads, [&] {
        result = {find_copies(source, chip, request.copies == 0 ? kAllCopies : request.copies, settings),
                  true};
      });
    } catch (const OverlappingChains& failure) {
      result.first = {failure.chains};
    } catch (const EmbeddingError&) {
      // It plainly cannot fit, and failure is no exception here.
    }
  };
  try {
    call.run(work);
  } catch (const nb::python_error& error) {
    if (!request.survives_interrupt || !error.matches(PyExc_KeyboardInterrupt)) throw;
  }
  return result;
}

}  // namespace

void bind_chips(nb::module_& module) {
  nb::class_<Chip>(module, "Chip")
      .def_ro("name", &Chip::name)
      .def_prop_ro("qubit_numbers", [](const Chip& chip) { return chip.working.size(); })
      .def("qubits", &Chip::qubits)
      .def("couplers", [](const Chip& chip) { return chip.graph.edges(); });
  nb::class_<CliqueCache>(module, "Cliques")
      .def(nb::init<const Chip&>(), nb::keep_alive<1, 2>())
      .def("capacity", &CliqueCache::capacity, nb::call_guard<nb::gil_scoped_release>())
      .def("embedding", &CliqueCache::embedding, nb::call_guard<nb::gil_scoped_release>());
  nb::class_<EmbeddingRequest>(module, "EmbeddingRequest")
      .def(nb::init<>())
      .def_rw("initial", &EmbeddingRequest::initial)
      .def_rw("fixed", &EmbeddingRequest::fixed)
      .def_rw("restricted", &EmbeddingRequest::restricted)
      .def_rw("names", &EmbeddingRequest::names)
      .def_rw("copies", &EmbeddingRequest::copies)
      .def_rw("seed", &EmbeddingRequest::seed)
      .def_rw("effort", &EmbeddingRequest::effort)
      .def_rw("timeout", &EmbeddingRequest::timeout)
      .def_rw("rounds", &EmbeddingRequest::rounds)
      .def_rw("threads", &EmbeddingRequest::threads)
      .def_rw("survives_interrupt", &EmbeddingRequest::survives_interrupt)
      .def_rw("wants_overlap", &EmbeddingRequest::wants_overlap);
  module.def("load_chip", load_chip);
  module.def("chip_from_edges", chip_from_edges);
  module.def("embed", embed_graph);
}

}  // namespace kiln
