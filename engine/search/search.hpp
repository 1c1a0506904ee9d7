#pragma once

#include "engine/schedule/method.hpp"

namespace kiln {

// The base of the methods that take turns, and end a run with one solution now and then.
class Search : public Method {
 public:
  // Works for about the budget, and returns a solution when a run has ended. A stop throws Interrupted.
  virtual std::optional<Solution> take_turn(const Budget& budget) = 0;
  // What the unfinished run yields at once. Nothing if there is no such run.
  virtual std::optional<Solution> best_of_unfinished_run() = 0;
  // Whether the run that was returned last began without a good solution to build on.
  [[nodiscard]] virtual bool was_independent() const { return true; }
  // What is left of all its budgets. That is negative after a step which could not be cut short.
  [[nodiscard]] virtual Work credit() const { return 0; }
  // What it has proved about its view so far.
  [[nodiscard]] virtual Bound bound() const { return std::nullopt; }

  Delivery advance(const Budget& budget) final {
    const Work available = credit() + budget.work;
    Delivery delivery = delivery_of(take_turn(budget));
    delivery.work = available - credit();
    return delivery;
  }
  Delivery salvage() final { return delivery_of(best_of_unfinished_run()); }

 private:
  [[nodiscard]] Delivery delivery_of(std::optional<Solution> found) const {
    Delivery delivery{.bound = {bound()}};
    if (found)
      delivery.finds.push_back(
          {std::move(*found), was_independent() ? Provenance::independent_run : Provenance::run});
    return delivery;
  }
};

// As MethodFactory, to which it converts.
using SearchFactory = std::function<std::unique_ptr<Search>(std::uint64_t seed)>;

}  // namespace kiln
