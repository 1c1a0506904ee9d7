#include "engine/search/tabu.hpp"

#include <algorithm>
#include <bit>

#include "engine/model/pool.hpp"

namespace kiln {

TabuWalk::TabuWalk(const Qubo& qubo, std::unique_ptr<MoveTable> table, std::uint64_t seed)
    : qubo_(qubo), table_(std::move(table)), random_(seed), noise_(qubo.rounding_noise()) {}

Work TabuWalk::restart(const Bits& start, std::size_t tenure, std::size_t patience) {
  const std::size_t size = start.size();
  patience_ = patience;
  moves_left_ = size < 2 ? 0 : 20 * (patience + size);
  // Together they stay below the size, so that some flip is always allowed.
  jitter_ = std::min(size / 3, 10 + tenure / 2);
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
  return work + 1000 + 5.0 * static_cast<double>(size);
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
  return {std::move(bits), twice_current / 2 - above_best_};
}

std::size_t tenure_for(std::size_t size, std::size_t requested) {
  return requested != 0 ? requested : 1 + size / 200;
}

namespace {

class IteratedTabu final : public Search {
 public:
  IteratedTabu(const Qubo& qubo, std::unique_ptr<MoveTable> table, std::size_t tenure, std::uint64_t seed)
      : qubo_(qubo), random_(seed), walk_(qubo, std::move(table), random_.next()), fixed_tenure_(tenure) {}

  void start_from(const Bits& bits) override { given_start_ = bits; }

  std::optional<Solution> advance(const Budget& budget) override {
    std::optional<Solution> found;
    for (credit_ += budget.work; credit_ > 0;) {
      budget.stop.check();
      if (!walking_) start_run();
      const double moves = std::min(credit_, 2e6) / walk_.work_per_move();
      credit_ -= walk_.walk(1 + static_cast<std::size_t>(std::max(moves, 0.0)));
      if (!walk_.finished()) continue;
      Solution result = finish_run();
      if (!found || result.energy < found->energy) found = std::move(result);
    }
    return found;
  }

 private:
  static constexpr std::size_t kElite = 8;
  static constexpr std::size_t kRunsBeforeRestart = 40;

  void start_run() {
    // Problems with many ties need far longer tenures than others, so runs try several.
    stretch_ = runs_ % 4 != 3 ? lucky_stretch_ : std::size_t{1} << random_.below(5);
    const std::size_t tenure = fixed_tenure_ != 0 ? fixed_tenure_ : stretch_ * tenure_for(qubo_.size(), 0);
    const std::size_t patience =
        std::min<std::size_t>(100 + qubo_.size() * std::min<std::size_t>(2 + runs_, 8) / 2, 200'000);
    credit_ -= walk_.restart(starting_point(), tenure, patience);
    walking_ = true;
  }

  Bits starting_point() {
    if (!given_start_.empty()) return std::exchange(given_start_, {});
    if (!elite_.full() && (elite_.empty() || runs_ % 2 == 0)) return random_.bits(qubo_.size());
    const auto& members = elite_.members();
    Bits bits = members[random_.below(members.size())].bits;
    const Bits& guide = members[random_.below(members.size())].bits;
    std::size_t distance = 0;
    for (Variable v = 0; v < bits.size(); ++v) distance += bits[v] ^ guide[v];
    // On a max-cut problem, a far guide is the mirror image of a near one.
    const std::uint8_t mirror = 2 * distance > bits.size() ? 1 : 0;
    for (Variable v = 0; v < bits.size(); ++v) {
      if (random_.coin()) bits[v] = guide[v] ^ mirror;
    }
    if (8 * std::min(distance, bits.size() - distance) < bits.size()) {
      for (std::size_t kicks = bits.size() / 8 + random_.below(bits.size() / 3 + 1); kicks > 0; --kicks) {
        bits[random_.below(bits.size())] ^= 1;
      }
    }
    return bits;
  }

  Solution finish_run() {
    walking_ = false;
    ++runs_;
    Solution result = walk_.best();
    credit_ -= qubo_.size() * (20 + (qubo_.unit() == 0 ? 2 * qubo_.mean_degree() : 0));
    if (elite_.empty() || result.energy < elite_.best().energy) {
      last_gain_ = runs_;
      lucky_stretch_ = stretch_;
    }
    elite_.offer(result);
    if (runs_ - last_gain_ > kRunsBeforeRestart) elite_.clear();
    return result;
  }

  const Qubo& qubo_;
  Random random_;
  TabuWalk walk_;
  std::size_t fixed_tenure_;
  Bits given_start_;
  Pool elite_{kElite};
  Work credit_ = 0;
  bool walking_ = false;

  std::size_t runs_ = 0;
  std::size_t last_gain_ = 0;
  std::size_t stretch_ = 1;
  std::size_t lucky_stretch_ = 1;
};

}  // namespace

SearchFactory iterated_tabu(const Qubo& qubo, std::size_t tenure) {
  return [&qubo, tenure, tables = move_tables(qubo)](std::uint64_t seed) {
    return std::make_unique<IteratedTabu>(qubo, tables(), tenure, seed);
  };
}

}  // namespace kiln
