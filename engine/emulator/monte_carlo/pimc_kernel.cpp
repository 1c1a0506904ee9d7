#include "engine/emulator/monte_carlo/pimc_kernel.hpp"

#include <algorithm>

#include "engine/emulator/monte_carlo/thresholds.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/emulator/monte_carlo/pimc_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace kiln::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// kFixedSlices is 0 when the number of slices is known only at run time.
template <std::size_t kFixedSlices>
class PimcSweeper {
 public:
  HWY_INLINE explicit PimcSweeper(const PimcSweep& sweep)
      : sweep_(sweep),
        sites_(sweep.sites),
        links_(sweep.links),
        spins_(sweep.spins),
        windows_(sweep.seed),
        tunnelling_(sweep.tunnelling),
        scale_(hn::Set(D(), sweep.threshold_scale)) {}

  HWY_INLINE void run() {
    for (std::size_t chain = 0; chain < sweep_.chains; ++chain) {
      const std::size_t length = sweep_.chain_lengths[chain];
      kink_ = hn::Set(D(), slices() > 1 ? tunnelling_->kinks : 0);
      if (sweep_.is_skipped[chain] == 0) length == 1 ? update_lone_qubit() : update_chain(length);
      sites_ += length;
      tunnelling_ += length * sweep_.tunnelling_stride;
      spins_ += length * block();
    }
  }

 private:
  using D = hn::CappedTag<std::int16_t, kLanes>;
  using V = hn::Vec<D>;
  static constexpr std::size_t kWidth = hn::MaxLanes(D());
  // Fields are summed for this many values at a time, in registers.
  static constexpr std::size_t kTile = std::max(kLanes, std::min(kFixedSlices* kLanes, 8 * kWidth));

  [[nodiscard]] HWY_INLINE std::size_t slices() const {
    return kFixedSlices != 0 ? kFixedSlices : sweep_.slices;
  }
  [[nodiscard]] HWY_INLINE std::size_t block() const { return slices() * kLanes; }
  [[nodiscard]] HWY_INLINE std::size_t before(std::size_t at) const {
    return (at < kLanes ? at + block() : at) - kLanes;
  }
  [[nodiscard]] HWY_INLINE std::size_t after(std::size_t at) const {
    return at + kLanes - (at + kLanes >= block() ? block() : 0);
  }

  static HWY_INLINE V load(const std::int16_t* from) { return hn::Load(D(), from); }
  static HWY_INLINE void store(V value, std::int16_t* to) { hn::Store(value, D(), to); }
  static HWY_INLINE V negate_where(V value, V mask) { return hn::Sub(hn::Xor(value, mask), mask); }

  static HWY_INLINE V broadcast(std::uint32_t halves) {
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(D(), static_cast<std::int16_t>(halves));
#else
    return hn::BitCast(D(), hn::Set(hn::Repartition<std::uint32_t, D>(), halves));
#endif
  }

  // A window of thresholds, one for each lane.
  HWY_INLINE const std::int16_t* draw() { return sweep_.thresholds + windows_.next(kExponentialCount); }

  // From the units of the weights to those of the thresholds.
  HWY_INLINE V coarse(V cost) const {
    return hn::ShiftRightSame(hn::SaturatedAdd(cost, hn::Set(D(), sweep_.dither)), sweep_.shift);
  }

  // All ones in the lanes where Metropolis takes a move of this cost.
  HWY_INLINE V taken(V cost, const std::int16_t* thresholds) const {
    return hn::Not(hn::VecFromMask(D(), hn::Gt(cost, hn::MulHigh(hn::LoadU(D(), thresholds), scale_))));
  }

  // -1 for each of the two neighbouring slices in which the spin differs.
  HWY_INLINE V kinks(const std::int16_t* spins, std::size_t at) const {
    const V spin = load(spins + at);
    return hn::Add(hn::Xor(spin, load(spins + before(at))), hn::Xor(spin, load(spins + after(at))));
  }

