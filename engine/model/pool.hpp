#pragma once

#include <vector>

#include "engine/model/qubo.hpp"

namespace kiln {

// The best distinct solutions seen, best first; among equals, the earliest first.
class Pool {
 public:
  explicit Pool(std::size_t capacity) : capacity_(capacity) {}

  // Whether the solution is new and good enough to stay.
  bool offer(const Solution& solution);
  [[nodiscard]] bool has_room_for(Energy energy) const { return !full() || energy < members_.back().energy; }

  [[nodiscard]] bool empty() const { return members_.empty(); }
  [[nodiscard]] bool full() const { return members_.size() >= capacity_; }
  [[nodiscard]] const Solution& best() const { return members_.front(); }
  [[nodiscard]] const std::vector<Solution>& members() const { return members_; }
  void clear() { members_.clear(); }

 private:
  std::size_t capacity_;
  std::vector<Solution> members_;
};

}  // namespace kiln
