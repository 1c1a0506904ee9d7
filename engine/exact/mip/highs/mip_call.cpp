#include <chrono>
#include <cmath>
#include <utility>

#include "engine/exact/mip/highs/calls.hpp"

namespace kiln {
namespace {

// Its work is estimated from its counts. The factors were fitted to its times on twenty kinds of model, and
// are usually right within a factor of 1.5. A callback at the root stands for a round of cuts.
struct WorkFactors {
  Work entry;
  Work root_iteration;
  Work root_iteration_and_entry;
  Work root_callback_and_entry;
  Work root_callback_and_square_root_of_entries;
  Work tree_callback;
  Work node;
  Work root_iteration_and_row = 0;
};
constexpr WorkFactors kWorkOfProof{5000, 1.5e5, 2, 1500, 0, 1.5e5, 1e6};
constexpr WorkFactors kWorkOfImprovement{3200, 9e4, 0, 150, 2.2e4, 3e5, 5e4};
constexpr WorkFactors kWorkOfRelaxation{800, 0, 5.7, 0, 0, 0, 0};
// The programs of Aim::relaxation are those of whole models, on which the simplex method keeps its work
// sparse.
constexpr WorkFactors kWorkOfSparseRelaxation{800, 2e4, 1.3, 0, 0, 0, 0, 25};
constexpr Work kHighsSetupWork = 1.5e6;
// On a large program an iteration takes longer than those counts show.
constexpr Work kTreeIterationWorkPerEntry = 4;

// On rows that are longer than this on average, two of its presolve rules take seconds, in which it cannot be
// paused.
constexpr double kLongestRowsProbed = 60;
constexpr HighsInt kProbingAndEnumerationRules = 1 << 15 | 1 << 16;
// Beside real columns, this rule has cut off the optimum of a small, well-scaled program. Kiln's own presolve
// has already used the equations of two variables that a model comes with.
constexpr HighsInt kDoubletonEquationRule = 1 << 9;

constexpr double kToleranceOfCompletion = 1e-9;
// On a smaller program the simplex method is always quick.
constexpr int kFewestRowsForInteriorPoint = 2000;
// An iteration of the interior-point method takes about as long as this many of the simplex method.
constexpr double kSimplexIterationsPerInteriorStep = 30;
// The most iterations on a quadratic program, for each row and column.
constexpr HighsInt kQuadraticIterationsPerLine = 20;

// A stop kills this process, so Kiln is told of a new bound this often, and not only at a pause.
constexpr std::chrono::milliseconds kBoundReportInterval(10);

// The processor time that a small program may take before the first callback, in presolve.
constexpr double kSecondsToFirstCallback = 1;
// The same between callbacks, where its heuristics may solve whole subproblems.
constexpr double kSecondsBetweenCallbacks = 30;

// Versions before 1.11 take no solutions during a run.
#define KILN_HIGHS_TAKES_SUGGESTIONS (HIGHS_VERSION_MAJOR > 1 || HIGHS_VERSION_MINOR >= 11)
constexpr HighsInt kUserSolutionCallback = 9;

std::string describe_model_status(HighsInt status) {
  if (status == kHighsModelStatusModelError) return "it refused the program";
  if (status == kHighsModelStatusPresolveError) return "its presolve ended in an error";
  if (status == kHighsModelStatusSolveError) return "its solve ended in an error";
  if (status == kHighsModelStatusPostsolveError) return "its postsolve ended in an error";
  return "it ended with model status " + std::to_string(status);
}

class HighsCall {
 public:
  explicit HighsCall(Channel& channel)
      : channel_(channel),
        program_(channel.receive<LinearProgram>()),
        settings_(channel.receive<MipSettings>()),
        order_(channel.receive<MipOrder>()) {}

