#pragma once

#include "engine/methods.hpp"
#include "engine/schedule/round.hpp"
#include "engine/schedule/shared_state.hpp"

namespace kiln {

// Views that are ready for the searches.
struct PresolvedViews : Views {
  PresolvedViews(GivenProblem problem, SearchSettings search)
      : PresolvedViews(problem, RunSettings{std::move(search)}) {}
  PresolvedViews(GivenProblem problem, RunSettings settings) : Views(problem, std::move(settings), {}) {
    presolve();
  }
};

inline const std::vector<MethodRow>& all_rows() {
  static const TabuSampler sampler(10);
  static const std::vector<MethodRow> rows = method_table(sampler);
  return rows;
}

inline const MethodRow& row_named(std::string_view name) {
  return *std::ranges::find(all_rows(), name, &MethodRow::name);
}

// One copy of a method on its own, without a scheduler.
class LoneMethod {
 public:
  LoneMethod(const MethodRow& row, Views& views, const MethodFactory& factory, std::uint64_t seed,
             const Solution& start)
      : state(views.given(), start, 1), method(factory(seed)), row_(row), views_(views) {}
  LoneMethod(std::string_view name, Views& views, const Solution& start)
      : LoneMethod(row_named(name), views, row_named(name).prepare(views), 1, start) {}

  // What it delivers, in its own view. The state gets that too.
  Delivery advance(Work work, const Stop& stop = {}) {
    return offered(method->advance(
        {.work = work, .stop = stop, .snapshot = {&state.pool(), nullptr, nullptr, &empty_}}));
  }
  Delivery salvage() { return offered(method->salvage()); }

  SharedState state;
  std::unique_ptr<Method> method;

 private:
  Delivery offered(Delivery delivery) {
    Delivery given = delivery;
    bring_back(views_, row_.view, {}, given);
    if (given.bound.source.empty()) given.bound.source = row_.name;
    for (const Find& find : given.finds) state.offer(find, row_.name);
    state.offer(given.bound);
    return delivery;
  }

  const MethodRow& row_;
  const Views& views_;
  Pool empty_{1};
};

}  // namespace kiln
