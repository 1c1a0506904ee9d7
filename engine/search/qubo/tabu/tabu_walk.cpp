#include "engine/search/qubo/tabu/tabu_walk.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

namespace kiln {
namespace {

// A walk that keeps making tiny gains would never lose its patience. So its moves are limited too, to this
// multiple of its patience and the problem's size.
constexpr std::size_t kMostMovesFactor = 20;
// A fixed tenure lets the walk cycle, so at least this many moves more are drawn at random.
constexpr std::size_t kLeastJitter = 10;
// The automatic tenure is one move for this many variables.
constexpr std::size_t kVariablesPerTenure = 200;
constexpr Work kRestartWork = 1000;
constexpr Work kRestartVariableWork = 5;

}  // namespace

TabuWalk::TabuWalk(const Qubo& qubo, std::unique_ptr<MoveTable> table, std::uint64_t seed)
    : qubo_(qubo), table_(std::move(table)), random_(seed), noise_(qubo.rounding_noise()) {}

Work TabuWalk::restart(const Bits& start, std::size_t tenure, std::size_t patience) {
  const std::size_t size = start.size();
  patience_ = patience;
  moves_left_ = size < 2 ? 0 : kMostMovesFactor * (patience + size);
  // Together they stay below the size, so that some flip is always allowed.
  jitter_ = std::min(size / 3, kLeastJitter + tenure / 2);
  tenure_ = std::min(tenure, size / 2);
  releases_.assign(std::bit_ceil(2 * (tenure_ + jitter_) + 2), kNoVariable);
  trail_.clear();
  above_best_ = 0;
  const Work work = table_->reset(start);
  next_ = 0;
  for (Variable v = 1; v < size; ++v) {
    if (table_->cost(v) < table_->cost(next_)) next_ = v;
  }
  if (size == 1 && table_->cost(0) < 0) table_->reset({static_cast<std::uint8_t>(start[0] ^ 1)});
  return work + kRestartWork + kRestartVariableWork * static_cast<double>(size);
}

Work TabuWalk::walk(std::size_t most_moves) {
  const std::size_t ring = releases_.size() - 1;
  std::size_t moves = 0;
  for (; moves < most_moves && !finished(); ++moves, --moves_left_) {
    const Variable v = next_;
    above_best_ += table_->cost(v);
    trail_.push_back(v);
    if (above_best_ < -noise_) {
      above_best_ = 0;
      trail_.clear();
    }
    const Variable released = std::exchange(releases_[++clock_ & ring], kNoVariable);
    if (released != kNoVariable) table_->allow(released);
    std::size_t due = clock_ + std::max<std::size_t>(1, tenure_ + random_.below(jitter_ + 1));
    while (releases_[due & ring] != kNoVariable) --due;
    if (due <= clock_) {
      // No earlier slot was free; the latest one always is, since no earlier move could reach it.
      due = clock_ + std::max<std::size_t>(1, tenure_ + jitter_);
    }
    releases_[due & ring] = v;
    next_ = table_->flip(v, random_);
  }
  return work_per_move() * static_cast<double>(moves);
}

Solution TabuWalk::best() const {
  Bits bits = table_->bits();
  double twice_current = 0;
  for (Variable v = 0; v < bits.size(); ++v)
    twice_current += bits[v] != 0 ? qubo_.linear(v) - table_->cost(v) : 0;
  for (const Variable v : trail_) bits[v] ^= 1;
  // Running sums are exact only when the weights have a unit.
  if (qubo_.unit() == 0) return qubo_.evaluated(std::move(bits));
  const double energy = twice_current / 2 - above_best_;
  assert(qubo_.energy(bits) == energy);
  return {std::move(bits), energy};
}

std::size_t tenure_for(std::size_t size, std::size_t requested) {
  return requested != 0 ? requested : 1 + size / kVariablesPerTenure;
}

}  // namespace kiln
