#pragma once

#include <memory>

#include "engine/exact/presolve.hpp"
#include "engine/search/settings.hpp"
#include "engine/search/special/structure.hpp"

namespace kiln {

struct CompiledModel;

// A problem made ready for the search methods: in whole steps if its weights are decimals, and presolved.
// Both only guide. What leaves through `extended` has the energy of the weights as read.
class SearchSpace {
 public:
  // The problem and its model must outlive this.
  SearchSpace(const Qubo& qubo, const Penalties& model, SearchSettings settings, const Stop& stop);
  SearchSpace(const SearchSpace&) = delete;
  SearchSpace& operator=(const SearchSpace&) = delete;

  // All the variables, and those that presolve has left.
  [[nodiscard]] const Qubo& original() const { return whole_weights_ ? *whole_weights_ : qubo_; }
  [[nodiscard]] const Qubo& presolved() const { return presolved_.reduced(); }
  // The constraints behind the weights as read, over all the variables.
  [[nodiscard]] const Penalties& model() const { return model_; }
  [[nodiscard]] const Structure& structure() const { return structure_; }
  // Whether there are constraints that no specialist takes care of.
  [[nodiscard]] bool is_general_model() const { return !model_.empty() && !structure_.is_covered; }
  // Compiled at the first call, which must not be one of several at once.
  [[nodiscard]] std::shared_ptr<const CompiledModel> compiled_model() const;
  [[nodiscard]] const SearchSettings& settings() const { return settings_; }
  [[nodiscard]] const Stop& stop() const { return stop_; }

  [[nodiscard]] bool is_much_reduced() const { return 2 * presolved().size() < original().size(); }
  // Whether the presolved problem is so dense that tabu search leads, and no sets of variables move together.
  [[nodiscard]] bool is_dense() const;
  [[nodiscard]] bool suits_recombination() const { return settings_.uses(kRecombination) && !is_dense(); }

  // What presolve found, if it left nothing to search.
  struct Shortcut {
    Solution solution;
    bool proved_optimal;
  };
  [[nodiscard]] const std::optional<Shortcut>& shortcut() const { return shortcut_; }

  // From all the variables to the presolved problem, and back to the problem as read.
  [[nodiscard]] Solution restricted(const Bits& bits) const;
  [[nodiscard]] Solution extended(const Solution& of_presolved) const;

 private:
  void presolve();

  const Qubo& qubo_;
  const Penalties& model_;
  SearchSettings settings_;
  Stop stop_;
  std::optional<Qubo> whole_weights_;
  Presolved presolved_;
  Structure structure_;
  mutable std::shared_ptr<const CompiledModel> compiled_model_;
  std::optional<Shortcut> shortcut_;
};

}  // namespace kiln
