#include "engine/search/qubo/restart_policy.hpp"

#include <algorithm>

#include "engine/qubo/hamming.hpp"

namespace kiln {
namespace {

// The first child of a series is a reheat of the best solution, until that has had this many.
constexpr std::size_t kMostReheatsOfBest = 4;
constexpr std::size_t kEliteSize = 8;
// Two solutions are in one valley if they differ in at most this share of their bits.
constexpr double kValleyWidth = 0.04;

bool are_in_one_valley(const Bits& a, const Bits& b) {
  const std::size_t distance = hamming_distance(a, b);
  return static_cast<double>(std::min(distance, a.size() - distance)) <=
         kValleyWidth * static_cast<double>(a.size());
}

}  // namespace

const Parents* RestartPolicy::begin_run(const Solution* best, Random& random) {
  is_child_ = children_left_ > 0;
  if (!is_child_) return nullptr;
  const bool is_first = children_left_-- == children_;
  if (best != nullptr && std::exchange(best_energy_, best->energy) != best->energy) reheats_of_best_ = 0;
  if (best != nullptr && is_first && reheats_of_best_++ < kMostReheatsOfBest) {
    parents_ = {best->bits, best->bits};
    return &parents_;
  }
  const Bits& first = elite_[random.below(elite_.size())].bits;
  parents_ = {first, mirrored_towards(elite_[random.below(elite_.size())].bits, first)};
  return &parents_;
}

void RestartPolicy::end_run(const Bits& bits, double energy) {
  was_record_ = !is_child_ && energy < record_;
  if (was_record_) record_ = energy;
  if (!is_child_ && !was_record_) children_left_ = children_ = std::min(children_ + 1, most_children_);
  admit(bits, energy);
}

// Of two that tie the later one stays, so that a search can drift over a plateau.
void RestartPolicy::admit(const Bits& bits, double energy) {
  const auto shares_valley = [&](const Member& member) { return are_in_one_valley(member.bits, bits); };
  const auto place = std::ranges::lower_bound(elite_, energy, {}, &Member::energy);
  if (std::any_of(elite_.begin(), place, shares_valley)) return;
  const auto next = std::next(elite_.insert(place, {bits, energy}));
  elite_.erase(std::remove_if(next, elite_.end(), shares_valley), elite_.end());
  if (elite_.size() > kEliteSize) elite_.pop_back();
}

}  // namespace kiln
