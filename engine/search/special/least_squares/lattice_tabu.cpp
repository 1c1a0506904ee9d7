#include "engine/search/special/least_squares/lattice_tabu.hpp"

#include "engine/runtime/random.hpp"
#include "engine/search/model/anytime_search.hpp"
#include "engine/search/special/least_squares/quadratic_form.hpp"

namespace kiln {
namespace {

// The reduction of the basis may make this many swaps, divided by the number of vectors. That takes about 0.1
// s.
constexpr std::size_t kBasisSwapsTimesVectors = 10'000'000;
// A move may not be taken back for this many moves.
constexpr std::uint64_t kLeastLatticeTenure = 2;
// A random part comes on top, of up to this share of all moves.
constexpr double kLatticeTenureShare = 0.15;
// After this many moves for each variable without a gain, the search goes back to its best point, or to the
// start.
constexpr std::uint64_t kLatticeMovesPerVariable = 50;
constexpr Work kLatticeScanWork = 5;

// What the workers share.
struct LatticeMoves {
  using Move = std::vector<std::pair<Variable, std::int64_t>>;

  LatticeMoves(const IntegerModel& model, const Stop& stop)
      : form(model), minimum(form.continuous_minimum(model.domains())) {
    // A variable that is pressed against its bound would block every move that it is part of.
    std::vector<Variable> free;
    for (Variable v = 0; v < model.size(); ++v) {
      const Domain& domain = model.domain(v);
      if (!domain.is_fixed()) moves.push_back({{v, 1}});
      if (domain.steps() > 1 && minimum[v] > static_cast<double>(domain.lower) &&
          minimum[v] < static_cast<double>(domain.upper))
        free.push_back(v);
    }
    if (const auto factor = form.cholesky_factor(free); factor && free.size() > 1)
      add_reduced_basis(*factor, free);
    for (const Move& move : moves) {
      stop.check();
      RealVector change_of_gradient(model.size());
      for (const auto& [v, step] : move)
        subtract_multiple(change_of_gradient, -static_cast<double>(step), form.hessian[v]);
      gram.push_back(slopes_of(change_of_gradient));
    }
  }

  void add_reduced_basis(const std::vector<RealVector>& factor, const std::vector<Variable>& free) {
    for (const WholeVector& vector : reduce_triangular_basis(factor, kBasisSwapsTimesVectors / free.size())) {
      Move move;
      for (std::size_t j = 0; j < free.size(); ++j) {
        if (vector[j] != 0) move.emplace_back(free[j], vector[j]);
      }
      if (move.size() > 1) moves.push_back(std::move(move));
    }
  }

  [[nodiscard]] RealVector slopes_of(const RealVector& gradient) const {
    RealVector slopes(moves.size());
    for (std::size_t k = 0; k < moves.size(); ++k) {
      for (const auto& [v, step] : moves[k]) slopes[k] += gradient[v] * static_cast<double>(step);
    }
    return slopes;
  }

  QuadraticForm form;
  RealVector minimum;
  std::vector<Move> moves;
  std::vector<RealVector> gram;  // What each move adds to the slope along each other.
};

class LatticeTabu final : public AnytimeSearch {
 public:
  LatticeTabu(const Views& views, std::shared_ptr<const LatticeMoves> shared, std::uint64_t seed)
      : AnytimeSearch(views),
        shared_(std::move(shared)),
        moves_(shared_->moves),
        random_(seed),
        tabu_until_(2 * moves_.size()) {
    move_to(rounded_minimum());
  }

 private:
  // At random, so that each start differs.
  Values rounded_minimum() {
    Values values;
    for (const double value : shared_->minimum) {
      const auto rounded = static_cast<std::int64_t>(std::floor(value + random_.uniform()));
      values.push_back(views().model().domain(values.size()).nearest(rounded));
    }
    return values;
  }

  void move_to(const Values& values) override {
    values_ = values;
    const RealVector gradient = shared_->form.gradient_at(values_);
    slopes_ = shared_->slopes_of(gradient);
    energy_ = (dot(gradient, values_) + dot(shared_->form.linear, values_)) / 2;
    last_gain_ = moves_made_;
    note_point();
  }

  void note_point() {
    if (energy_ >= best_energy_) return;
    best_energy_ = energy_;
    best_ = values_;
    last_gain_ = moves_made_;
    note_improvement();
  }

  [[nodiscard]] bool stays_in_domains(std::size_t move, int sign) const {
    return std::ranges::all_of(moves_[move], [&](const auto& part) {
      return views().model().domain(part.first).contains(values_[part.first] + sign * part.second);
    });
  }

  std::uint64_t& tabu_until(std::size_t move, int sign) { return tabu_until_[2 * move + (sign > 0 ? 1 : 0)]; }

  Work step() override {
    ++moves_made_;
    std::size_t chosen = 0;
    int chosen_sign = 0;
    double least = kInfinity;
    for (std::size_t move = 0; move < moves_.size(); ++move) {
      for (const int sign : {1, -1}) {
        const double cost = sign * slopes_[move] + shared_->gram[move][move] / 2;
        if (cost < least && tabu_until(move, sign) < moves_made_ && stays_in_domains(move, sign))
          std::tie(chosen, chosen_sign, least) = std::tuple(move, sign, cost);
      }
    }
    if (chosen_sign != 0) {
      for (const auto& [v, step] : moves_[chosen]) values_[v] += chosen_sign * step;
      subtract_multiple<double>(slopes_, -chosen_sign, shared_->gram[chosen]);
      energy_ += least;
      const auto jitter = static_cast<std::size_t>(kLatticeTenureShare * static_cast<double>(moves_.size()));
      tabu_until(chosen, -chosen_sign) = moves_made_ + kLeastLatticeTenure + random_.below(jitter + 1);
      note_point();
    }
    if (moves_made_ - last_gain_ > kLatticeMovesPerVariable * values_.size())
      move_to(random_.coin() ? Values(best_) : rounded_minimum());
    return kLatticeScanWork * static_cast<double>(moves_.size() + 1);
  }

  void write_best_values(Values& values) const override { values = best_; }

  std::shared_ptr<const LatticeMoves> shared_;
  const std::vector<LatticeMoves::Move>& moves_;
  Random random_;
  std::vector<std::uint64_t> tabu_until_;  // For each move in each direction.
  std::uint64_t moves_made_ = 0;
  std::uint64_t last_gain_ = 0;
  Values values_;
  RealVector slopes_;  // Of the objective along each move.
  double energy_ = 0;
  Values best_;
  double best_energy_ = kInfinity;
};

}  // namespace

Role lattice_tabu_role(const Views& views) {
  return QuadraticForm::suits(views.model()) ? Role::starts_in_opening : Role::absent;
}

SearchFactory lattice_tabu(const Views& views) {
  return copies_of<LatticeTabu>(views, std::make_shared<const LatticeMoves>(views.model(), views.stop()));
}

}  // namespace kiln
