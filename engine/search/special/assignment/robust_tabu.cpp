#include "engine/search/special/assignment/robust_tabu.hpp"

#include <algorithm>
#include <cassert>
#include <limits>

#include "engine/qubo/coupler_lookup.hpp"
#include "engine/search/special/assignment/assignment.hpp"
#include "engine/search/special/specialist.hpp"
#include "engine/search/special/tour/tour.hpp"

namespace kiln {
namespace {

// A cell that a row has left is tabu for at least this many moves for each row.
constexpr double kShortestSwapTenure = 0.2;
// It is tabu for at most this many.
constexpr double kLongestSwapTenure = 1.1;
// A walk ends after this many moves for each row without a gain.
constexpr std::size_t kSwapPatiencePerRow = 8;
// The next walk starts with at least this share of the rows shuffled.
constexpr double kLeastShuffled = 0.15;
// It starts with at most this share shuffled.
constexpr double kMostShuffled = 0.6;
// The share in their place when the search starts anew, which shuffles everything.
constexpr double kRestartShuffled = 2;
// After this many walks without a gain, the solution that they start from is given up.
constexpr int kWalksBeforeRestart = 60;

constexpr Work kSwapPriceWork = 3;
constexpr Work kCorrectionWork = 20;
constexpr Work kFieldUpdateWork = 4;

class RobustTabu final : public Specialist {
 public:
  RobustTabu(const Views& views, std::shared_ptr<const Qubo> objective,
             std::shared_ptr<const CouplerLookup> couplers, std::uint64_t seed)
      : Specialist(views),
        objective_(std::move(objective)),
        couplers_(std::move(couplers)),
        random_(seed),
        permutation_(views.structure().matrix, *objective_, random_),
        rows_(permutation_.rows()),
        columns_(permutation_.columns()),
        corrections_(rows_ * columns_),
        tabu_until_(objective_->size()) {
    start_walk();
    best_ = best_of_walk_;
  }

 private:
  Work step() override {
    const auto [first, second] = best_swap();
    const double cost = permutation_.field_change(first, second) + permutation_.correction(first, second);
    for (const std::size_t row : {first, second}) {
      const double share =
          kShortestSwapTenure + (kLongestSwapTenure - kShortestSwapTenure) * random_.uniform();
      if (row < rows_)
        tabu_until_[permutation_.cell(row, row)] =
            clock_ + 2 + static_cast<std::uint64_t>(share * static_cast<double>(rows_));
    }
    permutation_.swap(first, second);
    correct_row(first);
    correct_row(second);
    energy_ += cost;
    ++clock_;
    if (energy_ < best_of_walk_.energy - objective_->rounding_noise()) keep();

    const auto columns = static_cast<double>(columns_);
    const auto rows = static_cast<double>(rows_);
    const Work move_work = kSwapPriceWork * rows * (columns - rows / 2) + 2 * kCorrectionWork * rows +
                           kFieldUpdateWork * objective_->mean_degree();
    if (clock_ < last_gain_ + kSwapPatiencePerRow * rows_) return move_work;
    start_next_walk();
    return move_work * (1 + rows / 2);
  }

  void go_near(const Bits& bits) override {
    permutation_.go_near(bits);
    base_.reset();
    start_walk();
  }

  void write_best(Bits& bits) const override { bits = best_.bits; }

  [[nodiscard]] std::pair<std::size_t, std::size_t> best_swap() const {
    std::pair<std::size_t, std::size_t> best{0, 1};
    double least = std::numeric_limits<double>::infinity();
    const double record = best_of_walk_.energy.value() - energy_ - objective_->rounding_noise();
    for (std::size_t first = 0; first < rows_; ++first) {
      for (std::size_t second = first + 1; second < columns_; ++second) {
        const double cost =
            permutation_.field_change(first, second) + corrections_[first * columns_ + second];
        if (cost >= least) continue;
        const bool is_tabu = tabu_until_[permutation_.cell(first, second)] > clock_ &&
                             (second >= rows_ || tabu_until_[permutation_.cell(second, first)] > clock_);
        if (is_tabu && cost >= record) continue;
        best = {first, second};
        least = cost;
      }
    }
    return best;
  }

  void correct_row(std::size_t row) {
    for (std::size_t other = 0; other < rows_ && row < rows_; ++other) {
      if (other != row)
        corrections_[std::min(row, other) * columns_ + std::max(row, other)] =
            permutation_.correction(row, other, *couplers_);
    }
  }

  void keep() {
    best_of_walk_ = {permutation_.state().bits(), energy_};
    last_gain_ = clock_;
    if (best_.bits.empty() || energy_ >= best_.energy - objective_->rounding_noise()) return;
    assert(objective_->agrees(energy_, objective_->energy(best_of_walk_.bits).value()));
    best_ = best_of_walk_;
    note_improvement();
  }

  void start_walk() {
    for (std::size_t row = 0; row < rows_; ++row) correct_row(row);
    const FlipState& state = permutation_.state();
    energy_ = 0;
    for (Variable v = 0; v < objective_->size(); ++v)
      energy_ += state.bits()[v] * (objective_->linear(v) + state.field(v)) / 2;
    std::fill(tabu_until_.begin(), tabu_until_.end(), 0);
    keep();
  }

  void start_next_walk() {
    if (!base_ || best_of_walk_.energy < base_->energy) walks_without_gain_ = 0;
    if (!base_ || best_of_walk_.energy <= base_->energy) base_ = best_of_walk_;
    permutation_.go_near(base_->bits);
    double share = kLeastShuffled + (kMostShuffled - kLeastShuffled) * random_.uniform();
    if (++walks_without_gain_ > kWalksBeforeRestart) {
      base_.reset();
      share = kRestartShuffled;
    }
    for (auto swaps = static_cast<std::size_t>(1 + share * static_cast<double>(rows_) / 2); swaps > 0;
         --swaps) {
      const std::size_t first = random_.below(rows_);
      permutation_.swap(first, (first + 1 + random_.below(columns_ - 1)) % columns_);
    }
    start_walk();
  }

  std::shared_ptr<const Qubo> objective_;
  std::shared_ptr<const CouplerLookup> couplers_;
  Random random_;
  Permutation permutation_;
  std::size_t rows_;
  std::size_t columns_;
  std::vector<double> corrections_;  // Of each swap; a move changes only those of its two rows.
  std::vector<std::uint64_t> tabu_until_;
  std::uint64_t clock_ = 0;
  std::uint64_t last_gain_ = 0;
  int walks_without_gain_ = 0;
  double energy_ = 0;
  Solution best_of_walk_;
  std::optional<Solution> base_;
  Solution best_;
};

}  // namespace

Role robust_tabu_role(const Views& views) {
  return views.structure().matrix.empty() ? Role::absent : Role::keeps_full_share;
}

SearchFactory robust_tabu(const Views& views) {
  const std::shared_ptr<const Qubo> objective = assignment_objective(views);
  // On a tour, reversals do far better than swaps.
  if (as_tour(views.structure().matrix, *objective)) return {};
  return copies_of<RobustTabu>(views, objective, std::make_shared<const CouplerLookup>(*objective));
}

}  // namespace kiln
