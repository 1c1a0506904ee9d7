#include "engine/exact/mip/mip_solver.hpp"

#ifdef KILN_HIGHS_LIBRARY

#include <cmath>
#include <memory>

#include "engine/exact/mip/highs_library.hpp"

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
};
// In the order of MipSettings::Aim.
constexpr WorkFactors kWorkFactors[] = {
    {5000, 1.5e5, 2, 1500, 0, 1.5e5, 1e6}, {3200, 9e4, 0, 150, 2.2e4, 3e5, 5e4}, {800, 0, 5.7, 0, 0, 0, 0}};
constexpr Work kHighsSetupWork = 1.5e6;
// On a large program an iteration takes longer than those counts show.
constexpr Work kTreeIterationWorkPerEntry = 4;

// On rows that are longer than this on average, two of its presolve rules take seconds, in which it cannot be
// paused.
constexpr double kLongestRowsProbed = 60;
constexpr HighsInt kProbingAndEnumerationRules = 1 << 15 | 1 << 16;

class HighsCall {
 public:
  HighsCall(const LinearProgram& program, const MipSettings& settings, MipListener& listener)
      : program_(program), settings_(settings), listener_(listener) {}

  MipState run(double seconds) {
    set_options(seconds);
    if (!pass_program()) return {};
    api_.setCallback(highs(), &HighsCall::call_back, this);
    for (const HighsInt kind : callback_kinds()) api_.startCallback(highs(), kind);
    const bool has_failed = api_.run(highs()) == kHighsStatusError;
    if (failure_) std::rethrow_exception(failure_);
    return has_failed ? MipState{work()} : final_state();
  }

 private:
  struct Counts {
    double iterations = 0;
    double callbacks = 0;
  };

  [[nodiscard]] void* highs() const { return highs_.get(); }
  [[nodiscard]] bool is_relaxation() const { return settings_.aim == MipSettings::Aim::relaxation; }

  // A version that lacks one of these options goes on without it.
  void set_options(double seconds) {
    const auto switch_off = [&](const char* option) { api_.setBoolOptionValue(highs(), option, 0); };
    switch_off("output_flag");
    api_.setIntOptionValue(highs(), "threads", 1);
    api_.setStringOptionValue(highs(), "parallel", "off");
    api_.setIntOptionValue(highs(), "random_seed", static_cast<HighsInt>(settings_.seed >> 34));
    api_.setDoubleOptionValue(highs(), "time_limit", seconds);
    api_.setDoubleOptionValue(highs(), "mip_rel_gap", 0);
    api_.setDoubleOptionValue(highs(), "mip_abs_gap", 0);
    // Kiln has its own local search.
    switch_off("mip_heuristic_run_feasibility_jump");
    const bool is_subproblem = settings_.aim == MipSettings::Aim::improvement;
    if (is_subproblem || program_.entry_count() > kLongestRowsProbed * program_.row_count())
      api_.setIntOptionValue(highs(), "presolve_rule_off", kProbingAndEnumerationRules);
    if (!is_subproblem) return;
    // These would solve subproblems of the subproblem, or spend its short time on preparing a long search.
    for (const char* option :
         {"mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost",
          "mip_detect_symmetry", "mip_allow_restart", "mip_allow_cut_separation_at_nodes"})
      switch_off(option);
    api_.setIntOptionValue(highs(), "mip_pscost_minreliable", 0);
    api_.setIntOptionValue(highs(), "mip_pool_soft_limit", 1);
  }

  bool pass_program() {
    std::vector<HighsInt> kinds(program_.column_count(), kHighsVarTypeContinuous);
    for (std::size_t column = 0; column < kinds.size() && !is_relaxation(); ++column) {
      if (program_.is_integer[column] != 0) kinds[column] = kHighsVarTypeInteger;
    }
    const LinearProgram& p = program_;
    if (api_.passMip(highs(), p.column_count(), p.row_count(), p.entry_count(), kHighsMatrixFormatRowwise,
                     kHighsObjSenseMinimize, 0, p.costs.data(), p.column_lower.data(), p.column_upper.data(),
                     p.row_lower.data(), p.row_upper.data(), p.row_starts.data(), p.entry_columns.data(),
                     p.entry_values.data(), kinds.data()) == kHighsStatusError)
      return false;
    if (!settings_.start.empty())
      api_.setSolution(highs(), settings_.start.data(), nullptr, nullptr, nullptr);
    return true;
  }

  [[nodiscard]] std::vector<HighsInt> callback_kinds() const {
    if (is_relaxation()) return {kHighsCallbackSimplexInterrupt};
    std::vector<HighsInt> kinds{kHighsCallbackMipInterrupt, kHighsCallbackMipImprovingSolution};
    if (api_.setCallbackSolution != nullptr) kinds.push_back(HighsLibrary::kUserSolutionCallback);
    return kinds;
  }

