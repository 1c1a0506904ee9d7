#pragma once

#include <atomic>
#include <span>

#include "engine/runtime/parallel.hpp"
#include "engine/schedule/method.hpp"

namespace kiln {

// Takes the solutions and the bound of a delivery from their view to the given problem.
void bring_back(const Views& views, View view, const Stop& stop, Delivery& delivery);

// All that the workers do between two of their meetings: some turns of one method or of several, for each of
// them. The tasks are in sequences. A sequence reads nothing that another one writes, so it does not matter
// which thread takes it, or when.
//
// A search may overrun its turns with a step that it cannot divide, and then rests in later ones. So that
// nobody waits for that, the last task of a sequence takes as many turns fewer or more as evens it out.
class Round {
 public:
  struct Task {
    std::function<Delivery(std::uint64_t turn)> take_turn;  // Is called once for each turn, with its number.
    std::uint64_t turns;
    View view;

    Delivery delivery{};  // Of all its turns together, brought back.
    double seconds = 0;   // Its part of the round's wall time.
  };

  // The views must outlive this.
  Round(const Views& views, Work turn_work) : views_(views), turn_work_(turn_work) {}

  // Begins a sequence. They are taken in this order, so with the short ones last, a thread that is ahead
  // fills its time with them.
  void add(Task task);
  // Puts the task at the front of a sequence, by its number.
  void add_before(std::size_t sequence, Task task);
  // A task that is stopped or runs out of memory just ends, so that it does not cost the others their finds.
  // Returns the seconds of all threads together.
  double run(Cores& cores);

  // In the order in which they were added.
  std::span<Task> tasks() { return tasks_; }
  // What each sequence has done.
  [[nodiscard]] const std::vector<Work>& works() const { return works_; }
  [[nodiscard]] bool ran_out_of_memory() const { return ran_out_of_memory_; }

 private:
  void perform(Task& task);
  Work perform_sequence(std::span<const std::size_t> sequence);

  const Views& views_;
  Work turn_work_;
  std::vector<Task> tasks_;
  std::vector<std::vector<std::size_t>> sequences_;
  std::vector<Work> works_;
  std::atomic<bool> ran_out_of_memory_ = false;
};

}  // namespace kiln