  void run() {
    expect_progress_within(kSecondsToFirstCallback, program_);
    set_options();
    if (!load_program()) return send(MipReport::Phase::ended, failed_state(kHighsModelStatusModelError));
    Highs_setCallback(highs(), &HighsCall::call_back, this);
    for (const HighsInt kind : callback_kinds()) Highs_startCallback(highs(), kind);
    const bool has_failed = Highs_run(highs()) == kHighsStatusError;
    HighsInt quadratic_iterations = 0;
    if (!program_.square_costs.empty())
      Highs_getIntInfoValue(highs(), "qp_iteration_count", &quadratic_iterations);
    root_.iterations += std::max(quadratic_iterations, 0);
    send(MipReport::Phase::ended, has_failed ? failed_state(Highs_getModelStatus(highs())) : final_state());
  }

 private:
  struct Counts {
    double iterations = 0;
    double callbacks = 0;
  };

  [[nodiscard]] void* highs() const { return highs_.get(); }
  [[nodiscard]] bool is_relaxation() const { return is_relaxation_; }

  // A version that lacks one of these options goes on without it.
  void set_options() {
    const auto switch_off = [&](const char* option) { Highs_setBoolOptionValue(highs(), option, 0); };
    Highs_setIntOptionValue(highs(), "random_seed", static_cast<HighsInt>(settings_.seed >> 34));
    Highs_setDoubleOptionValue(highs(), "mip_rel_gap", 0);
    Highs_setDoubleOptionValue(highs(), "mip_abs_gap", 0);
    // Kiln has its own local search.
    switch_off("mip_heuristic_run_feasibility_jump");
    if (settings_.aim == MipSettings::Aim::confirmation) {
      Highs_setStringOptionValue(highs(), "presolve", "off");
      switch_off("mip_detect_symmetry");
    }
    if (settings_.aim == MipSettings::Aim::completion)
      Highs_setDoubleOptionValue(highs(), "primal_feasibility_tolerance", kToleranceOfCompletion);
    if (settings_.aim >= MipSettings::Aim::large_relaxation && program_.square_costs.empty() &&
        program_.row_count() >= kFewestRowsForInteriorPoint)
      Highs_setStringOptionValue(highs(), "solver", "ipm");
    // Its active-set method can cycle.
    Highs_setIntOptionValue(
        highs(), "qp_iteration_limit",
        kQuadraticIterationsPerLine * (program_.column_count() + program_.row_count() + 1));
    const bool is_subproblem = settings_.aim == MipSettings::Aim::improvement;
    const bool has_long_rows = program_.entry_count() > kLongestRowsProbed * program_.row_count();
    const bool has_real_columns = std::ranges::count(program_.is_integer, 0) > 0;
    Highs_setIntOptionValue(highs(), "presolve_rule_off",
                            (is_subproblem || has_long_rows ? kProbingAndEnumerationRules : 0) |
                                (!is_subproblem && has_real_columns ? kDoubletonEquationRule : 0));
    if (!is_subproblem) return;
    // These would solve subproblems of the subproblem, or spend its short time on preparing a long search.
    for (const char* option :
         {"mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost",
          "mip_detect_symmetry", "mip_allow_restart", "mip_allow_cut_separation_at_nodes"})
      switch_off(option);
    Highs_setIntOptionValue(highs(), "mip_pscost_minreliable", 0);
    Highs_setIntOptionValue(highs(), "mip_pool_soft_limit", 1);
  }

  bool load_program() {
    std::vector<HighsInt> kinds(program_.column_count(), kHighsVarTypeContinuous);
    for (std::size_t column = 0; column < kinds.size() && !is_relaxation(); ++column) {
      if (program_.is_integer[column] != 0) kinds[column] = kHighsVarTypeInteger;
    }
    if (!pass_program(highs(), program_, kinds.data()) || !load_squares()) return false;
    if (!settings_.start.empty())
      Highs_setSolution(highs(), settings_.start.data(), nullptr, nullptr, nullptr);
    return true;
  }

