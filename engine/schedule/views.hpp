#pragma once

#include <array>
#include <map>
#include <typeindex>

#include "engine/model/structure/structure.hpp"
#include "engine/runtime/work.hpp"
#include "engine/schedule/settings.hpp"
#include "engine/transform/mixed/grid_model.hpp"
#include "engine/transform/mixed/indicator_form.hpp"
#include "engine/transform/mixed/integer_form.hpp"
#include "engine/transform/mixed/program_of_model.hpp"
#include "engine/transform/mixed/real_elimination.hpp"
#include "engine/transform/penalize/penalize.hpp"
#include "engine/transform/presolve/presolved_model.hpp"
#include "engine/transform/presolve/qubo/prepared_qubo.hpp"
#include "engine/transform/recover/recovered_views.hpp"
#include "engine/transform/transformation_path.hpp"

namespace kiln {

// Which form of the problem a method works on.
enum class View {
  given,
  whole_qubo,   // The QUBO with all its variables, and its weights as they are.
  qubo,         // That one presolved, for the searches.
  model,        // For the searches and the subproblems.
  exact_model,  // For the provers. It is the same model, unless bounds cannot come back from that.
  mixed,  // The program of a model that presolve leaves with reals, or with indicators that have no big M.
};

// The variables that a method takes. Each kind includes those before it.
enum class Accepts { bits, integers, reals };

// The forms of one problem that the methods work on, as a tree of transformations. A model without rows is a
// QUBO in disguise, and is treated as one.
//
//   a QUBO = whole_qubo -> presolve -> qubo     a model -> presolve = exact_model -> recover -> model
//                `-> recover -> model                          `-> penalize -> whole_qubo -> presolve -> qubo
//
//   a mixed model -> indicators -> presolve of reals -> integers, and then as a model
//                                          `-> program = mixed, and perhaps -> grid -> presolve -> model
//
// Any number of threads may call the const functions at once. A view never changes once it is there.
class Views {
 public:
  // The problem must outlive this. There is only View::given, and for a QUBO View::whole_qubo.
  Views(GivenProblem problem, RunSettings settings, const Stop& stop);
  Views(const Views&) = delete;
  Views& operator=(const Views&) = delete;

  // Builds View::whole_qubo of a model that is a QUBO in disguise, unless it has done so.
  void unmask();
  // Builds the views that the searches begin with, unless it has done so. A QUBO's penalties may be known.
  void presolve(std::shared_ptr<const Penalties> penalties = {});
  // Builds the QUBO of a model, if that is of moderate size and its searches can be of use.
  void penalize();
  // Frees all but View::given.
  void release();
  // The penalties in the QUBO, which are sought now if that has not been done. Null if they are not wanted.
  const std::shared_ptr<const Penalties>& recover();
  [[nodiscard]] const std::shared_ptr<const Penalties>& known_penalties() const { return penalties_; }

  [[nodiscard]] GivenProblem given() const { return given_; }
  [[nodiscard]] const RunSettings& run_settings() const { return settings_; }
  [[nodiscard]] const SearchSettings& settings() const { return settings_.search; }
  [[nodiscard]] const Stop& stop() const { return stop_; }
  [[nodiscard]] bool has(View view) const { return paths_[static_cast<int>(view)].has_value(); }
  [[nodiscard]] bool fits(View view, Accepts accepts) const;
  // Whether the problem is a QUBO, perhaps in disguise.
  [[nodiscard]] bool is_qubo() const { return is_qubo_; }
  // Presolve keeps one optimum of a QUBO, but neither the others nor the runners-up.
  [[nodiscard]] bool wants_all_solutions() const;
  // The runners-up of a QUBO come from a run that goes on.
  [[nodiscard]] bool may_end_with_proof() const {
    return settings().proves || given_.qubo() == nullptr || settings_.solutions == 1;
  }
  [[nodiscard]] bool presolves() const { return settings().uses(kPresolve) && !wants_all_solutions(); }

  // What the transformations have shown by themselves: a solution, if presolve left nothing of the QUBO to
  // search, and a bound.
  [[nodiscard]] std::optional<Solution> shortcut() const;
  [[nodiscard]] const ProvedBound& bound() const { return bound_; }

  // For View::whole_qubo.
  [[nodiscard]] const Qubo& whole_qubo() const { return penalized_ ? penalized_->qubo : *given_.qubo(); }
  [[nodiscard]] bool can_qubo_bound() const { return !penalized_ || penalized_->is_relaxation; }

