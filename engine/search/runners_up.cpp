#include "engine/search/runners_up.hpp"

#include "engine/search/model/model_runners_up.hpp"
#include "engine/search/qubo/qubo_runners_up.hpp"

namespace kiln {

Role runners_up_role(const Views& views) {
  return views.run_settings().solutions > 1 ? Role::closes : Role::absent;
}

MethodFactory runners_up(const Views& views) {
  return single_call([&views](const Budget& budget, std::uint64_t seed) {
    Pool pool(budget.snapshot.pool->capacity());
    for (const Solution& member : budget.snapshot.pool->members()) pool.offer(member);
    const std::size_t wanted = views.run_settings().solutions;
    Random random(seed);
    const IntegerModel* const model = views.given().model();
    model != nullptr ? offer_runners_up(*model, pool, wanted, random, budget.stop)
                     : offer_runners_up(*views.given().qubo(), pool, wanted, budget.stop);
    Delivery delivery{.source = model != nullptr ? "tree search" : "descent"};
    for (Solution& member : pool.release(pool.size())) delivery.finds.push_back({std::move(member)});
    return delivery;
  });
}

}  // namespace kiln
