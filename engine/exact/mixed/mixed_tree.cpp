#include "engine/exact/mixed/mixed_tree.hpp"

#include "engine/exact/mixed/dual_bound.hpp"
#include "engine/exact/mixed/improving_ray.hpp"

namespace kiln {
namespace {

// A larger big M would take a program beyond the limits of trust, so its indicator is branched on.
constexpr double kLargestTrustedBigM = 1e5;
// A node is dropped if it cannot beat the incumbent by this share of the optimality tolerance.
constexpr double kPruningShareOfTolerance = 0.5;
// The range of a concave square is split at least this share of it from either end.
constexpr double kLeastShareOfSplitRange = 0.2;
// The open nodes take about 100 MB at this number.
constexpr std::size_t kMostOpenNodes = 100'000;

std::size_t open_indicator_count(const MipOfProgram& mip) {
  return std::ranges::count_if(mip.clamped().program().indicators, &Indicator::exists);
}

// Empty if its bounds count.
std::string obstacle_in(const MipOfProgram& mip) {
  if (!mip.is_relaxation()) return "the objective is not convex, and some of its variables have no bounds";
  if (!mip.program().has_integers()) return {};
  return !can_mip_solver_prove() ? *mip_solver_name() + " is too old for its proofs to be trusted"
                                 : obstacle_of(mip.trust());
}

}  // namespace

MixedTree::MixedTree(const RealCompletion& completion, MipSettings::Aim aim, std::uint64_t seed)
    : completion_(completion), program_(completion.program()), aim_(aim), seed_(seed) {
  open({});
}

void MixedTree::note_incumbent(const Solution& solution) {
  if (!solution.is_feasible() || (incumbent_ && solution.energy >= incumbent_->energy)) return;
  incumbent_ = solution;
  has_new_incumbent_ = true;
}

double MixedTree::tolerance() const {
  return optimality_tolerance(incumbent_ ? incumbent_->energy.value() : 0, program_.constant,
                              program_.largest_cost());
}

bool MixedTree::is_pruned(double bound) const {
  return bound == kInfinity ||
         (incumbent_ && bound >= incumbent_->energy.value() - kPruningShareOfTolerance * tolerance());
}

double MixedTree::bound() const {
  return std::min({least_closed_bound_, incumbent_ ? incumbent_->energy.value() : kInfinity,
                   open_.empty() ? kInfinity : open_.begin()->first,
                   current_ ? current_->node.bound : kInfinity});
}

std::string MixedTree::obstacle() const {
  return obstacle_.empty() && current_ ? obstacle_in(current_->mip) : obstacle_;
}

void MixedTree::open(Node node) {
  const double bound = node.bound;
  open_.emplace_hint(open_.lower_bound(bound), bound, std::move(node));
}

void MixedTree::close(const Node& node, const std::string& obstacle) {
  least_closed_bound_ = std::min(least_closed_bound_, node.bound);
  if (obstacle_.empty()) obstacle_ = obstacle;
}

void MixedTree::advance(Work work, const Stop& stop, Delivery& delivery) {
  const Work allowed = delivery.work + work;
  if (!std::exchange(has_begun_, true)) add_tangents_of_relaxation(stop, delivery);
  do {
    if (!current_ && !is_finished()) begin_node(stop, delivery);
    if (current_) advance_node(std::max<Work>(allowed - delivery.work, 0), stop, delivery);
  } while (delivery.work < allowed && !is_finished() && !stop.requested());
  if (bound() > -kInfinity) delivery.bound = {bound(), "", 0, true};
}

// With these, the linear relaxation is as good as the quadratic one, and is bounded if that is.
void MixedTree::add_tangents_of_relaxation(const Stop& stop, Delivery& delivery) {
  if (program_.products.empty()) return;
  std::optional<ClampedProgram> clamped =
      ClampedProgram::of(program_, box_of(program_.linear), {kInfinity, kLargestTrustedBigM});
  if (!clamped) return;
  const MipOfProgram relaxed(std::move(*clamped), {});
  const MipState state =
      completion_.solve(relaxed.program(), MipSettings::Aim::completion, delivery.work, stop);
  if (state.has_solution()) tangents_.add(program_, relaxed.back(state.solution));
}

// Nothing if the node has no solution as good as the incumbent.
std::optional<MipOfProgram> MixedTree::mip_of(const Node& node) const {
  Box box = box_of(program_.linear);
  for (const auto& [column, range] : node.ranges) box[column] = range;
  const double cutoff = incumbent_ ? incumbent_->energy.value() + tolerance() : kInfinity;
  std::optional<ClampedProgram> clamped =
      ClampedProgram::of(program_, std::move(box), {cutoff, kLargestTrustedBigM});
  if (!clamped) return std::nullopt;
  return MipOfProgram(std::move(*clamped), {&tangents_});
}

void MixedTree::begin_node(const Stop& stop, Delivery& delivery) {
  Node node = std::move(open_.extract(open_.begin()).mapped());
  if (is_pruned(node.bound)) return close(node);
  if (incumbent_) tangents_.add(program_, incumbent_->point);
  delivery.work += completion_.work_of_pass();
  std::optional<MipOfProgram> mip = mip_of(node);
  if (!mip) return;
  has_new_incumbent_ = false;
  Current& current = current_.emplace(Current{std::move(node), std::move(*mip), tangents_.count()});
  const bool has_start = incumbent_ && current.node.ranges.empty() && current.mip.program().has_integers();
  MipSettings settings{aim_, seed_,
                       has_start ? current.mip.forward(incumbent_->point) : std::vector<double>()};
  current.run =
      std::make_unique<MipRun>(completion_.solver(), current.mip.program(), std::move(settings), stop);
}

void MixedTree::advance_node(Work work, const Stop& stop, Delivery& delivery) {
  Current& current = *current_;
  if (std::exchange(has_new_incumbent_, false)) {
    // A better incumbent narrows the ranges, which may give the big Ms or the trust that are lacking.
    const std::size_t indicators = open_indicator_count(current.mip);
    const bool is_trusted = obstacle_in(current.mip).empty();
    if (indicators > 0 || !is_trusted) {
      delivery.work += completion_.work_of_pass();
      const std::optional<MipOfProgram> narrower = mip_of(current.node);
      if (!narrower || 2 * open_indicator_count(*narrower) < indicators ||
          (!is_trusted && obstacle_in(*narrower).empty())) {
        open(std::move(current.node));
        return current_.reset();
      }
    }
    if (current.node.ranges.empty()) current.run->suggest(current.mip.forward(incumbent_->point));
  }
  const MipState before = std::exchange(current.state, current.run->advance(work));
  delivery.work += current.state.work - before.work;
  if (current.state.has_solution() && (!before.has_solution() || current.state.solution != before.solution))
    take_solution(current.mip.back(current.state.solution), stop, delivery);
  current.node.bound = std::max(current.node.bound, bound_of(current));
  if (is_pruned(current.node.bound)) {
    close(current.node);
    current_.reset();
  } else if (current.run->has_ended() && !stop.requested()) {
    end_node(*std::exchange(current_, std::nullopt), stop, delivery);
  }
}

void MixedTree::take_solution(const Point& point, const Stop& stop, Delivery& delivery) {
  delivery.work += completion_.work_of_pass();
  Solution solution = completion_.scored(point);
  const bool is_known = incumbent_ && solution.is_feasible() && solution.energy >= incumbent_->energy;
  const bool is_complete = !program_.linear.has_integers() && solution.is_feasible();
  if (!program_.products.empty() || !(is_known || is_complete))
    solution = completion_.completed(std::move(solution), delivery.work, stop);
  tangents_.add(program_, solution.point);
  if (!incumbent_ || solution.score() < incumbent_->score())
    delivery.finds.push_back(completion_.find_of(solution));
  note_incumbent(solution);
}

// A solver takes values that are nearly whole for whole, and may so have put its own solution's cost too
// high.
double MixedTree::bound_of(const Current& current) const {
  const MipOfProgram& mip = current.mip;
  const MipState& state = current.state;
  const LinearProgram& program = mip.program();
  if (!obstacle_in(mip).empty() || !state.error.empty()) return -kInfinity;
  double bound =
      mip.trust() == Trust::within_limits || program.column_count() == 0 ? state.bound : -kInfinity;
  if (!state.duals.empty()) bound = std::max(bound, dual_bound(program, state.duals));
  double cost = state.has_solution() ? 0 : kInfinity;
  for (std::size_t column = 0; column < state.solution.size(); ++column) {
    const double value = state.solution[column];
    cost += program.costs[column] * (program.is_integer[column] != 0 ? std::round(value) : value);
  }
  return mip.objective_back(std::min(bound, cost));
}

void MixedTree::end_node(Current ended, const Stop& stop, Delivery& delivery) {
  const MipState& state = ended.state;
  if (open_.size() >= kMostOpenNodes)
    return close(ended.node, "branch and cut has run out of room for its nodes");
  if (state.is_unbounded) return end_unbounded_node(ended, stop, delivery);
  if (!state.error.empty()) {
    completion_.solver().note_error(state.error);
    return close(ended.node, "HiGHS has failed: " + state.error);
  }
  if (state.has_solution()) {
    const double own_objective = ended.mip.objective_back(state.bound);
    // Beyond the limits of trust the search goes on for solutions alone, as far as the solver sees any.
    if (!is_pruned(own_objective) && ended.mip.is_relaxation()) {
      tangents_.add(program_, ended.mip.back(state.solution));
      if (branch_on_indicator(ended) || branch_on_concave_square(ended)) return;
      if (tangents_.count() > ended.tangent_count) return open(std::move(ended.node));
      if (branch_on_fraction(ended)) return;
    }
  }
  std::string obstacle = obstacle_in(ended.mip);
  if (obstacle.empty()) obstacle = obstacle_of(ended.mip.trust());
  close(ended.node,
        obstacle.empty() ? "branch and cut has ended, and what it shows falls short by rounding" : obstacle);
}

// The solver may not know whether such a node has a solution at all. Without its costs, it does.
void MixedTree::end_unbounded_node(const Current& ended, const Stop& stop, Delivery& delivery) {
  if (branch_on_indicator(ended)) return;
  LinearProgram program = ended.mip.program();
  std::ranges::fill(program.costs, 0);
  const MipState state = completion_.solve(program, aim_, delivery.work, stop);
  if (state.bound == kInfinity && can_mip_solver_prove() && ended.mip.trust() == Trust::within_limits) return;
  if (state.has_solution()) {
    const Solution solution = completion_.scored(ended.mip.back(state.solution));
    delivery.finds.push_back(completion_.find_of(solution));
    if (solution.is_feasible()) refuse_if_there_is_ray(completion_, solution.point, delivery.work, stop);
  }
  const std::string obstacle = obstacle_in(ended.mip);
  close(ended.node, obstacle.empty() ? "the linear relaxation is unbounded" : obstacle);
}

// On the one whose row is violated most. Without a solution, on any.
bool MixedTree::branch_on_indicator(const Current& ended) {
  const MixedProgram& own = ended.mip.clamped().program();
  const Point& point = ended.state.solution;
  const bool has_point = ended.state.has_solution() && !ended.state.is_unbounded;
  std::pair<double, Variable> worst{0, kNoVariable};
  for (int row = 0; row < own.linear.row_count(); ++row) {
    const Indicator indicator = own.indicators[row];
    if (!indicator.exists() || (has_point && !indicator.enforces_row_at(point))) continue;
    const double excess = has_point ? own.excess_of(row, own.activity_at(row, point)) : 1;
    if (excess > worst.first) worst = {excess, indicator.bit};
  }
  if (worst.second != kNoVariable) branch(ended, static_cast<int>(worst.second), 0);
  return worst.second != kNoVariable;
}

// On the one that is furthest above its secant, if they all make a difference between them.
bool MixedTree::branch_on_concave_square(const Current& ended) {
  const ClampedProgram& clamped = ended.mip.clamped();
  std::pair<double, int> worst{0, -1};
  double total = 0;
  for (const MixedProgram::Product& square : clamped.program().products) {
    const double value = ended.state.solution[square.first];
    const Interval range = clamped.ranges()[square.first];
    const double error =
        square.weight < 0 ? -square.weight * (value - range.lower) * (range.upper - value) : 0;
    total += std::max(error, 0.0);
    if (error > worst.first) worst = {error, square.first};
  }
  if (total <= kPruningShareOfTolerance * tolerance() / 2) return false;
  const auto [lower, upper] = clamped.ranges()[worst.second];
  const double margin = kLeastShareOfSplitRange * (upper - lower);
  branch(ended, worst.second, std::clamp(ended.state.solution[worst.second], lower + margin, upper - margin));
  return true;
}

bool MixedTree::branch_on_fraction(const Current& ended) {
  const MixedProgram& own = ended.mip.clamped().program();
  std::pair<double, int> worst{0, -1};
  for (int column = 0; column < own.size(); ++column) {
    const double value = ended.state.solution[column];
    const Interval bounds = own.bounds_of(column);
    const bool is_inside = value > bounds.lower && value < bounds.upper;
    if (own.is_integer(column) && is_inside)
      worst = std::max(worst, {std::abs(value - std::round(value)), column});
  }
  if (worst.first > 0) branch(ended, worst.second, ended.state.solution[worst.second]);
  return worst.first > 0;
}

void MixedTree::branch(const Current& ended, int own_column, double value) {
  const ClampedProgram& clamped = ended.mip.clamped();
  const bool is_integer = clamped.program().is_integer(own_column);
  const Interval range = clamped.ranges()[own_column];
  if (is_integer) value = std::floor(value);
  for (const Interval side : {Interval{range.lower, value}, {is_integer ? value + 1 : value, range.upper}}) {
    Node child = ended.node;
    child.ranges.emplace_back(clamped.columns()[own_column], side);
    open(std::move(child));
  }
}

}  // namespace kiln
