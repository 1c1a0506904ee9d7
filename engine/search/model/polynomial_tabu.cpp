#include "engine/search/model/polynomial_tabu.hpp"

#include "engine/search/model/anytime_search.hpp"
#include "engine/search/model/state/best_state.hpp"

namespace kiln {
namespace {

// Each move looks at every variable, which does not pay on more than these.
constexpr Variable kMostPolynomialTabuVariables = 2000;
// A variable stays tabu for at least this many moves.
constexpr std::uint64_t kLeastPolynomialTenure = 2;
// A random part comes on top, of up to this share of the variables.
constexpr double kPolynomialTenureShare = 0.25;
// That part is at most this many moves.
constexpr double kLargestPolynomialJitter = 30;
// Running sums are worked out afresh after this many moves.
constexpr std::uint64_t kMovesPerRefresh = 100'000;
constexpr Work kPolynomialScanWork = 4;

class PolynomialTabu final : public AnytimeSearch {
 public:
  PolynomialTabu(const Views& views, std::shared_ptr<const CompiledModel> model, std::uint64_t seed)
      : AnytimeSearch(views),
        model_(std::move(model)),
        random_(seed),
        state_(*model_),
        best_(state_),
        tabu_until_(views.model().size()),
        jitter_(static_cast<std::size_t>(
            std::min(kPolynomialTenureShare * static_cast<double>(model_->searched.size()),
                     kLargestPolynomialJitter))) {
    for (const Variable v : model_->searched) {
      if (random_.coin()) flip(v);
    }
  }

 private:
  Work step() override {
    const std::vector<Variable>& searched = model_->searched;
    Variable chosen = searched[random_.below(searched.size())];
    double least = kInfinity;
    // The scan begins at a random place, which breaks ties.
    for (std::size_t left = searched.size(), at = random_.below(left); left > 0; --left) {
      at = at + 1 < searched.size() ? at + 1 : 0;
      const Variable v = searched[at];
      if (tabu_until_[v] > state_.moves_kept()) continue;
      const double change = state_.estimate(v, state_.other_value(v));
      if (change < least) std::tie(chosen, least) = std::pair(v, change);
    }
    flip(chosen);
    tabu_until_[chosen] = state_.moves_kept() + kLeastPolynomialTenure + random_.below(jitter_ + 1);
    if (state_.moves_kept() % kMovesPerRefresh == 0) state_.refresh();
    return kPolynomialScanWork * static_cast<double>(searched.size()) + state_.take_work();
  }

  void flip(Variable v) {
    state_.set(v, state_.other_value(v));
    if (best_.keep_move(state_)) note_improvement();
  }

  void move_to(const Values& values) override {
    for (const Variable v : model_->searched) {
      if (state_.values()[v] != values[v]) flip(v);
    }
  }

  void write_best_values(Values& values) const override { values = model_->completed(best_.values()); }

  std::shared_ptr<const CompiledModel> model_;
  Random random_;
  WeightedState state_;
  BestState best_;
  std::vector<std::uint64_t> tabu_until_;
  std::size_t jitter_;
};

}  // namespace

Role polynomial_tabu_role(const Views& views) {
  const IntegerModel& model = views.model();
  const bool suits = model.row_count() == 0 && !model.higher_terms().empty() &&
                     model.size() <= kMostPolynomialTabuVariables &&
                     std::ranges::all_of(model.domains(), std::mem_fn(&Domain::has_two_values));
  return suits ? Role::starts_in_opening : Role::absent;
}

SearchFactory polynomial_tabu(const Views& views) {
  const std::shared_ptr<const CompiledModel> model = compiled_model_of(views);
  if (model->searched.empty()) return {};
  return copies_of<PolynomialTabu>(views, model);
}

}  // namespace kiln
