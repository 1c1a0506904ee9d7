#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "engine/search/search_space.hpp"

namespace kiln {

// All that the workers do between two of their meetings: some turns of one search or of several, for each of
// them. The tasks are in sequences. A sequence reads nothing that another one writes, so it does not matter
// which thread takes it, or when.
//
// A search may overrun its turns with a step that it cannot divide, and then rests in later ones. So that
// nobody waits for that, the last task of a sequence takes as many turns fewer or more as evens it out.
class Round {
 public:
  struct Delivery {
    Views::Find find;
    bool is_independent;
  };
  struct Task {
    // Is called once for each turn, with its number, and may return a solution of `view`.
    std::function<std::optional<Solution>(std::uint64_t turn)> take_turn;
    std::uint64_t turns;
    View view;
    const Search* search;  // Null if the task is no search's.

    std::vector<Delivery> deliveries{};
    double seconds = 0;  // Its part of the round's wall time.
  };

  // The space must outlive this.
  Round(const Views& views, Work turn_work) : views_(views), turn_work_(turn_work) {}

  // Begins a sequence. They are taken in this order, so with the short ones last, a thread that is ahead
  // fills its time with them.
  void add(Task task);
  // Puts the task at the front of a sequence, by its number.
  void add_before(std::size_t sequence, Task task);
  // A task that is stopped or runs out of memory just ends, so that it does not cost the others their finds.
  void run(std::size_t workers);

  // In the order in which they were added.
  [[nodiscard]] std::span<const Task> tasks() const { return tasks_; }
  // What the searches of each sequence have done.
  [[nodiscard]] const std::vector<Work>& works() const { return works_; }
  [[nodiscard]] bool ran_out_of_memory() const { return ran_out_of_memory_; }

 private:
  Work perform(Task& task);
  Work perform_sequence(std::span<const std::size_t> sequence);

  const Views& views_;
  Work turn_work_;
  std::vector<Task> tasks_;
  std::vector<std::vector<std::size_t>> sequences_;
  std::vector<Work> works_;
  std::atomic<bool> ran_out_of_memory_ = false;
};

}  // namespace kiln
