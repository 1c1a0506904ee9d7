#include "engine/model/pool.hpp"

#include <algorithm>

namespace kiln {

bool Pool::offer(const Solution& solution) {
  if (!has_room_for(solution.energy)) return false;
  const auto [first, last] =
      std::equal_range(members_.begin(), members_.end(), solution,
                       [](const Solution& a, const Solution& b) { return a.energy < b.energy; });
  if (std::any_of(first, last, [&](const Solution& member) { return member.bits == solution.bits; }))
    return false;
  members_.insert(last, solution);
  if (members_.size() > capacity_) members_.pop_back();
  return true;
}

}  // namespace kiln
