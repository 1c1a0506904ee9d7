#include <algorithm>
#include <numeric>

#include "engine/search/special/assignment/assignment.hpp"
#include "engine/search/special/feasible_walk.hpp"

namespace kiln {
namespace {

// Or-opt moves at most this many stops, where reversals do the rest.
constexpr std::size_t kLongestMovedStretch = 3;
constexpr Work kTourMoveWork = 30;

class TourWalk final : public FeasibleWalk {
 public:
  TourWalk(std::shared_ptr<const Tour> model, SharedObjective objective, Random& random)
      : model_(std::move(model)),
        objective_(std::move(objective)),
        tour_(model_->cities() + (model_->has_depot ? 1 : 0)) {
    std::iota(tour_.begin(), tour_.end(), 0);
    random.shuffle(tour_);
    tour_.push_back(tour_.front());
  }

  // Reverses the stops in [first, last), or exchanges [first, middle) with [middle, last).
  double propose(Random& random, double /*threshold*/) override {
    const std::size_t stops = tour_.size() - 1;
    first_ = 1 + random.below(stops);
    last_ = 1 + random.below(stops);
    if (first_ > last_) std::swap(first_, last_);
    if (last_ - first_ < 2) return kNoMove;
    const double removed = leg(first_ - 1, first_) + leg(last_ - 1, last_);
    reverse_ = model_->symmetric && random.coin();
    if (reverse_) return leg(first_ - 1, last_ - 1) + leg(first_, last_) - removed;
    const std::size_t span = last_ - first_ - 1;
    const std::size_t moved =
        1 + random.below(model_->symmetric ? std::min(span, kLongestMovedStretch) : span);
    middle_ = random.coin() ? first_ + moved : last_ - moved;
    return leg(first_ - 1, middle_) + leg(last_ - 1, first_) + leg(middle_ - 1, last_) - removed -
           leg(middle_ - 1, middle_);
  }

  Work accept() override {
    Variable* stops = tour_.data();
    if (reverse_) {
      std::reverse(stops + first_, stops + last_);
    } else {
      std::rotate(stops + first_, stops + middle_, stops + last_);
    }
    return kTourMoveWork + static_cast<double>(last_ - first_);
  }

  void go_near(const Bits& bits) override {
    tour_ = nearest_permutation(model_->cells, bits);
    if (model_->has_depot) tour_.push_back(model_->cities());
    tour_.push_back(tour_.front());
  }

  [[nodiscard]] Bits bits() const override {
    const Variable n = model_->cities();
    const std::size_t start =
        model_->has_depot ? std::find(tour_.begin(), tour_.end(), n) - tour_.begin() + 1 : 0;
    Bits bits(objective_->size());
    for (Variable p = 0; p < n; ++p) bits[model_->cells[p][tour_[(start + p) % (tour_.size() - 1)]]] = 1;
    return bits;
  }

  [[nodiscard]] std::size_t move_count() const override { return tour_.size() * tour_.size(); }

  // Where some weights differ from a tour's, every starting position and both directions are tried.
  [[nodiscard]] Bits best_equivalent(Bits bits) const override {
    if (model_->is_exact) return bits;
    std::vector<Variable> cities = nearest_permutation(model_->cells, bits);
    Solution best = objective_->evaluated(std::move(bits));
    for (int direction = model_->symmetric ? 2 : 1; direction > 0; --direction) {
      for (Variable start = model_->has_depot ? 1 : model_->cities(); start > 0; --start) {
        Bits turned(objective_->size());
        for (Variable p = 0; p < cities.size(); ++p)
          turned[model_->cells[p][cities[(p + start - 1) % cities.size()]]] = 1;
        if (Solution other = objective_->evaluated(std::move(turned)); other.energy < best.energy)
          best = std::move(other);
      }
      std::reverse(cities.begin(), cities.end());
    }
    return best.bits;
  }

 private:
  [[nodiscard]] double leg(std::size_t from, std::size_t to) const {
    return model_->distance[tour_[from]][tour_[to]];
  }

  std::shared_ptr<const Tour> model_;
  SharedObjective objective_;
  std::vector<Variable> tour_;  // The first stop is repeated at the end, and never moves.
  std::size_t first_ = 0;
  std::size_t middle_ = 0;
  std::size_t last_ = 0;
  bool reverse_ = false;
};

}  // namespace

WalkFactory tour_walks(Tour tour, const SharedObjective& objective) {
  return [shared = std::make_shared<const Tour>(std::move(tour)), objective](Random& random) {
    return std::make_unique<TourWalk>(shared, objective, random);
  };
}

}  // namespace kiln
