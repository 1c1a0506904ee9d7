#pragma once

#include "engine/exact/presolve.hpp"
#include "engine/search/settings.hpp"

namespace kiln {

// A QUBO made ready for its searches: in whole steps if its weights are decimals, and presolved. Both only
// guide. What leaves through `extended` has the energy of the weights as they came.
class PreparedQubo {
 public:
  // The QUBO must outlive this.
  PreparedQubo(const Qubo& qubo, const SearchSettings& settings, const Stop& stop);
  PreparedQubo(const PreparedQubo&) = delete;
  PreparedQubo& operator=(const PreparedQubo&) = delete;

  // With all the variables, and with those that presolve has left.
  [[nodiscard]] const Qubo& original() const { return whole_weights_ ? *whole_weights_ : qubo_; }
  [[nodiscard]] const Qubo& presolved() const { return presolved_.reduced(); }

  // What presolve found, if it left nothing to search.
  struct Shortcut {
    Solution solution;
    bool proved_optimal;
  };
  [[nodiscard]] const std::optional<Shortcut>& shortcut() const { return shortcut_; }

  // From all the variables to the presolved problem, and back.
  [[nodiscard]] Solution restricted(const Bits& bits) const;
  [[nodiscard]] Solution extended(const Solution& of_presolved) const;

 private:
  void presolve();

  const Qubo& qubo_;
  Stop stop_;
  std::optional<Qubo> whole_weights_;
  Presolved presolved_;
  std::optional<Shortcut> shortcut_;
};

}  // namespace kiln
