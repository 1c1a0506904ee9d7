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
  [[nodiscard]] virtual bool was_independent() const { return is_independent_; }
  [[nodiscard]] virtual Work credit() const { return credit_; }
  // What it has proved about its view so far.
  [[nodiscard]] virtual Bound bound() const { return std::nullopt; }

  Delivery advance(const Budget& budget) final {
    const Work available = credit() + budget.work;
    Delivery delivery = delivery_of(take_turn(budget));
    delivery.work = available - credit();
    return delivery;
  }
  Delivery salvage() final { return delivery_of(best_of_unfinished_run()); }

 protected:
  // What is left of all its budgets. That is negative after a step which could not be cut short.
  Work credit_ = 0;
  bool is_independent_ = true;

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

// Makes each copy of a search from the views, the tables that the copies share, and its seed.
template <class Kind, class... Tables>
SearchFactory copies_of(const Views& views, const Tables&... tables) {
  return [&views, tables...](std::uint64_t seed) { return std::make_unique<Kind>(views, tables..., seed); };
}

}  // namespace kiln
