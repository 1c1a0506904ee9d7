#include "engine/schedule/round.hpp"

#include <cassert>
#include <cmath>

namespace kiln {

void bring_back(const Views& views, View view, const Stop& stop, Delivery& delivery) {
  if (view == View::given) return;
  for (Find& find : delivery.finds) {
    assert(view != View::qubo || views.presolved().energy(find.solution.bits) == find.solution.energy);
    Solution given = views.back(view, find.solution);
    if (view == View::qubo) find.of_qubo = std::move(find.solution);
    // On its way through a QUBO's presolve, a solution gets the best values of the variables that are gone.
    if (view == View::model && views.is_qubo()) {
      find.of_qubo = views.forward(View::qubo, given);
      given = views.back(View::qubo, *find.of_qubo);
    }
    find.solution = std::move(given);
  }
  delivery.bound = views.bound_back(view, std::move(delivery.bound), stop);
}

void Round::add(Task task) {
  sequences_.push_back({tasks_.size()});
  tasks_.push_back(std::move(task));
}

void Round::add_before(std::size_t sequence, Task task) {
  sequences_[sequence].insert(sequences_[sequence].begin(), tasks_.size());
  tasks_.push_back(std::move(task));
}

void Round::perform(Task& task) {
  const Stopwatch watch;
  try {
    for (std::uint64_t turn = 0; turn < task.turns; ++turn) {
      Delivery next = task.take_turn(turn);
      bring_back(views_, task.view, views_.stop(), next);
      for (Find& find : next.finds) {
        if (!find.of_qubo && views_.has(View::qubo)) find.of_qubo = views_.forward(View::qubo, find.solution);
        task.delivery.finds.push_back(std::move(find));
      }
      task.delivery.work += next.work;
      task.delivery.counters.add(next.counters);
      if (next.bound.value) task.delivery.bound = std::move(next.bound);
    }
  } catch (const Interrupted&) {
    // The caller sees the stop for itself.
  } catch (const std::bad_alloc&) {
    ran_out_of_memory_ = true;
  }
  task.seconds = watch.seconds();
}

Work Round::perform_sequence(std::span<const std::size_t> sequence) {
  double planned_turns = 0;
  Work done = 0;
  for (const std::size_t index : sequence) {
    Task& task = tasks_[index];
    planned_turns += static_cast<double>(task.turns);
    if (index == sequence.back() && sequence.size() > 1)
      task.turns = std::llround(std::max(0.0, planned_turns - done / turn_work_));
    perform(task);
    done += task.delivery.work;
  }
  return done;
}

double Round::run(Cores& cores) {
  const Stopwatch watch;
  works_.resize(sequences_.size());
  std::atomic<std::size_t> next = 0;
  // One thread more stands by for the core of a slice that ends meanwhile.
  parallel_for(std::min({cores.free() + 1, cores.count(), sequences_.size()}), [&](std::size_t /*thread*/) {
    const Cores::Lease core = cores.take(1);
    for (std::size_t k = next++; k < sequences_.size(); k = next++)
      works_[k] = perform_sequence(sequences_[k]);
  });
  double total = 0;
  for (const Task& task : tasks_) total += task.seconds;
  const double wall = std::min(watch.seconds(), total);
  for (Task& task : tasks_) task.seconds *= total > 0 ? wall / total : 0;
  return total;
}

}  // namespace kiln
