#include "engine/model/evaluation.hpp"
#include "engine/runtime/parallel.hpp"
#include "formats/models/model_file.hpp"
#include "tools/library/solve_call.hpp"
#include "tools/python/core/bindings.hpp"
#include "tools/python/core/progress.hpp"
#include "tools/python/core/reads.hpp"
#include "tools/python/core/request.hpp"

// The reads of kiln_qubo.Sampler.
namespace kiln {
namespace {

constexpr std::size_t kMostInstantReads = 100;

// For each distinct read: what found it, why it stopped, its status, its bound, and what has shown that.
using Facts = std::vector<
    std::tuple<std::string, std::string, std::string, std::optional<double>, std::optional<std::string>>>;
// Those, the place among them of each row, and the warnings.
using ReadsInfo = std::tuple<Facts, std::vector<std::int64_t>, std::vector<std::string>>;

// `offset` is what the engine's energies leave out.
ReadsInfo info_of(const SamplerReads& reads, double offset) {
  Facts facts;
  for (const SamplerReads::Read& read : reads.distinct) {
    const Claim& claim = read.claim;
    facts.emplace_back(read.found_by, public_name_of(read.reason), name_of(claim.status),
                       EnergyScale{1, offset}.shown_bound(claim),
                       claim.proved_by.empty() ? std::nullopt : std::optional(claim.proved_by));
  }
  return {std::move(facts), reads.place_of_row, reads.warnings};
}

Stop stop_of(const Request& request, const Call& call) {
  return call.stop(request.timeout.value_or(Stop::kNoLimit)).begun_earlier(request.seconds_spent);
}

Observer observer_for(ProgressCallback& callback, const EnergyScale& scale) {
  Observer observer;
  if (callback.is_wanted())
    observer.on_tick = [&callback, scale](const RunProgress& progress) { callback.note(progress, scale); };
  return observer;
}

template <class Value>
std::vector<Value> row_of(const Matrix<Value>& matrix, std::size_t row) {
  return {matrix.data() + row * matrix.shape(1), matrix.data() + (row + 1) * matrix.shape(1)};
}

std::pair<BitRows, ReadsInfo> sample_qubo(const Model& model, const Request& request,
                                          const Matrix<std::uint8_t>& starts,
                                          const Vector<std::int64_t>& start_of_read, nb::handle listener) {
  Call call;
  ProgressCallback callback(listener, model.data().problem, call);
  const Stop stop = stop_of(request, call);
  std::vector<Bits> rows;
  ReadsInfo info;
  const auto work = [&] {
    SolveCall solve(model, request);
    solve.settings.repeats = request.exact_repeats;
    solve.settings.gap = request.gap;
    solve.settings.distance = request.distance;
    const QuboFile& problem = solve.problem();
    std::vector<Solution> own_starts;
    own_starts.reserve(starts.shape(0));
    for (std::size_t k = 0; k < starts.shape(0); ++k)
      own_starts.push_back({problem.gather(checked_bits(row_of(starts, k), problem.size))});
    const SamplerReads reads(problem, *solve.sampler, solve.settings, std::move(own_starts),
                             {start_of_read.data(), start_of_read.size()},
                             observer_for(callback, solve.scale()), stop);
    callback.finish(reads.best().solution, reads.best().claim.bound, solve.scale());
    for (const SamplerReads::Read& read : reads.distinct) rows.push_back(spread(problem, read.solution.bits));
    info = info_of(reads, model.offset());
  };
  const bool is_instant =
      request.is_instant_for(model) && start_of_read.size() <= kMostInstantReads && !callback.is_wanted();
  is_instant ? work() : call.run(work);
  return {numpy_rows(rows, model.size()), std::move(info)};
}

Bits rows_that_hold(const IntegerModel& model, const Point& point) {
  Bits holds(model.row_count());
  for (std::uint32_t k = 0; k < model.row_count(); ++k)
    holds[k] = model.row(k).violation_at(activity_of(model, model.row(k).terms, point)) == 0 ? 1 : 0;
  return holds;
}

// The energy, which rows hold, and whether the hard ones all do.
std::tuple<double, Bits, bool> check_values(const ModelFile& file, const Point& point) {
  const Solution solution = file.for_engine().checked_at(point);
  return {solution.energy.value(), rows_that_hold(file.model, point), solution.is_feasible()};
}

// The values, the energies, which rows hold, and whether the hard ones all do.
using ModelSamples = std::tuple<Rows<double>, std::vector<double>, BitRows, std::vector<bool>, ReadsInfo>;

ModelSamples sample_model(const ModelFile& file, const Request& request, const Matrix<double>& starts,
                          const Vector<std::int64_t>& start_of_read, nb::handle listener) {
  Call call;
  ProgressCallback callback(listener, file, call);
  const Stop stop = stop_of(request, call);
  const IntegerModel& model = file.model;
  std::vector<Point> values;
  std::vector<double> energies;
  std::vector<Bits> is_satisfied;
  std::vector<bool> is_feasible;
  ReadsInfo info;
  call.run([&] {
    SolverSettings settings = request.solver_settings();
    settings.target = request.target;
    std::vector<Solution> own_starts;
    own_starts.reserve(starts.shape(0));
    for (std::size_t k = 0; k < starts.shape(0); ++k)
      own_starts.push_back(file.for_engine().checked_at(row_of(starts, k)));
    const SamplerReads reads(file, TabuSampler(), settings, std::move(own_starts),
                             {start_of_read.data(), start_of_read.size()}, observer_for(callback, {}), stop);
    callback.finish(reads.best().solution, reads.best().claim.bound, {});
    info = info_of(reads, 0);
    for (const SamplerReads::Read& read : reads.distinct) {
      values.push_back(read.solution.as_point());
      is_satisfied.push_back(rows_that_hold(model, values.back()));
      energies.push_back(read.solution.energy.value());
      is_feasible.push_back(read.solution.is_feasible());
    }
  });
  return {numpy_rows(values, model.size()), energies, numpy_rows(is_satisfied, model.row_count()),
          is_feasible, std::move(info)};
}

}  // namespace

void bind_sampling(nb::module_& module) {
  module.def("check_values", check_values);
  module.def("sample_qubo", sample_qubo, nb::arg("model"), nb::arg("request"), nb::arg("starts"),
             nb::arg("start_of_read"), nb::arg("listener").none());
  module.def("sample_model", sample_model, nb::arg("model"), nb::arg("request"), nb::arg("starts"),
             nb::arg("start_of_read"), nb::arg("listener").none());
}

}  // namespace kiln
