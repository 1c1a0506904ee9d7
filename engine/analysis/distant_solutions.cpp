#include "engine/analysis/distant_solutions.hpp"

#include "engine/analysis/derived_run.hpp"
#include "engine/decompose/samplers/elimination_sampler.hpp"
#include "engine/model/mixed/model_copier.hpp"
#include "engine/runtime/random.hpp"
#include "engine/transform/recover/recovery.hpp"

namespace kiln {
namespace {

// The first solution gets at most this share of a time limit, and the others share what it leaves.
constexpr double kShareOfTimeForFirstSolution = 0.5;
// The problem as given is solved afresh until this many runs in a row have ended too near a listed solution.
constexpr int kMostFruitlessFreshRuns = 2;
// A QUBO gets this many, since its runs are short and it loses more by the rows.
constexpr int kMostFruitlessFreshRunsOfQubo = 10;
// Those runs get at most this share of the time for one solution.
constexpr double kShareOfTimeForFreshRuns = 0.5;

void leave_out_slack_and_ancillas(const Penalties& penalties, Bits& counts) {
  for (const RowPenalty& row : penalties.rows) {
    for (const Summand bit : row.slack.bits) counts[bit.variable] = 0;
  }
  for (const ProductPenalty& product : penalties.products) counts[product.result] = 0;
  for (const Variable ancilla : penalties.ancillas) counts[ancilla] = 0;
  for (const Gadget& gadget : penalties.gadgets) {
    for (const Variable ancilla : gadget.ancillas) counts[ancilla] = 0;
  }
}

// In a model, slack is an integer with more than two values and no cost, which is in one equation alone.
void leave_out_slack(const IntegerModel& model, Bits& counts) {
  std::vector<std::size_t> in_equations(model.size());
  Bits is_elsewhere(model.size());
  model.for_each_objective_term([&](Energy /*cost*/, std::span<const Variable> factors) {
    for (const Variable v : factors) is_elsewhere[v] = 1;
  });
  for (std::uint32_t k = 0; k < model.row_count(); ++k) {
    const Row row = model.row(k);
    for (const ModelTerm& term : row.terms) {
      for (const Variable v : model.factors(term)) {
        ++in_equations[v];
        is_elsewhere[v] |= row.lower != row.upper || term.degree > 1 ? 1 : 0;
      }
    }
  }
  for (Variable v = 0; v < model.size(); ++v) {
    if (model.domain(v).steps() > 1 && in_equations[v] == 1 && is_elsewhere[v] == 0) counts[v] = 0;
  }
}

Bits counted_variables(const MixedModel& model, const Stop& stop) {
  const IntegerModel& polynomials = model.polynomials;
  Bits counts(model.size());
  for (Variable v = 0; v < model.size(); ++v) counts[v] = model.is_real(v) ? 0 : 1;
  leave_out_slack(polynomials, counts);
  const bool is_qubo = polynomials.row_count() == 0 && polynomials.higher_terms().empty() &&
                       std::ranges::all_of(polynomials.domains(), &Domain::is_binary);
  if (is_qubo) leave_out_slack_and_ancillas(recover_penalties(polynomials.quadratic_part(), stop), counts);
  return counts;
}

// Returns a new bit that can be set only if the integer is beyond the value, in that direction.
Variable add_bit_for_side(MixedBuilder& builder, Variable v, double value, double direction) {
  const Domain domain = builder.domains()[v];
  const Variable bit = builder.add_variable(Domain::binary());
  const double beyond = direction * value + 1;
  Polynomial sum;
  sum.add(direction, {v});
  if (direction > 0 ? domain.has_lower() : domain.has_upper()) {
    const auto least = static_cast<double>(direction > 0 ? domain.lower : -domain.upper);
    sum.add(Energy(least) - beyond, {bit});
    builder.add_row(sum, {least, kInfinity});
  } else {
    builder.add_row(sum, {beyond, kInfinity}, {bit});
  }
  return bit;
}

void require_distance(MixedBuilder& builder, const Bits& counts, const Point& centre, std::size_t distance) {
  Polynomial differences;
  for (Variable v = 0; v < counts.size(); ++v) {
    const Domain domain = builder.domains()[v];
    for (const double direction : {-1.0, 1.0}) {
      if (counts[v] == 0 || centre[v] == static_cast<double>(direction > 0 ? domain.upper : domain.lower))
        continue;
      if (!domain.has_two_values()) {
        differences.add(1, {add_bit_for_side(builder, v, centre[v], direction)});
        continue;
      }
      const double slope = direction / static_cast<double>(domain.step);
      differences.add(slope, {v});
      differences.add(-slope * centre[v], {});
    }
  }
  builder.add_row(differences, {static_cast<double>(distance), kInfinity});
}

Point point_of_any(const Solution& solution) {
  return solution.bits.empty() ? solution.as_point() : Point(solution.bits.begin(), solution.bits.end());
}

class DistantSolutions {
 public:
  DistantSolutions(GivenProblem problem, const SolverSettings& settings, const Observer& observer,
                   const Stop& stop, RunResult& result)
      : problem_(problem), settings_(settings), stop_(stop), result_(result) {
    if (!observer.on_tick) return;
    observer_.on_tick = [&](const RunProgress& /*of_derived_run*/) {
      const Solution& best = result_.solutions.front();
      observer.on_tick({best, best.energy, result_.passes, result_.subproblems(), result_.claim.bound});
    };
  }