  HWY_INLINE void sum_fields(std::uint32_t bias, const PimcSweep::Link* links, std::uint32_t count,
                             std::int16_t* fields) const {
    for (std::size_t tile = 0; tile < block(); tile += kTile) {
      V sums[kTile / kWidth];
      for (V& sum : sums) sum = broadcast(bias);
      for (std::uint32_t k = 0; k < count; ++k) {
        const V weight = broadcast(links[k].weight);
        const std::int16_t* other = sweep_.spins + links[k].spin_offset + tile;
        for (std::size_t p = 0; p < kTile / kWidth; ++p) {
          sums[p] = hn::Add(sums[p], hn::And(weight, load(other + p * kWidth)));
        }
      }
      for (std::size_t p = 0; p < kTile / kWidth; ++p) store(sums[p], fields + tile + p * kWidth);
    }
  }

  HWY_INLINE void local_moves(std::int16_t* spins, const std::int16_t* fields) {
    for (std::size_t slice = 0; slice < block(); slice += kLanes) {
      const std::int16_t* thresholds = draw();
      for (std::size_t lane = 0; lane < kLanes; lane += kWidth) {
        const std::size_t at = slice + lane;
        const V spin = load(spins + at);
        const V in_time = hn::Add(kink_, hn::Mul(kink_, kinks(spins, at)));
        const V cost = hn::SaturatedAdd(coarse(negate_where(load(fields + at), spin)), in_time);
        store(hn::Xor(spin, taken(cost, thresholds + lane)), spins + at);
      }
    }
  }

  // The cost of flipping in all slices, in the units of the thresholds. Where it is clamped, it is far beyond
  // them.
  template <class Cost>
  HWY_INLINE V summed_over_slices(Cost cost_at, std::size_t lane) const {
    // The costs of two slices cannot overflow.
    if constexpr (kFixedSlices == 4) {
      return hn::SaturatedAdd(coarse(hn::Add(cost_at(lane), cost_at(lane + kLanes))),
                              coarse(hn::Add(cost_at(lane + 2 * kLanes), cost_at(lane + 3 * kLanes))));
    }
    // More are summed in two digits.
    V high = hn::Zero(D());
    V low = hn::Zero(D());
    V remainder = hn::Set(D(), sweep_.dither);
    for (std::size_t at = lane; at < block(); at += kLanes) {
      const V fine = hn::Add(cost_at(at), remainder);
      const V cost = hn::ShiftRightSame(fine, sweep_.shift);
      remainder = hn::And(fine, hn::Set(D(), static_cast<std::int16_t>((1 << sweep_.shift) - 1)));
      high = hn::Add(high, hn::ShiftRight<6>(cost));
      low = hn::Add(low, hn::And(cost, hn::Set(D(), 63)));
    }
    high = hn::Min(hn::Max(high, hn::Set(D(), -380)), hn::Set(D(), 380));
    return hn::Add(hn::ShiftLeft<6>(high), low);
  }

  // `cost_at` gives the cost of flipping the chain in one slice, leaving out the coupling between slices.
  template <class Cost>
  HWY_INLINE void worldline_move(std::size_t length, Cost cost_at) {
    const std::int16_t* thresholds = draw();
    const V rarity = hn::Set(D(), tunnelling_->worldline);
    for (std::size_t lane = 0; lane < kLanes; lane += kWidth) {
      const V rise = hn::Max(summed_over_slices(cost_at, lane), hn::Zero(D()));
      const V flip = taken(hn::SaturatedAdd(rise, rarity), thresholds + lane);
      for (std::size_t at = 0; at < length * block(); at += kLanes)
        store(hn::Xor(load(spins_ + lane + at), flip), spins_ + lane + at);
    }
  }

  struct LoneCost {
    const std::int16_t* fields;
    const std::int16_t* spins;
    HWY_INLINE V operator()(std::size_t at) const {
      return negate_where(load(fields + at), load(spins + at));
    }
  };
  struct StoredCost {
    const std::int16_t* costs;
    HWY_INLINE V operator()(std::size_t at) const { return load(costs + at); }
  };

