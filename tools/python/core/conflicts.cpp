#include "tools/python/core/bindings.hpp"
#include "tools/python/core/request.hpp"
#include "tools/reports/conflict_report.hpp"

// kiln_qubo.conflict.
namespace kiln {
namespace {

using BoundsOfConflict = std::vector<std::pair<Variable, double>>;
// The status, the names of the constraints, the lower bounds, the upper ones, and any remark on it.
using ConflictParts =
    std::tuple<std::string, std::vector<std::string>, BoundsOfConflict, BoundsOfConflict, std::string>;

ConflictParts conflict_in(const ModelFile& file, const Request& request) {
  const MixedModel model = file.as_mixed();
  const SolverSettings settings = request.solver_settings();
  Conflict conflict;
  Call call;
  call.run([&] {
    const Stop stop = call.stop(request.timeout.value_or(Stop::kNoLimit));
    with_threads(settings.workers, [&] { conflict = find_conflict(model, settings, stop); });
  });
  ConflictParts parts{std::string(name_of(conflict.status)), {}, {}, {}, remark_on(conflict)};
  auto& [status, rows, lower, upper, remark] = parts;
  for (const std::uint32_t k : conflict.constraints) rows.push_back(file.row_name(k));
  for (const Variable v : conflict.lower_bounds) lower.emplace_back(v, model.variables[v].bounds.lower);
  for (const Variable v : conflict.upper_bounds) upper.emplace_back(v, model.variables[v].bounds.upper);
  return parts;
}

}  // namespace

void bind_conflicts(nb::module_& module) { module.def("conflict", conflict_in); }

}  // namespace kiln
