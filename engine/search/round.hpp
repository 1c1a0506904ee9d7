#pragma once

#include <atomic>
#include <span>
#include <vector>

#include "engine/search/search_space.hpp"

namespace kiln {

// All that the workers do between two of their meetings: some turns of one search or of several, for each of
// them. A task reads nothing that another one writes, so it does not matter which thread takes it, or when.
class Round {
 public:
  struct Delivery {
    SearchSpace::Find find;
    bool is_independent;
  };
  struct Task {
    // Is called once for each step, with its number, and may return a solution of `view`.
    std::function<std::optional<Solution>(std::uint64_t step)> step;
    std::uint64_t steps;
    View view;
    const Search* search;  // Null if the task is no search's.

    std::vector<Delivery> deliveries{};
    double seconds = 0;  // Its part of the round's wall time.
  };

  // The space must outlive this.
  explicit Round(const SearchSpace& space) : space_(space) {}

  // Tasks are begun in this order. With the short ones last, a thread that is ahead fills its time with them.
  void add(Task task) { tasks_.push_back(std::move(task)); }
  // A task that is stopped or runs out of memory just ends, so that it does not cost the others their finds.
  void run(std::size_t workers);

  [[nodiscard]] std::span<const Task> tasks() const { return tasks_; }
  [[nodiscard]] bool ran_out_of_memory() const { return ran_out_of_memory_; }

 private:
  void perform(Task& task);

  const SearchSpace& space_;
  std::vector<Task> tasks_;
  std::atomic<bool> ran_out_of_memory_ = false;
};

}  // namespace kiln
