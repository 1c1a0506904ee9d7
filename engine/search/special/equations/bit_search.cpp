#include "engine/search/special/equations/bit_search.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace kiln {
namespace {

// A trial makes this many tours of the basis.
constexpr std::size_t kToursPerTrial = 18;
// Its blocks grow evenly over the first of those, up to a share of the basis.
constexpr std::size_t kToursOfGrowth = 12;
constexpr double kLargestShareInBlock = 0.6;
constexpr std::size_t kLargestBlock = 44;
constexpr double kLeewayInBlocks = 0;
// A block's shortest vector takes the place of its first if it is at most this share of that, squared.
constexpr double kBlockGain = 0.98;
constexpr std::size_t kMostStepsInBlock = 1 << 18;
constexpr std::size_t kMostSwapsPerReduction = 200'000;

// The leeway of the pruning follows the work, so that a search takes about this many times its reduction.
constexpr double kSearchPerReduction = 2;
constexpr double kFirstLeeway = -1;
constexpr double kLeewayStep = 0.2;
// At this many standard deviations, hardly any point is pruned.
constexpr double kExhaustiveLeeway = 5;
// A search that takes this many times too long is given up.
constexpr double kMostOverrun = 4;
constexpr std::size_t kStepsBetweenLooks = 4096;

// Bits lie exactly on the sphere, so rounding must not put them outside.
constexpr double kRadiusMargin = 1e-6;

}  // namespace

BitSearch::BitSearch(const SolutionLattice& lattice, std::uint64_t seed)
    : solution_(lattice.solution), basis_(lattice.basis), random_(seed), leeway_(kFirstLeeway) {
  for (const double entry : solution_) centre_.push_back(0.5 - entry);
  const RealVector in_span = basis_.refresh(centre_);
  squared_radius_ = static_cast<double>(centre_.size()) / 4 - dot(centre_, centre_) + dot(in_span, in_span);
  is_exhausted_ = squared_radius_ < -kRadiusMargin;
  end_search();
}

double BitSearch::log_chance() const {
  const auto bits = static_cast<double>(centre_.size());
  const double equations = bits - static_cast<double>(basis_.size());
  double chance = -equations / 2 * std::log(std::numbers::pi / 2) - 2 * (bits / 4 - squared_radius_);
  for (std::size_t k = 0; k < basis_.size(); ++k) chance -= std::log(std::abs(basis_.triangle()[k][k]));
  return chance;
}

std::optional<Bits> BitSearch::step() {
  if (!search_) {
    reduce_next_block();
    return std::nullopt;
  }
  std::optional<Bits> bits = search_->find_next(kStepsBetweenLooks) ? found_bits() : std::nullopt;
  const Work allowed = kSearchPerReduction * (work() - search_->work() - start_of_trial_);
  if (search_->has_ended() || search_->work() > kMostOverrun * allowed) {
    is_exhausted_ = search_->has_ended() && leeway_ >= kExhaustiveLeeway;
    leeway_ += search_->work() < allowed ? kLeewayStep : -kLeewayStep;
    end_search();
  }
  return bits;
}

void BitSearch::reduce_next_block() {
  const std::size_t size = basis_.size();
  if (block_start_ + 1 >= size) {
    block_start_ = 0;
    if (++tour_ == kToursPerTrial) return begin_search();
    basis_.refresh();
    return;
  }
  const double largest = std::min<double>(kLargestShareInBlock * static_cast<double>(size), kLargestBlock);
  const std::size_t block =
      2 + static_cast<std::size_t>(largest) * std::min(tour_ + 1, kToursOfGrowth) / kToursOfGrowth;
  const std::size_t first = block_start_++;
  const std::size_t end = std::min(first + block, size);
  basis_.reduce(end - 1, end, kMostSwapsPerReduction);
  double limit = kBlockGain * basis_.triangle()[first][first] * basis_.triangle()[first][first];
  PrunedEnumeration shortest(basis_, first, pruning_limits(end - first, limit, kLeewayInBlocks));
  while (shortest.find_next(kMostStepsInBlock)) {
    const double lower = kBlockGain * shortest.squared_distance();
    shortest.scale_limits(lower / std::exchange(limit, lower));
  }
  finished_work_ += shortest.work();
  if (shortest.factors().empty()) return;
  basis_.move_to_front(first, shortest.factors());
  basis_.reduce(first, end, kMostSwapsPerReduction);
}

void BitSearch::begin_search() {
  const RealVector target = basis_.refresh(centre_);
  search_.emplace(basis_, 0, pruning_limits(basis_.size(), squared_radius_ + kRadiusMargin, leeway_), target);
}

// Random steps make the next trial see other branches.
void BitSearch::end_search() {
  if (search_) finished_work_ += search_->work();
  search_.reset();
  start_of_trial_ = work();
  tour_ = 0;
  std::vector<RealVector> vectors = basis_.vectors();
  random_.shuffle(vectors);
  for (std::size_t k = 1; k < vectors.size(); ++k) {
    const std::size_t later = k + random_.below(vectors.size() - k);
    subtract_multiple(vectors[k - 1], random_.coin() ? 1.0 : -1.0, vectors[later]);
  }
  finished_work_ += basis_.work();
  basis_ = TriangularBasis(std::move(vectors));
  basis_.reduce(0, basis_.size(), kMostSwapsPerReduction);
}

std::optional<Bits> BitSearch::found_bits() const {
  RealVector point = solution_;
  for (std::size_t k = 0; k < basis_.size(); ++k)
    subtract_multiple(point, -search_->factors()[k], basis_.vectors()[k]);
  if (std::ranges::any_of(point, [](double entry) { return entry != 0 && entry != 1; })) return std::nullopt;
  return Bits(point.begin(), point.end());
}

}  // namespace kiln
