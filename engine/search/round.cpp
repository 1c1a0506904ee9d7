#include "engine/search/round.hpp"

#include <cassert>

#include "engine/runtime/parallel.hpp"

namespace kiln {

void Round::perform(Task& task) {
  const Stopwatch watch;
  try {
    for (std::uint64_t step = 0; step < task.steps; ++step) {
      std::optional<Solution> found = task.step(step);
      if (!found) continue;
      assert(task.view == View::model || space_.presolved().energy(found->bits) == found->energy);
      task.deliveries.push_back({space_.find_from(task.view, std::move(*found)),
                                 task.search != nullptr && task.search->was_independent()});
    }
  } catch (const Interrupted&) {
    // The caller sees the stop for itself.
  } catch (const std::bad_alloc&) {
    ran_out_of_memory_ = true;
  }
  task.seconds = watch.seconds();
}

void Round::run(std::size_t workers) {
  const Stopwatch watch;
  std::atomic<std::size_t> next = 0;
  parallel_for(workers, [&](std::size_t /*worker*/) {
    for (std::size_t task = next++; task < tasks_.size(); task = next++) perform(tasks_[task]);
  });
  double total = 0;
  for (const Task& task : tasks_) total += task.seconds;
  const double wall = watch.seconds();
  for (Task& task : tasks_) task.seconds *= total > 0 ? wall / total : 0;
}

}  // namespace kiln
