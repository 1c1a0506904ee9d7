#pragma once

#include <set>
#include <unordered_map>
#include <vector>

#include "engine/qubo/qubo.hpp"

namespace kiln {

// The best distinct solutions seen, best first; among equals, the earliest first. An offer takes time
// logarithmic in the size, however many members tie.
class Pool {
 public:
  struct Member : Solution {
    std::uint64_t arrival = 0;
    mutable std::size_t count = 1;  // How often it has been offered since it came.

    bool operator<(const Member& other) const {
      return score() != other.score() ? score() < other.score() : arrival < other.arrival;
    }
  };
  using Members = std::set<Member>;

  explicit Pool(std::size_t capacity) : capacity_(capacity) {}
  Pool(const Pool&) = delete;
  Pool& operator=(const Pool&) = delete;

  // Whether the solution is new and good enough to stay. If this throws, the pool is as it was.
  bool offer(const Solution& solution);
  [[nodiscard]] bool contains(const Solution& solution) const;
  [[nodiscard]] bool has_room_for(Score score) const { return !full() || score < worst().score(); }

  [[nodiscard]] bool empty() const { return members_.empty(); }
  [[nodiscard]] bool full() const { return members_.size() >= capacity_; }
  [[nodiscard]] std::size_t size() const { return members_.size(); }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }
  [[nodiscard]] const Solution& best() const { return *members_.begin(); }
  // Takes time linear in the rank.
  [[nodiscard]] const Solution& at(std::size_t rank) const;
  [[nodiscard]] const Members& members() const { return members_; }

  // Empties the pool, and returns the best `count` members without copying them.
  std::vector<Member> release(std::size_t count);
  void clear();

 private:
  using Index = std::unordered_multimap<std::size_t, const Member*>;

  [[nodiscard]] const Member& worst() const { return *members_.rbegin(); }
  [[nodiscard]] Index::const_iterator find(const Solution& solution) const;

  std::size_t capacity_;
  Members members_;
  Index by_hash_;
  std::uint64_t arrivals_ = 0;
};

}  // namespace kiln