  // No exception may pass through HiGHS.
  static void call_back(int kind, const char* /*message*/, const HighsCallbackDataOut* out,
                        HighsCallbackDataIn* in, void* call) {
    HighsCall& self = *static_cast<HighsCall*>(call);
    try {
      self.answer(kind, out, in);
    } catch (...) {
      self.failure_ = std::current_exception();
    }
  }

  // Items are fetched by name, since the layout of the struct changes between versions.
  template <class Value>
  const Value* item(const HighsCallbackDataOut* out, const char* name) const {
    return static_cast<const Value*>(api_.getCallbackDataOutItem(out, name));
  }

  void answer(int kind, const HighsCallbackDataOut* out, HighsCallbackDataIn* in) {
    if (kind == kHighsCallbackMipImprovingSolution) {
      const auto* values = item<double>(out, kHighsCallbackDataOutMipSolutionName);
      if (values != nullptr) listener_.on_solution({values, values + program_.column_count()});
    } else if (kind == HighsLibrary::kUserSolutionCallback) {
      const std::vector<double> values = listener_.take_suggestion();
      if (!values.empty()) api_.setCallbackSolution(in, program_.column_count(), values.data());
    } else {
      note_progress(out);
      in->user_interrupt = failure_ || !listener_.on_progress(work(), bound_) ? 1 : 0;
    }
  }

  void note_progress(const HighsCallbackDataOut* out) {
    if (is_relaxation()) {
      root_.iterations = *item<HighsInt>(out, kHighsCallbackDataOutSimplexIterationCountName);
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

  [[nodiscard]] Work work() const {
    const double entries = program_.entry_count() + program_.row_count() + program_.column_count();
    const WorkFactors& each = kWorkFactors[static_cast<int>(settings_.aim)];
    return kHighsSetupWork + each.entry * entries +
           root_.iterations * (each.root_iteration + each.root_iteration_and_entry * entries) +
           root_.callbacks * (each.root_callback_and_entry * entries +
                              each.root_callback_and_square_root_of_entries * std::sqrt(entries)) +
           tree_.iterations * kTreeIterationWorkPerEntry * entries + tree_.callbacks * each.tree_callback +
           nodes_ * each.node;
  }

  [[nodiscard]] MipState final_state() const {
    MipState state{work()};
    const HighsInt status = api_.getModelStatus(highs());
    state.is_solved = status == kHighsModelStatusOptimal || status == kHighsModelStatusInfeasible;
    if (status == kHighsModelStatusInfeasible) state.bound = std::numeric_limits<double>::infinity();
    if (status == kHighsModelStatusOptimal && !is_relaxation())
      api_.getDoubleInfoValue(highs(), "mip_dual_bound", &state.bound);
    HighsInt solution_status = kHighsSolutionStatusNone;
    api_.getIntInfoValue(highs(), "primal_solution_status", &solution_status);
    if (solution_status != kHighsSolutionStatusFeasible) return state;
    state.solution.resize(program_.column_count());
    if (is_relaxation() && state.is_solved) state.reduced_costs.resize(program_.column_count());
    api_.getSolution(highs(), state.solution.data(),
                     state.reduced_costs.empty() ? nullptr : state.reduced_costs.data(), nullptr, nullptr);
    return state;
  }

  const HighsLibrary& api_ = *HighsLibrary::instance();
  std::unique_ptr<void, void (*)(void*)> highs_{api_.create(), api_.destroy};
  const LinearProgram& program_;
  const MipSettings& settings_;
  MipListener& listener_;
  Counts root_;
  Counts tree_;
  double nodes_ = 0;
  double bound_ = MipState().bound;
  std::exception_ptr failure_;
};

}  // namespace

const std::optional<std::string>& mip_solver_name() {
  static const HighsLibrary* const library = HighsLibrary::instance();
  static const std::optional<std::string> name =
      library != nullptr ? std::optional(std::string("HiGHS ") + library->version()) : std::nullopt;
  return name;
}

MipState solve_mip(const LinearProgram& program, const MipSettings& settings, double seconds,
                   MipListener& listener) {
  return HighsCall(program, settings, listener).run(seconds);
}

}  // namespace kiln

#else

namespace kiln {

const std::optional<std::string>& mip_solver_name() {
  static const std::optional<std::string> none;
  return none;
}

MipState solve_mip(const LinearProgram& /*program*/, const MipSettings& /*settings*/, double /*seconds*/,
                   MipListener& /*listener*/) {
  return {};
}

}  // namespace kiln

#endif