  // HiGHS halves its Hessian.
  bool load_squares() {
    if (program_.square_costs.empty()) return true;
    std::vector<HighsInt> starts;
    std::vector<HighsInt> columns;
    std::vector<double> values;
    for (HighsInt column = 0; column < program_.column_count(); ++column) {
      starts.push_back(static_cast<HighsInt>(values.size()));
      if (program_.square_costs[column] == 0) continue;
      columns.push_back(column);
      values.push_back(2 * program_.square_costs[column]);
    }
    return Highs_passHessian(highs(), program_.column_count(), static_cast<HighsInt>(values.size()),
                             kHighsHessianFormatTriangular, starts.data(), columns.data(),
                             values.data()) != kHighsStatusError;
  }

  [[nodiscard]] std::vector<HighsInt> callback_kinds() const {
    if (is_relaxation()) return {kHighsCallbackSimplexInterrupt, kHighsCallbackIpmInterrupt};
    std::vector<HighsInt> kinds{kHighsCallbackMipInterrupt, kHighsCallbackMipImprovingSolution};
    if (KILN_HIGHS_TAKES_SUGGESTIONS) kinds.push_back(kUserSolutionCallback);
    return kinds;
  }

  static void call_back(int kind, const char* /*message*/, const HighsCallbackDataOut* out,
                        HighsCallbackDataIn* in, void* call) {
    try {
      static_cast<HighsCall*>(call)->answer(kind, out, in);
    } catch (const Channel::Closed&) {
      // Kiln has gone, and no exception may pass through HiGHS.
      std::_Exit(0);
    }
  }

  // Items are fetched by name, since the layout of the struct changes between versions.
  template <class Value>
  static const Value* item(const HighsCallbackDataOut* out, const char* name) {
    return static_cast<const Value*>(Highs_getCallbackDataOutItem(out, name));
  }

  void answer(int kind, const HighsCallbackDataOut* out, HighsCallbackDataIn* in) {
    if (kind == kHighsCallbackMipImprovingSolution) {
      const auto* values = item<double>(out, kHighsCallbackDataOutMipSolutionName);
      if (values == nullptr) return;
      send(MipReport::Phase::running, {work(), bound_, false, {values, values + program_.column_count()}});
    } else if (kind == kUserSolutionCallback) {
#if KILN_HIGHS_TAKES_SUGGESTIONS
      const std::vector<double> values = std::exchange(order_.suggestion, {});
      if (!values.empty()) Highs_setCallbackSolution(in, program_.column_count(), values.data());
#endif
    } else {
      expect_progress_within(kSecondsBetweenCallbacks, program_);
      note_progress(kind, out);
      if (!order_.is_cancelled) report_progress();
      in->user_interrupt = order_.is_cancelled ? 1 : 0;
    }
  }

  void report_progress() {
    if (work() >= order_.allowed) {
      send(MipReport::Phase::paused, {work(), bound_});
      auto next = channel_.receive<MipOrder>();
      if (next.suggestion.empty()) next.suggestion = std::move(order_.suggestion);
      order_ = std::move(next);
    } else if (bound_ != sent_bound_ && std::chrono::steady_clock::now() >= next_report_) {
      send(MipReport::Phase::running, {work(), bound_});
    }
  }

  void send(MipReport::Phase phase, MipState state) {
    sent_bound_ = state.bound;
    next_report_ = std::chrono::steady_clock::now() + kBoundReportInterval;
    channel_.send({}, MipReport{phase, std::move(state)});
  }

