#include "engine/exact/tree_search.hpp"

#include "engine/model/evaluation.hpp"

namespace kiln {
namespace {

// The open nodes hold this many domains in all, which is 24 MB. Beyond that the search goes depth first.
constexpr std::size_t kMostOpenDomains = 1 << 20;
// A domain with a missing bound is split this far from its other bound, or as far again as that is from 0.
constexpr std::int64_t kFirstSplitWidth = 16;
// The objective and the rows narrow the domains in turn, for up to this many rounds in each node.
constexpr int kTighteningRounds = 3;
// Making a node costs as much as looking at this many terms, beside its variables.
constexpr double kNodeEffort = 20;
// A relaxed value that is nearer than this to a value of the domain is no fraction.
constexpr double kLeastFraction = 1e-6;
// Splits at fractions can creep along a wide domain for ever. So a dive on them ends after this many levels
// for each variable.
constexpr std::size_t kLongestDivePerVariable = 4;

// A domain with a missing bound counts as wide as the part that is split off next.
std::int64_t finite_width(const Domain& domain) {
  if (domain.is_bounded()) return domain.upper - domain.lower;
  const std::int64_t end = domain.has_lower() ? domain.lower : domain.has_upper() ? domain.upper : 0;
  return std::max(kFirstSplitWidth, std::abs(end));
}

// The largest value of the lower half.
std::int64_t split_point(const Domain& domain) {
  if (domain.is_bounded()) return domain.lower + domain.steps() / 2 * domain.step;
  if (domain.has_lower()) return domain.lower + finite_width(domain);
  return domain.has_upper() ? domain.upper - finite_width(domain) : -1;
}

Values lowest_corner(const std::vector<Domain>& domains) {
  Values values;
  values.reserve(domains.size());
  for (const Domain& domain : domains)
    values.push_back(domain.has_lower() ? domain.lower : domain.nearest(0));
  return values;
}

// The largest value of the domain that is not above a number, or else its lowest.
std::int64_t value_below(const Domain& domain, double number) {
  constexpr auto kLargest = static_cast<double>(Domain::kNoBound - 1);
  return domain.nearest(static_cast<std::int64_t>(std::floor(std::clamp(number, -kLargest, kLargest))));
}

Values rounded_into(const std::vector<Domain>& domains, const std::vector<double>& numbers) {
  Values values;
  values.reserve(domains.size());
  for (Variable v = 0; v < domains.size(); ++v)
    values.push_back(value_below(domains[v], numbers[v] + 0.5 * static_cast<double>(domains[v].step)));
  return values;
}

}  // namespace

TreeSearch::TreeSearch(const IntegerModel& model, Judge judge, std::uint64_t seed,
                       std::optional<LinearRelaxation> relaxation)
    : model_(model),
      judge_(std::move(judge)),
      random_(seed),
      propagator_(model),
      objective_(model),
      influence_(model.size()),
      failures_(model.size(), 1),
      relaxation_(std::move(relaxation)),
      pseudocosts_(relaxation_ ? model.size() : 0) {
  weigh_variables();
  Node root{model.domains()};
  if (propagator_.propagate(root.domains) && tighten(root, {})) deepest_first_.push_back(std::move(root));
}

void TreeSearch::weigh_variables() {
  std::vector<std::pair<Variable, double>> slopes;
  const auto add_slopes = [&](Energy coefficient, std::span<const Variable> factors) {
    double magnitude = std::abs(coefficient.value());
    for (const Variable v : factors) magnitude *= static_cast<double>(1 + finite_width(model_.domain(v)));
    for (const Variable v : factors) slopes.emplace_back(v, magnitude);
  };
  const auto share_out = [&] {
    double total = 0;
    for (const auto& slope : slopes) total += slope.second;
    for (const auto& [v, magnitude] : slopes) {
      if (std::isfinite(total))
        influence_[v] += magnitude / total / static_cast<double>(1 + finite_width(model_.domain(v)));
    }
    slopes.clear();
  };
  model_.for_each_objective_term(add_slopes);
  share_out();
  for (std::uint32_t k = 0; k < model_.row_count(); ++k) {
    for (const ModelTerm& term : model_.row(k).terms) add_slopes(term.coefficient, model_.factors(term));
    share_out();
  }
}

Bound TreeSearch::bound() const {
  Energy least = std::min(incumbent_, abandoned_);
  if (!lowest_first_.empty()) least = std::min(least, lowest_first_.front().bound);
  for (const Node& node : deepest_first_) least = std::min(least, node.bound);
  return least > -kInfinity ? Bound(least) : std::nullopt;
}

Work TreeSearch::advance(Work work, const Stop& stop) {
  const double effort = work / kTreeTermWork;
  for (std::size_t nodes = 0; effort_ < effort && !is_finished(); ++nodes) {
    stop.poll(nodes);
    if (Node node = take_node(); node.bound < incumbent_) expand(std::move(node), stop);
    effort_ += static_cast<double>(propagator_.take_effort()) + kNodeEffort;
  }
  return kTreeTermWork * std::exchange(effort_, 0);
}

TreeSearch::Node TreeSearch::take_node() {
  std::vector<Node>& source = deepest_first_.empty() ? lowest_first_ : deepest_first_;
  dive_length_ = deepest_first_.empty() ? 0 : dive_length_ + 1;
  if (deepest_first_.empty()) std::pop_heap(source.begin(), source.end());
  Node node = std::move(source.back());
  source.pop_back();
  return node;
}

void TreeSearch::postpone(Node node) {
  if (lowest_first_.size() * (model_.size() + 1) >= kMostOpenDomains)
    return deepest_first_.push_back(std::move(node));
  lowest_first_.push_back(std::move(node));
  std::push_heap(lowest_first_.begin(), lowest_first_.end());
}

void TreeSearch::expand(Node node, const Stop& stop) {
  std::optional<Split> split = relaxation_ ? solve_relaxation(node, stop) : Split();
  if (!split) return;
  if (split->variable == kNoVariable) {
    const Variable v = branching_variable(node);
    if (v != kNoVariable) split = {v, split_point(node.domains[v])};
  }
  if (split->variable != kNoVariable) return branch(std::move(node), *split);
  if (judge(lowest_corner(node.domains)).violation == kViolationOfOverflow)
    abandoned_ = std::min(abandoned_, node.bound);
}

// Returns nothing if the node is dealt with. Otherwise it returns a split, which lacks a variable if the
// relaxation suggests none.
std::optional<TreeSearch::Split> TreeSearch::solve_relaxation(Node& node, const Stop& stop) {
  const auto own = std::make_shared<Parent>(Parent{node.parent ? node.parent->basis : Basis()});
  LinearRelaxation::Result relaxed;
  try {
    relaxed = relaxation_->solve(node.domains, own->basis, stop);
  } catch (...) {
    deepest_first_.push_back(std::move(node));
    throw;
  }
  effort_ += relaxed.work / kTreeTermWork;
  if (relaxed.bound && !relaxed.values.empty()) note_rise_of_bound(node, *relaxed.bound);
  if (relaxed.bound) node.bound = std::max(node.bound, objective_.raised(*relaxed.bound));
  node.parent = own;
  own->bound = relaxed.bound;
  if (!relaxed.values.empty() && node.bound < incumbent_) judge(rounded_into(node.domains, relaxed.values));
  if (node.bound >= incumbent_) return std::nullopt;
  if (relaxed.is_unfinished) {
    deepest_first_.push_back(std::move(node));
    return std::nullopt;
  }
  if (relaxed.bound && incumbent_ < kInfinity) {
    std::vector<Variable> changed;
    LinearRelaxation::narrow(relaxed, objective_.next_below(incumbent_), node.domains, changed);
    if (!changed.empty() && !tighten(node, std::move(changed))) return std::nullopt;
  }
  if (relaxed.values.empty()) return Split();
  if (relaxed.bound) own->split = fractional_split(node, relaxed.values);
  return own->split.relaxed_value ? own->split
                                  : split_beside(node, relaxed.values, relaxed.bound.has_value());
}

void TreeSearch::note_rise_of_bound(const Node& node, Energy bound) {
  if (!node.parent || !node.parent->split.relaxed_value) return;
  const auto& [v, point, relaxed_value] = node.parent->split;
  const bool is_up = node.domains[v].lower > point;
  const auto end = static_cast<double>(is_up ? point + node.domains[v].step : point);
  pseudocosts_.note(v, is_up, std::abs(end - *relaxed_value), (bound - *node.parent->bound).value());
}

TreeSearch::Split TreeSearch::fractional_split(const Node& node, const std::vector<double>& values) const {
  Split best;
  double best_score = -1;
  for (Variable v = 0; v < model_.size(); ++v) {
    const Domain& domain = node.domains[v];
    const std::int64_t point = value_below(domain, values[v]);
    const double down = values[v] - static_cast<double>(point);
    const double up = static_cast<double>(domain.step) - down;
    if (point == domain.upper || !(std::min(down, up) >= kLeastFraction)) continue;
    const double score = pseudocosts_.score(v, down, up);
    if (score > best_score) std::tie(best, best_score) = std::pair(Split{v, point, values[v]}, score);
  }
  return best;
}

// For a relaxed optimum that has not closed its node, though it has no fraction or gives no bound. A variable
// without any bound is the usual cause of the latter, and each of its parts has one.
TreeSearch::Split TreeSearch::split_beside(const Node& node, const std::vector<double>& values,
                                           bool has_bound) const {
  for (Variable v = 0; v < model_.size() && !has_bound; ++v) {
    const Domain& domain = node.domains[v];
    if (!domain.has_lower() && !domain.has_upper()) return {v, value_below(domain, values[v])};
  }
  const Split fractional = has_bound ? Split() : fractional_split(node, values);
  return {fractional.variable, fractional.point};
}

void TreeSearch::branch(Node node, const Split& split) {
  const Variable v = split.variable;
  const Domain domain = node.domains[v];
  if (std::abs(split.point) >= Domain::kNoBound - 2 && !domain.is_bounded()) {
    abandoned_ = std::min(abandoned_, node.bound);
    return;
  }
  has_branched_ = true;
  Node lower = node;
  Node upper = std::move(node);
  lower.domains[v].upper = split.point;
  upper.domains[v].lower = split.point + domain.step;
  const bool keeps_lower = tighten(lower, {v});
  const bool keeps_upper = tighten(upper, {v});
  // A dive into a part without a bound might never reach a leaf.
  const bool dives_lower = domain.has_lower() != domain.has_upper() ? domain.has_lower()
                           : lower.bound != upper.bound             ? lower.bound < upper.bound
                                                                    : random_.coin();
  if (keeps_lower && keeps_upper) postpone(std::move(dives_lower ? upper : lower));
  if (!keeps_lower && !keeps_upper) return;
  Node& next = keeps_lower && (dives_lower || !keeps_upper) ? lower : upper;
  const bool ends_dive = relaxation_ && dive_length_ >= kLongestDivePerVariable * model_.size();
  ends_dive ? postpone(std::move(next)) : deepest_first_.push_back(std::move(next));
}

// The variable that leaves the rows and the objective most uncertain, preferring those whose rows have failed
// before (Boussemart, Hemery, Lecoutre and Sais, 2004).
Variable TreeSearch::branching_variable(const Node& node) const {
  Variable best = kNoVariable;
  double best_score = -1;
  for (Variable v = 0; v < model_.size(); ++v) {
    const Domain& domain = node.domains[v];
    if (domain.is_fixed()) continue;
    const double score = static_cast<double>(finite_width(domain)) * influence_[v] * std::sqrt(failures_[v]);
    if (score > best_score) std::tie(best, best_score) = std::pair(v, score);
  }
  return best;
}

// Returns whether the node may still hold a better solution.
bool TreeSearch::tighten(Node& node, std::vector<Variable> changed) {
  for (int round = 1;; ++round) {
    if (!propagator_.propagate(node.domains, changed)) {
      for (const ModelTerm& term : model_.row(propagator_.failed_row()).terms) {
        for (const Variable v : model_.factors(term)) ++failures_[v];
      }
      return false;
    }
    effort_ += static_cast<double>(objective_.effort());
    node.bound = std::max(node.bound, objective_.within(node.domains).value_or(-kInfinity));
    if (incumbent_ == kInfinity) return true;
    if (node.bound >= incumbent_ || only_ties_with_incumbent(node)) return false;
    if (round == kTighteningRounds) return true;
    changed.clear();
    if (!objective_.narrow(node.domains, incumbent_, changed)) return false;
    if (changed.empty()) return true;
  }
}

// A bound allows for rounding, so with fractional costs it never quite reaches an incumbent that it ties
// with.
bool TreeSearch::only_ties_with_incumbent(const Node& node) {
  if (!objective_.is_constant_within(node.domains)) return false;
  effort_ += static_cast<double>(model_.term_count());
  const Solution corner = evaluated(model_, lowest_corner(node.domains));
  return corner.violation != kViolationOfOverflow && corner.energy >= incumbent_;
}

// Keeps the values if they are the best so far.
Score TreeSearch::judge(Values values) {
  effort_ += static_cast<double>(model_.term_count());
  const Score score = judge_(values);
  if (score.violation == 0 && score.energy < incumbent_) {
    incumbent_ = score.energy;
    solution_ = std::move(values);
  }
  return score;
}

}  // namespace kiln
