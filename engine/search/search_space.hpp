#pragma once

#include <memory>

#include "engine/model/structure/structure.hpp"
#include "engine/schedule/settings.hpp"
#include "engine/search/search.hpp"
#include "engine/transform/penalize/penalize.hpp"
#include "engine/transform/presolve/presolved_model.hpp"
#include "engine/transform/presolve/qubo/prepared_qubo.hpp"
#include "engine/transform/recover/recovered_model.hpp"

namespace kiln {

class CompiledModel;

// Which form of the problem a method works on.
enum class View { qubo, model };

// The forms of one problem that the methods work on, and the ways between them.
//
//   a given QUBO  -> presolve -> View::qubo         a given model -> presolve -> View::model
//        |                                                                           |
//        `-> recover -> View::model                      View::qubo <- presolve <- penalize
//
// The second view is missing if a QUBO has no penalties, or while a model has not been penalized.
class Views {
 public:
  // What a search has found, as a solution of the given problem and, if there is that view, of the QUBO.
  struct Find {
    Solution given;
    std::optional<Solution> of_qubo;
  };

  // The problem must outlive this. The penalties are those recovered from the QUBO, and may be null.
  Views(const Qubo& qubo, const std::shared_ptr<const Penalties>& penalties, SearchSettings settings,
        const Stop& stop);
  Views(const IntegerModel& model, SearchSettings settings, const Stop& stop);
  Views(const Views&) = delete;
  Views& operator=(const Views&) = delete;

  [[nodiscard]] const SearchSettings& settings() const { return settings_; }
  [[nodiscard]] const Stop& stop() const { return stop_; }
  [[nodiscard]] bool is_model_given() const { return presolved_model_.has_value(); }
  [[nodiscard]] bool has(View view) const {
    return view == View::qubo ? qubo_.has_value() : structure_.has_value();
  }
  // Whether the model has two values for each variable, no rows, and no terms above degree 2.
  [[nodiscard]] bool is_qubo_in_disguise() const;
  // Builds the QUBO of a given model, if it is of moderate size and its searches can be of use.
  void penalize_model();

  // What the transformations have shown by themselves: a solution, if presolve left nothing of the QUBO to
  // search, and a bound.
  [[nodiscard]] std::optional<Solution> shortcut() const;
  [[nodiscard]] Bound bound() const { return bound_; }

  // For View::qubo.
  [[nodiscard]] const Qubo& presolved() const { return qubo_->presolved(); }
  [[nodiscard]] bool is_much_reduced() const { return 2 * presolved().size() < qubo_->original().size(); }
  // Whether it is so dense that tabu search leads, and no sets of variables move together.
  [[nodiscard]] bool is_dense() const;
  [[nodiscard]] bool suits_recombination() const {
    return has(View::qubo) && settings_.uses(kRecombination) && !is_dense();
  }
  // Whether annealing gives each variable a temperature of its own; see typical_rises.
  [[nodiscard]] bool suits_local_temperatures() const;
  // Whether there are rows or ancillas. A recovered model may have nothing but integers.
  [[nodiscard]] bool has_penalties() const { return has_penalties_; }
  // Whether most bits are in no row, and have few conflicts, so that single flips do well.
  [[nodiscard]] bool is_mostly_plain() const;

  // The QUBO whose least energy bounds the given problem, with its weights as they are: the given one, or the
  // penalty QUBO of a model if that is a relaxation. Null if there is none, or none yet.
  [[nodiscard]] const Qubo* exact_qubo() const;
  [[nodiscard]] Bits in_exact_qubo(const Solution& given) const;
  [[nodiscard]] Solution from_exact_qubo(Bits bits) const;
  [[nodiscard]] Bound bound_from_exact_qubo(Energy least_energy) const;

  // For View::model.
  [[nodiscard]] const IntegerModel& model() const {
    return recovered_ ? recovered_->model : presolved_model_->reduced();
  }
  // Null unless the model was recovered from a QUBO.
  [[nodiscard]] const RecoveredModel* recovered() const { return recovered_ ? &*recovered_ : nullptr; }
  [[nodiscard]] const Structure& structure() const { return *structure_; }
  // Whether there is a model that neither the specialists nor the QUBO's searches take care of.
  [[nodiscard]] bool needs_general_search() const { return needs_general_search_; }
  // Compiled at the first call, which must not be one of several at once.
  [[nodiscard]] std::shared_ptr<const CompiledModel> compiled_model() const;
  // What it takes to turn one solution of the model into a Find.
  [[nodiscard]] Work delivery_work() const;
  // Only for a given model.
  [[nodiscard]] Score score_as_given(const Values& values) const { return given_from_model(values).score(); }

  // From the given problem to a view, and back. Any number of threads may call these at once.
  [[nodiscard]] Solution in_view(View view, const Solution& given) const;
  [[nodiscard]] Find find_from(View view, Solution found) const;

 private:
  [[nodiscard]] Solution given_from_model(const Values& values) const;
  [[nodiscard]] Solution given_from_bits(Solution of_original_qubo) const;

  GivenProblem given_;
  SearchSettings settings_;
  Stop stop_;
  std::optional<RecoveredModel> recovered_;
  std::optional<PresolvedModel> presolved_model_;
  std::optional<PenalizedModel> penalized_;
  std::optional<PreparedQubo> qubo_;
  std::optional<Structure> structure_;
  bool has_penalties_ = false;
  bool needs_general_search_ = false;
  Bound bound_;
  mutable std::shared_ptr<const CompiledModel> compiled_model_;
};

}  // namespace kiln
