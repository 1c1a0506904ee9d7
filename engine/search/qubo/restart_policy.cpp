#include "engine/search/qubo/restart_policy.hpp"

namespace kiln {
namespace {

constexpr int kMostFailedReheats = 4;

}  // namespace

const Bits* RestartPolicy::begin_run(const Solution* best) {
  if (best != nullptr && best->energy != best_energy_) {
    best_energy_ = best->energy;
    has_left_best_ = false;
    own_parent_.reset();
    failed_reheats_ = 0;
  }
  is_reheat_ = (has_left_best_ ? own_parent_.has_value() : best != nullptr) && !is_reheat_ && !was_record_;
  if (!is_reheat_) return nullptr;
  return has_left_best_ ? &own_parent_->bits : &best->bits;
}

void RestartPolicy::end_run(const Bits& bits, double energy) {
  was_record_ = !is_reheat_ && energy < record_;
  if (was_record_) record_ = energy;
  if (has_left_best_ && (!own_parent_ || energy < own_parent_->energy)) {
    own_parent_ = {bits, energy};
    failed_reheats_ = 0;
  } else if (is_reheat_ && ++failed_reheats_ >= kMostFailedReheats) {
    has_left_best_ = true;
    own_parent_.reset();
    failed_reheats_ = 0;
  }
}

}  // namespace kiln
