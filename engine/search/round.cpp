#include "engine/search/round.hpp"

#include <cassert>
#include <cmath>

#include "engine/runtime/parallel.hpp"

namespace kiln {

void Round::add(Task task) {
  sequences_.push_back({tasks_.size()});
  tasks_.push_back(std::move(task));
}

void Round::add_before(std::size_t sequence, Task task) {
  sequences_[sequence].insert(sequences_[sequence].begin(), tasks_.size());
  tasks_.push_back(std::move(task));
}

Work Round::perform(Task& task) {
  const Stopwatch watch;
  const Work credit_before = task.search != nullptr ? task.search->credit() : 0;
  try {
    for (std::uint64_t turn = 0; turn < task.turns; ++turn) {
      std::optional<Solution> found = task.take_turn(turn);
      if (!found) continue;
      assert(task.view == View::model || views_.presolved().energy(found->bits) == found->energy);
      task.deliveries.push_back({views_.find_from(task.view, std::move(*found)),
                                 task.search != nullptr && task.search->was_independent()});
    }
  } catch (const Interrupted&) {
    // The caller sees the stop for itself.
  } catch (const std::bad_alloc&) {
    ran_out_of_memory_ = true;
  }
  task.seconds = watch.seconds();
  if (task.search == nullptr) return 0;
  return credit_before + static_cast<double>(task.turns) * turn_work_ - task.search->credit();
}

Work Round::perform_sequence(std::span<const std::size_t> sequence) {
  double planned_turns = 0;
  Work done = 0;
  for (const std::size_t index : sequence) {
    Task& task = tasks_[index];
    planned_turns += static_cast<double>(task.turns);
    if (index == sequence.back() && sequence.size() > 1)
      task.turns = std::llround(std::max(0.0, planned_turns - done / turn_work_));
    done += perform(task);
  }
  return done;
}

void Round::run(std::size_t workers) {
  const Stopwatch watch;
  works_.resize(sequences_.size());
  std::atomic<std::size_t> next = 0;
  parallel_for(workers, [&](std::size_t /*worker*/) {
    for (std::size_t k = next++; k < sequences_.size(); k = next++)
      works_[k] = perform_sequence(sequences_[k]);
  });
  double total = 0;
  for (const Task& task : tasks_) total += task.seconds;
  const double wall = watch.seconds();
  for (Task& task : tasks_) task.seconds *= total > 0 ? wall / total : 0;
}

}  // namespace kiln