  // Returns whether it is proved that there are no more.
  bool find() {
    const MixedModel model = problem_.as_mixed();
    counts_ = counted_variables(model, stop_);
    ModelCopier copier(model);
    copier.copy_everything();
    Point latest = point_of_any(result_.solutions.front());
    while (result_.solutions.size() < settings_.solutions) {
      stop_.check();
      require_distance(copier.builder(), counts_, latest, *settings_.distance);
      std::optional<Candidate> next = from_fresh_run();
      if (!next || (next->solution.energy > result_.solutions.back().energy && !stop_.requested())) {
        if (next) latest = point_of_any(next->solution);
        latest.resize(copier.builder().size());
        RunResult derived = run_with_rows(MixedBuilder(copier.builder()).build(), latest);
        Solution& found = derived.solutions.front();
        if (!next && !found.is_feasible()) return derived.claim.status == Status::infeasible;
        found.point.resize(model.size());
        if (!next || found.score() < next->solution.score())
          next = {problem_.checked_at(found.point), derived.found_by};
      }
      latest = point_of_any(next->solution);
      keep(next->solution, next->found_by);
    }
    return false;
  }

 private:
  struct Candidate {
    Solution solution;
    std::string found_by;
  };

  // Each listed solution only takes others away, so nothing better than the last is to be expected.
  [[nodiscard]] SolverSettings for_next(SolverSettings settings) const {
    settings.seed = Random::derive(settings_.seed, result_.solutions.size());
    settings.good_enough = result_.solutions.back().energy;
    return settings;
  }

  [[nodiscard]] double share_of_next() const {
    return 1 / static_cast<double>(settings_.solutions - result_.solutions.size());
  }

  [[nodiscard]] bool is_distant(const Solution& solution) const {
    const Point point = point_of_any(solution);
    return std::ranges::all_of(result_.solutions, [&](const Solution& listed) {
      const Point other = point_of_any(listed);
      std::size_t differences = 0;
      for (Variable v = 0; v < counts_.size(); ++v)
        differences += counts_[v] != 0 && point[v] != other[v] ? 1 : 0;
      return differences >= *settings_.distance;
    });
  }

