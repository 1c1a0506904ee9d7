#include "engine/search/model/row_weighting.hpp"

#include "engine/search/model/anytime_search.hpp"
#include "engine/search/model/index_set.hpp"
#include "engine/search/model/state/best_state.hpp"

namespace kiln {
namespace {

constexpr std::size_t kFewestWeightedLines = 20;
// Weights are counted in a share of the least penalty so small that they never reach it.
constexpr double kWeightUnit = 1e-12;
// A variable may not flip again for so many flips, and up to so many more.
constexpr std::uint64_t kLeastFlipTenure = 1;
constexpr std::size_t kFlipJitter = 3;
// Candidates for one flip: members of a broken line, and variables that would lower the objective.
constexpr std::size_t kMostRepairCandidates = 32;
constexpr std::size_t kMostSavers = 100;
constexpr std::size_t kMostScanned = 2000;
// When the mean weight reaches this, all weights shrink to that share, so that old troubles are forgotten.
constexpr double kHighestLineWeight = 1000;
constexpr double kRememberedLineShare = 0.3;
constexpr Work kWeightingStepWork = 50;
constexpr Work kSaverScanWork = 2;

class RowWeighting final : public AnytimeSearch {
 public:
  RowWeighting(const SearchSpace& space, std::shared_ptr<const CompiledModel> model, std::uint64_t seed)
      : AnytimeSearch(space),
        model_(std::move(model)),
        random_(seed),
        state_(*model_),
        best_(state_),
        broken_(model_->lines.size()) {
    for (const auto& line : model_->lines)
      unit_ = line.is_ancilla ? unit_ : std::min(unit_, kWeightUnit * line.penalty);
    for (const Variable v : model_->searched) {
      if (const double cost = std::abs(model_->objective.linear(v)); cost > 0)
        least_cost_ = std::min(least_cost_, cost);
    }
    for (std::uint32_t line = 0; line < model_->lines.size(); ++line) {
      raise_weight(line);
      note_line(line);
    }
  }

 private:
  struct Candidate {
    Variable variable = kNoVariable;
    double loss = 0;
  };

  Work step() override {
    scan_work_ = 0;
    if (!broken_.empty()) repair(broken_.any(random_));
    for (std::size_t flips = 0;
         flips < kMostSavers && state_.objective() >= best_.energy() - state_.rounding_noise(); ++flips) {
      if (!save()) break;
    }
    for (const std::uint32_t line : broken_.members()) raise_weight(line);
    if (total_weight_ > kHighestLineWeight * static_cast<double>(model_->lines.size())) forget();
    return kWeightingStepWork + scan_work_ + static_cast<double>(broken_.size()) + state_.take_work();
  }

  void go_near(const Bits& bits) override {
    for (const Variable v : model_->searched) {
      if (state_.bits()[v] != bits[v]) flip(v);
    }
  }

  void write_best(Bits& bits) const override { bits = model_->with_private_variables(best_.bits()); }

  void note_line(std::uint32_t line) {
    if ((state_.violation(line) > 0) == broken_.contains(line)) return;
    broken_.contains(line) ? broken_.erase(line) : broken_.insert(line);
  }

  void flip(Variable v) {
    state_.flip(v);
    for (const WeightedState::Change& change : state_.changes()) note_line(change.line);
    if (best_.keep_move(state_)) note_improvement();
  }

  [[nodiscard]] bool is_tabu(Variable v, std::uint64_t tenure) const {
    return state_.flipped_at(v) > 0 && state_.flipped_at(v) + tenure > state_.moves_kept();
  }

  // Of equals, the one that has not flipped for longest.
  void consider(Candidate& best, Variable v, double loss) const {
    if (best.variable == kNoVariable ||
        std::pair(loss, state_.flipped_at(v)) < std::pair(best.loss, state_.flipped_at(best.variable)))
      best = {v, loss};
  }

  void repair(std::uint32_t line) {
    const auto members = state_.members(line, state_.must_fall(line, random_));
    if (members.empty()) return;
    const std::uint64_t tenure = kLeastFlipTenure + random_.below(kFlipJitter);
    Candidate best;
    std::size_t at = random_.below(members.size());
    for (std::size_t left = std::min(members.size(), kMostRepairCandidates); left > 0; --left) {
      at = at + 1 < members.size() ? at + 1 : 0;
      const Variable v = model_->entries[members[at]].variable;
      if (model_->is_searched[v] == 0 || is_tabu(v, tenure)) continue;
      state_.flip(v);
      const double cost = std::max(state_.objective_cost() / least_cost_, 1.0);
      const double change = std::round(state_.violation_cost() / unit_);
      state_.undo_move();
      consider(best, v, change < 0 ? change / cost : change * cost);
    }
    if (best.variable == kNoVariable) best.variable = model_->entries[members[at]].variable;
    if (model_->is_searched[best.variable] != 0) flip(best.variable);
  }

  // Lowers the objective by one flip, if any does.
  bool save() {
    const auto& searched = model_->searched;
    Candidate best;
    std::size_t savers = 0;
    std::size_t at = random_.below(searched.size());
    for (std::size_t left = std::min(searched.size(), kMostScanned); left > 0 && savers < kMostSavers;
         --left) {
      at = at + 1 < searched.size() ? at + 1 : 0;
      scan_work_ += kSaverScanWork;
      const Variable v = searched[at];
      if (state_.objective_change(v) >= 0 || is_tabu(v, 1)) continue;
      ++savers;
      state_.flip(v);
      if (state_.objective_cost() < 0)
        consider(best, v, std::round(state_.violation_cost() / unit_) / -state_.objective_cost());
      state_.undo_move();
    }
    if (best.variable != kNoVariable) flip(best.variable);
    return best.variable != kNoVariable;
  }

  void raise_weight(std::uint32_t line) {
    state_.set_weight(line, state_.weight(line) + unit_ / model_->lines[line].step);
    ++total_weight_;
  }

  void forget() {
    total_weight_ *= kRememberedLineShare;
    for (std::uint32_t line = 0; line < model_->lines.size(); ++line) {
      state_.set_weight(line, kRememberedLineShare * state_.weight(line));
      raise_weight(line);
    }
    state_.refresh();
  }

  std::shared_ptr<const CompiledModel> model_;
  Random random_;
  WeightedState state_;
  BestState best_;
  IndexSet broken_;
  double unit_ = std::numeric_limits<double>::max();
  double least_cost_ = std::numeric_limits<double>::max();
  double total_weight_ = 0;
  Work scan_work_ = 0;
};

}  // namespace

Role row_weighting_role(const SearchSpace& space) {
  const bool has_many_rows = space.model().rows.size() >= kFewestWeightedLines;
  return has_many_rows && space.is_general_model() ? Role::starts_in_opening : Role::absent;
}

SearchFactory row_weighting(const SearchSpace& space) {
  const std::shared_ptr<const CompiledModel> model = space.compiled_model();
  if (model->searched.empty()) return {};
  return [&space, model](std::uint64_t seed) { return std::make_unique<RowWeighting>(space, model, seed); };
}

}  // namespace kiln
