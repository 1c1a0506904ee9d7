#include "engine/model/pool.hpp"

#include <algorithm>
#include <cassert>
#include <string_view>

namespace kiln {
namespace {

template <class Vector>
std::size_t hash_of_bytes(const Vector& vector) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(vector.data()), vector.size() * sizeof(typename Vector::value_type)});
}

std::size_t hash_of(const Solution& solution) {
  if (!solution.point.empty()) return hash_of_bytes(solution.point);
  return solution.values.empty() ? hash_of_bytes(solution.bits) : hash_of_bytes(solution.values);
}

}  // namespace

Pool::Index::const_iterator Pool::find(const Solution& solution) const {
  const auto [first, last] = by_hash_.equal_range(hash_of(solution));
  const auto found = std::find_if(first, last, [&](const auto& entry) {
    return entry.second->bits == solution.bits && entry.second->values == solution.values &&
           entry.second->point == solution.point;
  });
  return found != last ? found : by_hash_.end();
}

bool Pool::contains(const Solution& solution) const { return find(solution) != by_hash_.end(); }

bool Pool::offer(const Solution& solution) {
  if (full() && solution.score() > worst().score()) return false;
  if (const auto known = find(solution); known != by_hash_.end()) {
    ++known->second->count;
    return false;
  }
  if (!has_room_for(solution.score())) return false;

  // All that can run out of memory comes before the members change.
  Members newcomer;
  by_hash_.emplace(hash_of(solution), &*newcomer.insert({solution, arrivals_++}).first);
  members_.merge(newcomer);
  if (members_.size() > capacity_) {
    by_hash_.erase(find(worst()));
    members_.erase(std::prev(members_.end()));
  }
  assert(by_hash_.size() == members_.size());
  return true;
}

const Solution& Pool::at(std::size_t rank) const {
  assert(rank < size());
  return *std::next(members_.begin(), static_cast<std::ptrdiff_t>(rank));
}

std::vector<Pool::Member> Pool::release(std::size_t count) {
  by_hash_.clear();
  std::vector<Member> best;
  while (best.size() < count && !empty())
    best.push_back(std::move(members_.extract(members_.begin()).value()));
  clear();
  return best;
}

void Pool::clear() {
  members_.clear();
  by_hash_.clear();
}

}  // namespace kiln
