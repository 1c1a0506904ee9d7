#include "engine/exact/mip/simplex.hpp"

#ifdef KILN_HIGHS_LIBRARY

#include <algorithm>

#include "engine/exact/mip/highs_library.hpp"

namespace kiln {
namespace {

// Fitted to its times on the programs of odd cycles.
constexpr double kSimplexCallWork = 5e4;
constexpr double kSimplexCallWorkPerLine = 400;
constexpr double kSimplexIterationWork = 2e4;
constexpr double kSimplexIterationWorkPerRow = 70;

// Each call factorises the basis afresh, which takes about as long as some dozens of iterations.
constexpr double kFewestSimplexIterations = 300;

// Steepest-edge weights would be computed afresh after every change of the rows, which Devex's are not.
constexpr HighsInt kDevexPricing = 1;

const HighsLibrary& highs_api() { return *HighsLibrary::instance(); }

void interrupt_after_stop(int /*kind*/, const char* /*message*/, const HighsCallbackDataOut* /*out*/,
                          HighsCallbackDataIn* in, void* stop) {
  in->user_interrupt = static_cast<const Stop*>(stop)->requested() ? 1 : 0;
}

}  // namespace

Simplex::Simplex(const LinearProgram& program, const Basis& basis)
    : solver_(highs_api().create(), highs_api().destroy),
      column_count_(program.column_count()),
      row_count_(program.row_count()) {
  const HighsLibrary& api = highs_api();
  void* const highs = solver_.get();
  api.setBoolOptionValue(highs, "output_flag", 0);
  api.setIntOptionValue(highs, "threads", 1);
  api.setStringOptionValue(highs, "parallel", "off");
  api.setStringOptionValue(highs, "presolve", "off");
  api.setStringOptionValue(highs, "solver", "simplex");
  api.setIntOptionValue(highs, "simplex_scale_strategy", 0);
  api.setIntOptionValue(highs, "simplex_dual_edge_weight_strategy", kDevexPricing);
  const LinearProgram& p = program;
  api.passLp(highs, p.column_count(), p.row_count(), p.entry_count(), kHighsMatrixFormatRowwise,
             kHighsObjSenseMinimize, 0, p.costs.data(), p.column_lower.data(), p.column_upper.data(),
             p.row_lower.data(), p.row_upper.data(), p.row_starts.data(), p.entry_columns.data(),
             p.entry_values.data());
  if (basis.rows.empty()) return;
  const std::vector<HighsInt> columns(basis.columns.begin(), basis.columns.end());
  const std::vector<HighsInt> rows(basis.rows.begin(), basis.rows.end());
  api.setBasis(highs, columns.data(), rows.data());
}

void Simplex::add_rows(const LinearProgram& rows) {
  highs_api().addRows(solver_.get(), rows.row_count(), rows.row_lower.data(), rows.row_upper.data(),
                      rows.entry_count(), rows.row_starts.data(), rows.entry_columns.data(),
                      rows.entry_values.data());
  row_count_ += rows.row_count();
}

void Simplex::remove_rows(const Bits& is_removed) {
  const auto count = static_cast<int>(std::ranges::count(is_removed, 1));
  if (count == 0) return;
  std::vector<HighsInt> mask(is_removed.begin(), is_removed.end());
  highs_api().deleteRowsByMask(solver_.get(), mask.data());
  row_count_ -= count;
}

void Simplex::fix_column(int column, double value) {
  highs_api().changeColBounds(solver_.get(), column, value, value);
}

Simplex::Result Simplex::solve(Work most_work, const Stop& stop) {
  const HighsLibrary& api = highs_api();
  void* const highs = solver_.get();
  const Work iteration_work = kSimplexIterationWork + kSimplexIterationWorkPerRow * row_count_;
  api.setIntOptionValue(
      highs, "simplex_iteration_limit",
      static_cast<HighsInt>(std::max(most_work / iteration_work, kFewestSimplexIterations)));
  Stop watched = stop;
  api.setCallback(highs, interrupt_after_stop, &watched);
  api.startCallback(highs, kHighsCallbackSimplexInterrupt);
  const bool has_failed = api.run(highs) == kHighsStatusError;
  stop.check();
  HighsInt iterations = 0;
  api.getIntInfoValue(highs, "simplex_iteration_count", &iterations);
  Result result;
  result.work = kSimplexCallWork + kSimplexCallWorkPerLine * (column_count_ + row_count_) +
                std::max(iterations, 0) * iteration_work;
  const HighsInt status = api.getModelStatus(highs);
  if (has_failed || (status != kHighsModelStatusOptimal && status != kHighsModelStatusIterationLimit))
    return result;
  result.ending = status == kHighsModelStatusOptimal ? Result::Ending::optimal : Result::Ending::unfinished;
  result.values.resize(column_count_);
  result.duals.resize(row_count_);
  api.getSolution(highs, result.values.data(), nullptr, nullptr, result.duals.data());
  return result;
}

Simplex::Basis Simplex::basis() const {
  constexpr HighsInt kUnwritten = -1;
  std::vector<HighsInt> columns(column_count_, kUnwritten);
  std::vector<HighsInt> rows(row_count_, kUnwritten);
  highs_api().getBasis(solver_.get(), columns.data(), rows.data());
  if (std::ranges::count(rows, kUnwritten) > 0) return {};
  return {{columns.begin(), columns.end()}, {rows.begin(), rows.end()}};
}

}  // namespace kiln

#else

namespace kiln {

Simplex::Simplex(const LinearProgram& program, const Basis& /*basis*/)
    : column_count_(program.column_count()), row_count_(program.row_count()) {}
void Simplex::add_rows(const LinearProgram& /*rows*/) {}
void Simplex::remove_rows(const Bits& /*is_removed*/) {}
void Simplex::fix_column(int /*column*/, double /*value*/) {}
Simplex::Result Simplex::solve(Work /*most_work*/, const Stop& /*stop*/) { return {}; }
Simplex::Basis Simplex::basis() const { return {}; }

}  // namespace kiln

#endif
