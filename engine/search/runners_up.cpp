#include "engine/search/runners_up.hpp"

#include "engine/search/model/model_runners_up.hpp"
#include "engine/search/qubo/qubo_runners_up.hpp"
#include "engine/transform/mixed/clamped_reals.hpp"

namespace kiln {

void offer_runners_up_of_model(GivenProblem problem, Pool& pool, std::size_t wanted, Random& random,
                               const Stop& stop, double share_of_effort) {
  if (problem.model() != nullptr)
    return offer_runners_up(*problem.model(), pool, wanted, random, stop, share_of_effort);
  const ClampedReals clamped(*problem.mixed(), pool.best().point);
  Pool of_integers(pool.capacity());
  of_integers.offer(clamped.forward(pool.best().point));
  offer_runners_up(clamped.model(), of_integers, wanted, random, stop, share_of_effort);
  for (const Solution& member : of_integers.members())
    pool.offer(problem.checked_at(clamped.back(member.values)));
}

Role runners_up_role(const Views& views) {
  return views.run_settings().solutions > 1 ? Role::closes : Role::absent;
}

MethodFactory runners_up(const Views& views) {
  return single_call([&views](const Budget& budget, std::uint64_t seed) {
    Pool pool(budget.snapshot.pool->capacity());
    for (const Solution& member : budget.snapshot.pool->members()) pool.offer(member);
    const std::size_t wanted = views.run_settings().solutions;
    Random random(seed);
    const Qubo* const qubo = views.given().qubo();
    qubo != nullptr ? offer_runners_up(*qubo, pool, wanted, budget.stop)
                    : offer_runners_up_of_model(views.given(), pool, wanted, random, budget.stop);
    Delivery delivery{.source = qubo != nullptr ? "descent" : "tree search"};
    for (Solution& member : pool.release(pool.size())) delivery.finds.push_back({std::move(member)});
    return delivery;
  });
}

}  // namespace kiln