  // For View::qubo.
  [[nodiscard]] const Qubo& presolved() const { return prepared_->presolved(); }
  [[nodiscard]] bool is_much_reduced() const { return 2 * presolved().size() < whole_qubo().size(); }
  // Whether it is so dense that tabu search leads, and no sets of variables move together.
  [[nodiscard]] bool is_dense() const;
  [[nodiscard]] bool suits_recombination() const { return settings().uses(kRecombination) && !is_dense(); }
  // Whether there is no room for many replicas and parents.
  [[nodiscard]] bool is_huge() const { return presolved().size() > kLargestWithManyReplicas; }
  // Whether annealing gives each variable a temperature of its own; see typical_rises.
  [[nodiscard]] bool suits_local_temperatures() const { return !has_penalties() && !is_huge(); }
  // Whether there are rows or ancillas. A recovered model may have nothing but integers.
  [[nodiscard]] bool has_penalties() const { return has_penalties_; }
  // Whether most bits are in no row, and have few conflicts, so that single flips do well.
  [[nodiscard]] bool is_mostly_plain() const;

  // For View::model.
  [[nodiscard]] const IntegerModel& model() const { return *model_; }
  [[nodiscard]] const Structure& structure() const { return *structure_; }
  // Whether there is a model that neither the specialists nor the QUBO's searches take care of.
  [[nodiscard]] bool needs_general_search() const { return needs_general_search_; }
  [[nodiscard]] bool suits_linear_programming() const;
  // What it takes to bring one solution of the model back.
  [[nodiscard]] Work delivery_work() const;

  // For View::exact_model.
  [[nodiscard]] const IntegerModel& exact_model() const { return *exact_model_; }
  [[nodiscard]] bool is_exact_model_recovered() const { return recovered_ && exact_model_ == model_; }
  // What a prover is to take some values to be worth. Presolve may round, so its models are judged as given.
  [[nodiscard]] Score judge(const Values& values) const;

  // For View::mixed.
  [[nodiscard]] const MixedProgram& mixed() const { return program_->program(); }

  // From the given problem to a view, and back. What comes back has been evaluated on the given problem.
  [[nodiscard]] Solution forward(View view, const Solution& given) const;
  [[nodiscard]] Solution back(View view, const Solution& found) const;
  // From a model, for a method that must get credit for nothing but its own work.
  [[nodiscard]] Solution back_without_descent(View view, const Values& values) const;
  [[nodiscard]] ProvedBound bound_back(View view, ProvedBound bound, const Stop& stop) const {
    return path(view).bound_back(std::move(bound), stop);
  }

  // The one table of this type that all methods share. It is made of the arguments at the first call.
  template <class Table, class... Arguments>
  std::shared_ptr<const Table> shared(const Arguments&... arguments) const {
    const std::lock_guard lock(mutex_of_tables_);
    std::shared_ptr<const void>& table = tables_[typeid(Table)];
    if (!table) table = std::make_shared<const Table>(arguments...);
    return std::static_pointer_cast<const Table>(table);
  }

 private:
  static constexpr Variable kLargestWithManyReplicas = 100'000;

  [[nodiscard]] const TransformationPath& path(View view) const { return *paths_[static_cast<int>(view)]; }
  void add(View view, TransformationPath path) { paths_[static_cast<int>(view)] = std::move(path); }
  void presolve_mixed_model();
  void add_grid(const MixedModel& reduced, const TransformationPath& path);
  void presolve_model(const IntegerModel& model, const TransformationPath& path, bool reduces);
  void add_searched_model(const IntegerModel& model, const TransformationPath& path);
  void add_whole_qubo(double most_couplers);
  void presolve_qubo(bool is_plain);
  void recover_model();

  GivenProblem given_;
  RunSettings settings_;
  Stop stop_;
  bool is_qubo_;
  bool has_presolved_ = false;
  std::shared_ptr<const Penalties> penalties_;
  std::optional<IndicatorForm> indicator_form_;
  std::optional<RealElimination> real_elimination_;
  std::optional<ProgramOfModel> program_;
  std::optional<GridModel> grid_;
  std::optional<IntegerForm> integer_form_;
  std::optional<PresolvedModel> presolved_model_;
  std::optional<RecoveredObjective> recovered_objective_;
  std::optional<PenalizedModel> penalized_;
  std::optional<PreparedQubo> prepared_;
  std::optional<RecoveredQubo> recovered_;
  std::optional<ModelWithoutRows> without_rows_;
  std::array<std::optional<TransformationPath>, static_cast<int>(View::mixed) + 1> paths_;
  const IntegerModel* model_ = nullptr;
  const IntegerModel* exact_model_ = nullptr;
  std::optional<Structure> structure_;
  bool has_penalties_ = false;
  bool needs_general_search_ = false;
  ProvedBound bound_;
  mutable std::mutex mutex_of_tables_;
  mutable std::map<std::type_index, std::shared_ptr<const void>> tables_;
};

}  // namespace kiln
