#include <algorithm>

#include "engine/exact/mip/highs/calls.hpp"

namespace kiln {
namespace {

// These four were fitted to its times on the programs of odd cycles. This is the work of a call in itself.
constexpr double kSimplexCallWork = 1e5;
// The work of a call for each row or column.
constexpr double kSimplexCallWorkPerLine = 400;
// The work of an iteration in itself.
constexpr double kSimplexIterationWork = 2e4;
// The work of an iteration for each row.
constexpr double kSimplexIterationWorkPerRow = 70;

// Each call factorises the basis afresh, which takes about as long as some dozens of iterations.
constexpr double kFewestSimplexIterations = 300;

// Steepest-edge weights would be computed afresh in every call, which Devex's are not.
constexpr HighsInt kDevexPricing = 1;

// The processor time that a call on a small program may take.
constexpr double kSecondsPerSimplexCall = 30;

static_assert(Basis::kBasic == kHighsBasisStatusBasic);

void set_basis(void* highs, const Basis& basis) {
  const std::vector<HighsInt> columns(basis.columns.begin(), basis.columns.end());
  const std::vector<HighsInt> rows(basis.rows.begin(), basis.rows.end());
  Highs_setBasis(highs, columns.data(), rows.data());
}

Basis get_basis(void* highs, const LinearProgram& program) {
  constexpr HighsInt kUnwritten = -1;
  std::vector<HighsInt> columns(program.column_count(), kUnwritten);
  std::vector<HighsInt> rows(program.row_count(), kUnwritten);
  Highs_getBasis(highs, columns.data(), rows.data());
  if (std::ranges::count(columns, kUnwritten) + std::ranges::count(rows, kUnwritten) > 0) return {};
  return {{columns.begin(), columns.end()}, {rows.begin(), rows.end()}};
}

SimplexResult run_simplex(void* highs, const LinearProgram& program, Work most_work) {
  const Work iteration_work = kSimplexIterationWork + kSimplexIterationWorkPerRow * program.row_count();
  const double most_iterations = std::clamp(most_work / iteration_work, kFewestSimplexIterations, 1e9);
  Highs_setIntOptionValue(highs, "simplex_iteration_limit", static_cast<HighsInt>(most_iterations));
  const bool has_failed = Highs_run(highs) == kHighsStatusError;
  HighsInt iterations = 0;
  Highs_getIntInfoValue(highs, "simplex_iteration_count", &iterations);
  SimplexResult result;
  result.work = kSimplexCallWork + kSimplexCallWorkPerLine * (program.column_count() + program.row_count()) +
                std::max(iterations, 0) * iteration_work;
  if (has_failed) return result;
  const HighsInt status = Highs_getModelStatus(highs);
  std::vector<double> duals(program.row_count());
  if (status == kHighsModelStatusOptimal || status == kHighsModelStatusIterationLimit) {
    result.ending = status == kHighsModelStatusOptimal ? SimplexResult::Ending::optimal
                                                       : SimplexResult::Ending::unfinished;
    result.values.resize(program.column_count());
    Highs_getSolution(highs, result.values.data(), nullptr, nullptr, duals.data());
  } else if (status == kHighsModelStatusInfeasible) {
    HighsInt has_ray = 0;
    Highs_getDualRay(highs, &has_ray, duals.data());
    if (has_ray != 0) result.ending = SimplexResult::Ending::infeasible;
  }
  if (result.ending != SimplexResult::Ending::failed) result.duals = std::move(duals);
  return result;
}

}  // namespace

void serve_simplex(Channel& channel) {
  const auto program = channel.receive<LinearProgram>();
  const auto basis = channel.receive<Basis>();
  const auto most_work = channel.receive<Work>();
  expect_progress_within(kSecondsPerSimplexCall, program);
  const HighsHandle handle = create_highs();
  void* const highs = handle.get();
  Highs_setStringOptionValue(highs, "presolve", "off");
  Highs_setStringOptionValue(highs, "solver", "simplex");
  Highs_setIntOptionValue(highs, "simplex_scale_strategy", 0);
  Highs_setIntOptionValue(highs, "simplex_dual_edge_weight_strategy", kDevexPricing);
  if (!pass_program(highs, program, nullptr))
    return channel.send({}, SimplexResult{.work = kSimplexCallWork}, Basis());
  if (!basis.columns.empty()) set_basis(highs, basis);
  const SimplexResult result = run_simplex(highs, program, most_work);
  channel.send({}, result, get_basis(highs, program));
}

}  // namespace kiln
