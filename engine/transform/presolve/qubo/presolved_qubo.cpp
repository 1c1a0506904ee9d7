#include "engine/transform/presolve/qubo/presolved_qubo.hpp"

#include <algorithm>

#include "engine/qubo/components.hpp"
#include "engine/runtime/parallel.hpp"
#include "engine/transform/eliminate/elimination_order.hpp"
#include "engine/transform/presolve/qubo/eliminator.hpp"

namespace kiln {
namespace {

// The effort of an exact method is counted in the states that enumeration visits. An entry of an elimination
// table costs as much as several.
constexpr double kStatesPerEntry = 8;
// Under a short time limit, the exact methods get this many states for each second, which takes about half of
// it. They leave the other components to the search, which is quicker but proves nothing.
constexpr double kStatesPerSecondAllowed = 1.5e9;
// Elimination may take about as long as a default search, which is this many entries for a component.
constexpr double kEntriesPerComponent = 1 << 24;
// Each variable of the component adds this many entries.
constexpr double kEntriesPerVariable = 1 << 12;
// Each entry takes a byte, so all components together have a limit too.
constexpr double kMostEntries = 1 << 28;
// A brief presolve enumerates components up to this size, and eliminates none.
constexpr Variable kLargestBrieflyEnumerated = 10;

// Spares dense problems the eliminator's memory. Doubles will do: a miss only leaves work to the search.
bool any_candidate(const Qubo& qubo) {
  for (Variable v = 0; v < qubo.size(); ++v) {
    if (qubo.degree(v) <= kMostFoldedDegree) return true;
    FieldRange<double> range;
    for (const auto link : qubo.row(v)) range.include(link.weight, 1);
    if (range.decides(qubo.linear(v))) return true;
  }
  return false;
}

// A component, and its plan if it is too large to enumerate.
struct ExactJob {
  Variable component;
  std::optional<BucketTree> plan;
};

std::vector<ExactJob> affordable_jobs(const Qubo& qubo, const Blocks& components, Thoroughness thoroughness,
                                      const Stop& stop) {
  const bool is_brief = thoroughness == Thoroughness::brief;
  std::vector<ExactJob> jobs;
  double states_left = kStatesPerSecondAllowed * stop.seconds_allowed();
  double entries_left = kMostEntries;
  for (Variable c = 0; c < components.count() && (is_brief || !stop.requested()); ++c) {
    const auto size = static_cast<double>(components[c].size());
    if (size <= (is_brief ? kLargestBrieflyEnumerated : kLargestExactSize)) {
      if (std::exp2(size) > states_left) continue;
      states_left -= std::exp2(size);
      jobs.push_back({c, std::nullopt});
    } else if (!is_brief && may_be_narrow(qubo, components[c], stop)) {
      const double most_entries = std::min(
          {kEntriesPerComponent + kEntriesPerVariable * size, entries_left, states_left / kStatesPerEntry});
      std::optional<BucketTree> plan =
          cheapest_plan(induced_problem(qubo, components[c]), most_entries, stop);
      if (!plan) continue;
      states_left -= kStatesPerEntry * plan->entries();
      entries_left -= plan->entries();
      jobs.push_back({c, std::move(plan)});
    }
  }
  return jobs;
}

// For each component its optimum, or nothing.
template <class Number>
std::vector<Bits> optima_of(const Qubo& qubo, const Blocks& components, Thoroughness thoroughness,
                            const Stop& stop) {
  std::vector<Bits> optima(components.count());
  try {
    const std::vector<ExactJob> jobs = affordable_jobs(qubo, components, thoroughness, stop);
    const auto solve = [&](std::size_t k) {
      stop.check();
      const auto& [component, plan] = jobs[k];
      const Qubo part = induced_problem(qubo, components[component]);
      optima[component] = plan ? plan->template solve<Number>(part, Bits(part.size()), stop)
                               : enumerate_best(part, 1).front().bits;
    };
    if (thoroughness == Thoroughness::full) {
      parallel_for(jobs.size(), solve);
    } else {
      // These take less time than handing them to another thread would.
      for (std::size_t k = 0; k < jobs.size(); ++k) solve(k);
    }
  } catch (const Interrupted&) {
    // The components that are done still count.
  }
  return optima;
}

}  // namespace

template <class Number>
BasicPresolved<Number>::BasicPresolved(const Qubo& original, const Stop& stop, Thoroughness thoroughness)
    : original_(&original) {
  if (any_candidate(original)) {
    Eliminator<Number> eliminator(original);
    eliminations_ = eliminator.run(stop);
    if (!eliminations_.empty()) reduced_ = eliminator.remaining(survivors_, stop);
  }
  solve_components(thoroughness, stop);
}

template <class Number>
void BasicPresolved<Number>::solve_components(Thoroughness thoroughness, const Stop& stop) {
  const Qubo& whole = reduced();
  const Blocks components = connected_components(whole, stop);
  const std::vector<Bits> optima = optima_of<Number>(whole, components, thoroughness, stop);

  const auto is_solved = [](const Bits& optimum) { return !optimum.empty(); };
  if (std::none_of(optima.begin(), optima.end(), is_solved)) return;
  const auto original_number = [&](Variable v) { return changed() ? survivors_[v] : v; };
  std::vector<Variable> unsolved;
  for (Variable c = 0; c < components.count(); ++c) {
    const auto members = components[c];
    if (optima[c].empty()) unsolved.insert(unsolved.end(), members.begin(), members.end());
    for (std::size_t k = 0; k < optima[c].size(); ++k)
      eliminations_.push_back(Elimination<Number>::fixing(original_number(members[k]), optima[c][k] != 0));
  }
  std::sort(unsolved.begin(), unsolved.end());
  Qubo rest = induced_problem(whole, unsolved);
  for (Variable& v : unsolved) v = original_number(v);
  survivors_ = std::move(unsolved);
  reduced_ = std::move(rest);
}

template <class Number>
Bits BasicPresolved<Number>::forward(const Bits& original_bits) const {
  assert(original_bits.size() == original_->size());
  if (!changed()) return original_bits;
  Bits bits(survivors_.size());
  for (std::size_t v = 0; v < bits.size(); ++v) bits[v] = original_bits[survivors_[v]];
  return bits;
}

template <class Number>
Bits BasicPresolved<Number>::back(const Bits& reduced_bits) const {
  assert(reduced_bits.size() == reduced().size());
  if (!changed()) return reduced_bits;
  Bits bits(original_->size());
  for (std::size_t v = 0; v < survivors_.size(); ++v) bits[survivors_[v]] = reduced_bits[v];
  for (auto step = eliminations_.rbegin(); step != eliminations_.rend(); ++step) {
    Number field = step->linear;
    for (std::uint32_t k = 0; k < step->degree; ++k)
      field += bits[step->links[k].to] != 0 ? step->links[k].weight : 0;
    bits[step->variable] = field < 0 ? 1 : 0;
  }
  return bits;
}

template class BasicPresolved<double>;
template class BasicPresolved<Energy>;

std::optional<Bits> optimum_by_exact_presolve(const Qubo& qubo, const Stop& stop) {
  if (!sums_are_exact(qubo)) return std::nullopt;
  const BasicPresolved<Energy> presolved(qubo, stop);
  if (presolved.reduced().size() > 0) return std::nullopt;
  return presolved.back({});
}

}  // namespace kiln
