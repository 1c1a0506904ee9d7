#include "engine/search/special/assignment/assignment_walk.hpp"

#include "engine/search/special/assignment/assignment.hpp"

namespace kiln {
namespace {

constexpr Work kSwapMoveWork = 50;
constexpr Work kSwapFieldWork = 5;

class AssignmentWalk final : public FeasibleWalk {
 public:
  AssignmentWalk(const Groups& matrix, SharedObjective objective, Random& random)
      : objective_(std::move(objective)), permutation_(matrix, *objective_, random) {
    for (Variable v = 0; v < objective_->size(); ++v) {
      for (const double weight : objective_->weights(v)) lowest_coupler_ = std::min(lowest_coupler_, weight);
    }
  }

  double propose(Random& random, double threshold) override {
    first_ = random.below(permutation_.rows());
    second_ = random.below(permutation_.columns() - 1);
    if (second_ >= first_) ++second_;
    const double change = permutation_.field_change(first_, second_);
    return change + 2 * lowest_coupler_ > threshold ? kNoMove
                                                    : change + permutation_.correction(first_, second_);
  }

  Work accept() override {
    permutation_.swap(first_, second_);
    return kSwapMoveWork + kSwapFieldWork * objective_->mean_degree();
  }

  void go_near(const Bits& bits) override { permutation_.go_near(bits); }
  [[nodiscard]] Bits bits() const override { return permutation_.state().bits(); }
  [[nodiscard]] std::size_t move_count() const override {
    return permutation_.rows() * permutation_.columns() / 2;
  }

 private:
  SharedObjective objective_;
  Permutation permutation_;
  double lowest_coupler_ = 0;
  std::size_t first_ = 0;
  std::size_t second_ = 0;
};

}  // namespace

WalkFactory assignment_walks(const Groups& matrix, const SharedObjective& objective) {
  return [&matrix, objective](Random& random) {
    return std::make_unique<AssignmentWalk>(matrix, objective, random);
  };
}

}  // namespace kiln
