#include "engine/exact/presolve_methods.hpp"

#include "engine/model/objective_bound.hpp"

namespace kiln {
namespace {

// Bringing a bound back from a recovered model takes about 250 bytes for each coupler. On a larger QUBO, an
// interval bound is not worth that, unless it may be a proof.
constexpr std::size_t kMostCouplersForWeakBound = 200'000;

Delivery what_views_show(const Views& views) {
  Delivery delivery{.bound = views.bound()};
  if (std::optional<Solution> shortcut = views.shortcut()) delivery.finds.push_back({std::move(*shortcut)});
  return delivery;
}

}  // namespace

MethodFactory unmasking(Views& views) {
  return single_call([&views](const Budget& /*budget*/, std::uint64_t /*seed*/) {
    views.unmask();
    return Delivery();
  });
}

Role enumeration_role(const Views& views) {
  const Qubo& qubo = views.whole_qubo();
  const bool pays = qubo.size() <= kLargestExactSize && views.settings().uses(kPresolve) &&
                    (views.wants_all_solutions() || qubo.unit() == 0);
  return views.is_qubo() && (pays || qubo.size() == 0) ? Role::first_answer : Role::absent;
}

MethodFactory enumeration(const Views& views) {
  return single_call([&views](const Budget& budget, std::uint64_t /*seed*/) {
    const Qubo& qubo = views.whole_qubo();
    const std::size_t count = views.wants_all_solutions() ? budget.snapshot.pool->capacity()
                              : sums_are_exact(qubo)      ? 1
                                                          : 2;
    auto [best, is_complete] = enumerate_until_stopped(qubo, count, budget.stop);
    Delivery delivery;
    if (is_complete && enumeration_proves(qubo, best)) delivery.bound = {best.front().energy};
    for (Solution& solution : best) delivery.finds.push_back({std::move(solution)});
    return delivery;
  });
}

MethodFactory presolve_views(Views& views) {
  return single_call([&views](const Budget& budget, std::uint64_t /*seed*/) {
    if (!views.is_qubo()) budget.stop.check();
    views.presolve();
    Delivery delivery = what_views_show(views);
    if (views.has(View::mixed)) return delivery;
    if (!views.is_qubo()) {
      delivery.finds.push_back(
          {views.back(View::exact_model, {.values = views.exact_model().default_values()})});
    } else if (delivery.finds.empty() && budget.stop.requested()) {
      delivery.finds.push_back(
          {views.back(View::qubo, views.forward(View::qubo, budget.snapshot.pool->best()))});
    }
    return delivery;
  });
}

MethodFactory penalty_qubo(Views& views) {
  return single_call([&views](const Budget& /*budget*/, std::uint64_t /*seed*/) {
    views.penalize();
    return what_views_show(views);
  });
}

Role recovery_bound_role(const Views& views) {
  if (!views.is_exact_model_recovered() || !views.may_end_with_proof()) return Role::absent;
  const bool is_puzzle = views.exact_model().quadratic_part().total_magnitude() == 0;
  const bool is_cheap = views.whole_qubo().coupler_count() <= kMostCouplersForWeakBound;
  return is_puzzle || is_cheap || views.settings().proves ? Role::long_shot : Role::absent;
}

MethodFactory recovery_bound(const Views& views) {
  return single_call([&model = views.exact_model()](const Budget& /*budget*/, std::uint64_t /*seed*/) {
    return Delivery{.bound = {ObjectiveBound(model).within(model.domains())}};
  });
}

}  // namespace kiln