  // The rows cost a problem its best searches. Where it has many good solutions, a run without the rows
  // ends far away by itself.
  std::optional<Candidate> from_fresh_run() {
    const Qubo none;
    const Qubo* const qubo = problem_.qubo();
    const std::unique_ptr<Sampler> sampler = built_in_sampler(qubo != nullptr ? *qubo : none);
    const int most_runs = qubo != nullptr ? kMostFruitlessFreshRunsOfQubo : kMostFruitlessFreshRuns;
    SolverSettings settings = for_next(settings_for_preparing_run(settings_));
    const Stop stop = share_of_time(stop_, kShareOfTimeForFreshRuns * share_of_next());
    for (; fruitless_fresh_runs_ < most_runs && !stop.requested(); ++fruitless_fresh_runs_) {
      settings.seed = Random::derive(settings.seed, fruitless_fresh_runs_);
      const RunResult run = minimise(problem_, *sampler, settings, observer_, stop);
      if (!run.solutions.front().is_feasible() || !is_distant(run.solutions.front())) continue;
      fruitless_fresh_runs_ = 0;
      return Candidate{run.solutions.front(), run.found_by};
    }
    return std::nullopt;
  }

  // A run that finds nothing in its share of the time is repeated with twice as much.
  RunResult run_with_rows(const MixedModel& model, const Point& start) {
    SolverSettings settings = for_next(settings_for_derived_run(settings_));
    settings.search.proves = settings_.search.proves;
    settings.gap = settings_.gap;
    settings.objective_offset = settings_.objective_offset;
    for (double share = share_of_next();; share *= 2) {
      RunResult run = minimise_derived(model, settings, start, observer_, share_of_time(stop_, share));
      if (run.solutions.front().is_feasible() || run.reason != StopReason::timeout || stop_.requested())
        return run;
    }
  }

  void keep(const Solution& solution, const std::string& found_by) {
    std::vector<Pool::Member>& solutions = result_.solutions;
    const Pool::Member member{solution, solutions.size()};
    const bool is_best = solution.score() < solutions.front().score();
    solutions.insert(std::ranges::upper_bound(solutions, solution.score(), {}, &Solution::score), member);
    if (!is_best) return;
    // The first run has missed it, and what that has claimed must be judged again.
    SharedState state(problem_, solution, 1);
    for (const ProvedBound& bound : result_.bounds.all()) state.offer(bound);
    for (const std::string& warning : state.ledger.warnings) result_.ledger.warn(warning);
    for (const std::string& source : state.bounds().refuted_sources()) result_.bounds.distrust(source);
    result_.claim = state.claim();
    result_.is_confirmed = result_.claim.needs_confirmation() ? std::optional(false) : std::nullopt;
    result_.found_by = found_by;
  }

  GivenProblem problem_;
  const SolverSettings& settings_;
  const Stop& stop_;
  RunResult& result_;
  Observer observer_;
  Bits counts_;  // For each variable: whether it counts towards the distance.
  int fruitless_fresh_runs_ = 0;
};

}  // namespace

RunResult minimise_at_distance(GivenProblem problem, const Sampler& sampler, const SolverSettings& settings,
                               const Observer& observer, const Stop& stop) {
  SolverSettings for_first = settings;
  for_first.solutions = 1;
  for_first.keeps_pool = false;
  RunResult result =
      minimise(problem, sampler, for_first, observer, share_of_time(stop, kShareOfTimeForFirstSolution));
  // Half of the time may have been too little for any solution.
  if (!result.solutions.front().is_feasible() && result.reason == StopReason::timeout) {
    for_first.start = result.solutions.front();
    result = minimise(problem, sampler, for_first, observer, stop);
  }
  if (!result.solutions.front().is_feasible() || !result.failure.empty()) return result;
  bool has_all = false;
  try {
    has_all = DistantSolutions(problem, settings, observer, stop, result).find();
  } catch (const Interrupted&) {
    // Those that it has found are still wanted.
  } catch (const std::bad_alloc&) {
    result.ledger.warn("there was no memory for more solutions");
  }
  if (stop.flagged()) result.reason = StopReason::interrupted;
  if (result.solutions.size() < settings.solutions) {
    result.ledger.warn("the list has " + std::to_string(result.solutions.size()) + " of " +
                       std::to_string(settings.solutions) + " solutions, since no other " +
                       (has_all ? "is" : "was found") + " at a distance of " +
                       std::to_string(*settings.distance) + " from those");
  }
  return result;
}

}  // namespace kiln