  void note_progress(int kind, const HighsCallbackDataOut* out) {
    if (kind == kHighsCallbackIpmInterrupt) {
      const HighsInt steps = *item<HighsInt>(out, kHighsCallbackDataOutIpmIterationCountName);
      root_.iterations = std::max(root_.iterations, kSimplexIterationsPerInteriorStep * steps);
      return;
    }
    if (is_relaxation()) {
      root_.iterations = std::max<double>(
          root_.iterations, *item<HighsInt>(out, kHighsCallbackDataOutSimplexIterationCountName));
      return;
    }
    const auto count = [&](const char* name) { return static_cast<double>(*item<std::int64_t>(out, name)); };
    const double iterations = count(kHighsCallbackDataOutMipTotalLpIterationsName);
    nodes_ = count(kHighsCallbackDataOutMipNodeCountName);
    Counts& counts = nodes_ == 0 ? root_ : tree_;
    counts.iterations += std::max(iterations - root_.iterations - tree_.iterations, 0.0);
    ++counts.callbacks;
    bound_ = *item<double>(out, kHighsCallbackDataOutMipDualBoundName);
  }

  [[nodiscard]] const WorkFactors& work_factors() const {
    if (settings_.aim == MipSettings::Aim::relaxation) return kWorkOfSparseRelaxation;
    if (is_relaxation()) return kWorkOfRelaxation;
    return settings_.aim == MipSettings::Aim::improvement ? kWorkOfImprovement : kWorkOfProof;
  }

  [[nodiscard]] Work work() const {
    const double entries = program_.entry_count() + program_.row_count() + program_.column_count();
    const WorkFactors& each = work_factors();
    return kHighsSetupWork + each.entry * entries +
           root_.iterations * (each.root_iteration + each.root_iteration_and_entry * entries +
                               each.root_iteration_and_row * program_.row_count()) +
           root_.callbacks * (each.root_callback_and_entry * entries +
                              each.root_callback_and_square_root_of_entries * std::sqrt(entries)) +
           tree_.iterations * kTreeIterationWorkPerEntry * entries + tree_.callbacks * each.tree_callback +
           nodes_ * each.node;
  }

  [[nodiscard]] MipState failed_state(HighsInt status) const {
    return {.work = work(), .error = describe_model_status(status)};
  }

  [[nodiscard]] MipState final_state() const {
    MipState state{work(), bound_};
    const HighsInt status = Highs_getModelStatus(highs());
    if (status == kHighsModelStatusModelEmpty) return {work(), 0, true};
    state.is_unbounded =
        status == kHighsModelStatusUnbounded || status == kHighsModelStatusUnboundedOrInfeasible;
    state.is_solved = status == kHighsModelStatusOptimal || status == kHighsModelStatusInfeasible;
    if (status == kHighsModelStatusInfeasible) state.bound = std::numeric_limits<double>::infinity();
    if (status == kHighsModelStatusOptimal)
      Highs_getDoubleInfoValue(highs(), is_relaxation() ? "objective_function_value" : "mip_dual_bound",
                               &state.bound);
    HighsInt solution_status = kHighsSolutionStatusNone;
    Highs_getIntInfoValue(highs(), "primal_solution_status", &solution_status);
    if (solution_status != kHighsSolutionStatusFeasible) {
      state.is_solved = status == kHighsModelStatusInfeasible;
      return state;
    }
    state.solution.resize(program_.column_count());
    if (!is_relaxation() || !state.is_solved) {
      Highs_getSolution(highs(), state.solution.data(), nullptr, nullptr, nullptr);
      return state;
    }
    state.reduced_costs.resize(program_.column_count());
    state.duals.resize(program_.row_count());
    Highs_getSolution(highs(), state.solution.data(), state.reduced_costs.data(), nullptr,
                      state.duals.data());
    return state;
  }

  Channel& channel_;
  const LinearProgram program_;
  const MipSettings settings_;
  const bool is_relaxation_ = settings_.aim >= MipSettings::Aim::relaxation || !program_.has_integers();
  MipOrder order_;
  HighsHandle highs_ = create_highs();
  Counts root_;
  Counts tree_;
  double nodes_ = 0;
  double bound_ = MipState().bound;
  double sent_bound_ = bound_;
  std::chrono::steady_clock::time_point next_report_;
};

}  // namespace

void serve_mip(Channel& channel) { HighsCall(channel).run(); }

}  // namespace kiln