  HWY_INLINE void update_lone_qubit() {
    std::int16_t* fields = sweep_.scratch;
    sum_fields(sites_->outer_bias, links_, sites_->outer_links, fields);
    links_ += sites_->outer_links;
    if (sweep_.moves.local || sweep_.moves.chain) local_moves(spins_, fields);
    if (sweep_.moves.worldline) worldline_move(1, LoneCost{fields, spins_});
  }

  // Fields from outside the chain stay the same through all its moves, so they are summed once.
  HWY_INLINE void update_chain(std::size_t length) {
    std::int16_t* costs = sweep_.scratch;
    std::int16_t* outer = costs + block();
    std::int16_t* total = outer + block();
    for (std::size_t at = 0; at < block(); at += kWidth) store(hn::Zero(D()), costs + at);
    for (std::size_t member = 0; member < length; ++member) {
      const PimcSweep::Site site = sites_[member];
      std::int16_t* spins = spins_ + member * block();
      sum_fields(site.outer_bias, links_, site.outer_links, outer);
      if (sweep_.moves.local) {
        sum_fields(site.inner_bias, links_ + site.outer_links, site.inner_links, total);
        for (std::size_t at = 0; at < block(); at += kWidth)
          store(hn::Add(load(total + at), load(outer + at)), total + at);
        local_moves(spins, total);
      }
      links_ += site.outer_links + site.inner_links;
      for (std::size_t at = 0; at < block(); at += kWidth) {
        store(hn::Add(load(costs + at), negate_where(load(outer + at), load(spins + at))), costs + at);
      }
    }
    if (sweep_.moves.chain) chain_moves(length, costs);
    if (sweep_.moves.worldline) worldline_move(length, StoredCost{costs});
  }

  HWY_INLINE void chain_moves(std::size_t length, std::int16_t* costs) {
    const std::int16_t* end = spins_ + length * block();
    const V most_kinks =
        hn::Set(D(), static_cast<std::int16_t>(INT16_MAX / std::max<int>(tunnelling_->kinks, 1)));
    for (std::size_t slice = 0; slice < block(); slice += kLanes) {
      const std::int16_t* thresholds = draw();
      for (std::size_t lane = 0; lane < kLanes; lane += kWidth) {
        const std::size_t at = slice + lane;
        V balance = hn::Set(D(), static_cast<std::int16_t>(length));
        for (const std::int16_t* spins = spins_; spins < end; spins += block())
          balance = hn::Add(balance, kinks(spins, at));
        balance = hn::Min(hn::Max(balance, hn::Neg(most_kinks)), most_kinks);
        const V cost = load(costs + at);
        const V flip = taken(hn::SaturatedAdd(coarse(cost), hn::Mul(balance, kink_)), thresholds + lane);
        store(negate_where(cost, flip), costs + at);
        for (std::int16_t* spins = spins_; spins < end; spins += block())
          store(hn::Xor(load(spins + at), flip), spins + at);
      }
    }
  }

  const PimcSweep sweep_;
  const PimcSweep::Site* sites_;
  const PimcSweep::Link* links_;
  std::int16_t* spins_;
  ThresholdWindows windows_;
  const TunnellingCosts<std::int16_t>* tunnelling_;
  V kink_ = hn::Zero(D());
  V scale_;
};

void sweep_path_integral(const PimcSweep& sweep) {
  if (sweep.slices == 2) {
    PimcSweeper<2>(sweep).run();
  } else if (sweep.slices == 4) {
    PimcSweeper<4>(sweep).run();
  } else if (sweep.slices == 8) {
    PimcSweeper<8>(sweep).run();
  } else {
    PimcSweeper<0>(sweep).run();
  }
}

}  // namespace kiln::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace kiln {

PimcKernel pimc_kernel(SimdTarget target) { return KILN_KERNEL(target, sweep_path_integral); }

}  // namespace kiln
#endif
