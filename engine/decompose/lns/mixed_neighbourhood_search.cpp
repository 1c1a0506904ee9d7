#include "engine/decompose/lns/mixed_neighbourhood_search.hpp"

#include "engine/decompose/lns/neighbourhood_records.hpp"
#include "engine/exact/mixed/relaxation_dive.hpp"
#include "engine/model/model_builder.hpp"

namespace kiln {
namespace {

constexpr std::size_t kMixedEliteForCrossover = 5;
// Every solution is checked, so a subproblem may have a larger big M than a proof.
constexpr double kLargestBigMOfSubproblem = 1e7;
constexpr std::size_t kTangentsOfSubproblem = 8;
// The reals make even a small neighbourhood a large linear program. So a subproblem gets at least this much
// work.
constexpr Work kLeastMixedSubproblemWork = 1.2e8;
// It gets this much for each term, up to the next constant.
constexpr Work kMixedSubproblemWorkPerTerm = 1.2e4;
constexpr Work kMostWorkForTerms = 2e9;
// Once there is a solution, this share of the work on the relaxation counts against its kind.
constexpr double kChargedShareOfRelaxation = 0.1;
// The first dive has as many rounds as this work would solve the relaxation. Each later one has that many
// more.
constexpr Work kWorkOfFirstDive = 1e9;
constexpr double kMostRoundsOfDive = 30;

// The rows of a program as links between its integers, for the choice of neighbourhoods. Its reals are fixed
// there, so they are never chosen, but a walk still passes through them.
struct IntegerOutline {
  explicit IntegerOutline(const MixedProgram& program) : model(build(program)), graph(model) {}

  static IntegerModel build(const MixedProgram& program) {
    ModelBuilder builder;
    for (int column = 0; column < program.size(); ++column) {
      const auto [lower, upper] = program.bounds_of(column);
      builder.add_variable(program.is_integer(column) ? Domain::between(lower, upper) : Domain{0, 0});
    }
    Polynomial sum;
    for (int row = 0; row < program.linear.row_count(); ++row) {
      for (const int column : program.linear.columns_of(row)) sum.add(1, {static_cast<Variable>(column)});
      if (program.indicators[row].exists()) sum.add(1, {program.indicators[row].bit});
      builder.add_row(sum, {});
    }
    return std::move(builder).build();
  }

  [[nodiscard]] Solution integers_of(const Point& point) const {
    Values values(model.size());
    for (Variable v = 0; v < model.size(); ++v) {
      const Interval range = Interval::of(model.domain(v));
      values[v] = std::llround(std::clamp(point[v], range.lower, range.upper));
    }
    return {.values = std::move(values)};
  }

  IntegerModel model;
  ConstraintGraph graph;
};

// Each row that the point violates gets a column for its violation, and only those have costs. The point is
// then a solution (Munguía and others, 2018). Its values for the new columns are added to it.
MixedProgram with_elastic_rows(const MixedProgram& program, Point& point) {
  const LinearProgram& linear = program.linear;
  MixedProgram elastic;
  for (int column = 0; column < program.size(); ++column)
    elastic.linear.add_column(0, linear.column_lower[column], linear.column_upper[column],
                              program.is_integer(column));
  for (int row = 0; row < linear.row_count(); ++row) {
    for (const int at : linear.entries_of(row))
      elastic.linear.add_entry(linear.entry_columns[at], linear.entry_values[at]);
    const double activity = program.activity_at(row, point);
    if (const double excess = program.excess_of(row, activity);
        excess > 0 && program.indicators[row].enforces_row_at(point)) {
      elastic.linear.add_entry(elastic.linear.add_column(1, 0, kInfinity, false),
                               activity > linear.row_upper[row] ? -1 : 1);
      point.push_back(excess);
    }
    elastic.end_row({linear.row_lower[row], linear.row_upper[row]}, program.indicators[row]);
  }
  return elastic;
}

class MixedNeighbourhoodSearch final : public Method {
 public:
  MixedNeighbourhoodSearch(const Views& views, MipSolver solver, std::uint64_t seed)
      : views_(views),
        solver_(std::move(solver)),
        random_(seed),
        records_(std::clamp(kMixedSubproblemWorkPerTerm * static_cast<double>(views.mixed().term_count()),
                            kLeastMixedSubproblemWork, kMostWorkForTerms)) {}

  Delivery advance(const Budget& budget) override;
  [[nodiscard]] Outlook outlook() const override {
    return {.next_step = records_.usual_work(),
            .copies = std::max<std::size_t>(views_.run_settings().workers - 1, 1)};
  }

 private:
  struct Subproblem {
    std::optional<Point> point;  // The solver's best.
    bool is_solved = true;
    Work work = 0;
  };

  [[nodiscard]] const MixedProgram& program() const { return completion_->program(); }
  void begin(std::size_t worker);
  void take_best_of_pool(const Solution& given, Work& work);
  void consider(Solution solution);
  void advance_relaxation(Work& work);
  [[nodiscard]] bool is_dive_due() const;
  void dive(Work& work);
  void try_a_neighbourhood(Work& work);
  [[nodiscard]] Box box_around(const Point& centre, NeighbourhoodKind kind);
  Subproblem solve(const MixedProgram& whole, Box box, const Point& centre, bool is_start, Work work);

  const Views& views_;
  MipSolver solver_;
  Random random_;
  Stop stop_;
  std::optional<RealCompletion> completion_;
  std::shared_ptr<const IntegerOutline> outline_;
  NeighbourhoodRecords records_;
  Tangents tangents_{kTangentsOfSubproblem};
  std::vector<Solution> elite_;  // As the outline has them.

  std::optional<MipOfProgram> relaxation_;  // While it is being solved.
  std::unique_ptr<MipRun> relaxation_run_;
  Work relaxation_work_ = 0;
  RelaxedOptimum relaxed_;  // Empty until then.

  int dives_ = 0;
  Work work_of_dives_ = 0;
  Work work_of_subproblems_ = 0;

  std::optional<Solution> centre_;
  bool has_news_ = false;
};

void MixedNeighbourhoodSearch::begin(std::size_t worker) {
  completion_.emplace(views_, solver_);
  outline_ = views_.shared<IntegerOutline>(program());
  // All copies would solve the same linear program.
  if (worker == 0 && program().linear.has_integers()) {
    if (auto whole =
            ClampedProgram::of(program(), box_of(program().linear), {kInfinity, kLargestBigMOfSubproblem}))
      relaxation_.emplace(std::move(*whole), MipOfProgram::Settings{&tangents_});
  }
  records_.reset(relaxation_ ? 0 : kInfinity);
}

Delivery MixedNeighbourhoodSearch::advance(const Budget& budget) {
  stop_ = budget.stop;
  if (!completion_) begin(budget.worker);
  Delivery slice;
  elite_.clear();
  for (const Solution& member : budget.snapshot.pool->members()) {
    if (elite_.size() < kMixedEliteForCrossover)
      elite_.push_back(outline_->integers_of(completion_->from_given(member).point));
  }
  take_best_of_pool(budget.snapshot.pool->best(), slice.work);
  while (slice.work < budget.work && !stop_.requested()) {
    const bool awaits_relaxation = records_.next_kind() == NeighbourhoodKind::relaxation && relaxation_;
    const bool was_feasible = centre_->is_feasible();
    if (awaits_relaxation) {
      advance_relaxation(slice.work);
    } else {
      is_dive_due() ? dive(slice.work) : try_a_neighbourhood(slice.work);
    }
    if (centre_->is_feasible() && !was_feasible) break;
  }
  if (std::exchange(has_news_, false)) slice.finds.push_back(completion_->find_of(*centre_));
  slice.warning = solver_.warning();
  slice.has_overrun = solver_.has_overrun();
  return slice;
}

void MixedNeighbourhoodSearch::take_best_of_pool(const Solution& given, Work& work) {
  if (centre_ && centre_->score() <= given.score()) return;
  Solution best = completion_->from_given(given);
  consider(completion_->completed(best, work, stop_));
  if (best.score() < centre_->score()) centre_ = std::move(best);
}

// What it has learnt about repairs says nothing about improvements.
void MixedNeighbourhoodSearch::consider(Solution solution) {
  if (solution.is_feasible()) tangents_.add(program(), solution.point);
  if (centre_ && solution.score() > centre_->score()) return;
  if (centre_ && solution.is_feasible() && !centre_->is_feasible())
    records_.reset(relaxation_ || !relaxed_.values.empty() ? 0 : kInfinity);
  centre_ = std::move(solution);
  has_news_ = true;
}

void MixedNeighbourhoodSearch::advance_relaxation(Work& work) {
  if (!relaxation_run_)
    relaxation_run_ = std::make_unique<MipRun>(solver_, relaxation_->program(),
                                               MipSettings{MipSettings::Aim::large_relaxation}, stop_);
  const MipState state = relaxation_run_->advance(records_.work_for(NeighbourhoodKind::relaxation));
  const Work spent = state.work - std::exchange(relaxation_work_, state.work);
  work += spent;
  // Without a solution, nothing promises more than the relaxation does.
  if (centre_->is_feasible())
    records_.put_off(NeighbourhoodKind::relaxation, kChargedShareOfRelaxation * spent);
  if (!relaxation_run_->has_ended()) return;
  if (state.reduced_costs.empty()) {
    records_.put_off(NeighbourhoodKind::relaxation, kInfinity);
  } else {
    relaxed_ = {relaxation_->back(state.solution), Point(program().size(), kInfinity)};
    const std::vector<int>& columns = relaxation_->clamped().columns();
    for (std::size_t k = 0; k < columns.size(); ++k)
      relaxed_.reduced_costs[columns[k]] = state.reduced_costs[k];
    tangents_.add(program(), relaxed_.values);
  }
  relaxation_run_.reset();
  relaxation_.reset();
}

// The first dive is always made. More follow while nothing is feasible, and share the work with the repairs.
bool MixedNeighbourhoodSearch::is_dive_due() const {
  return !relaxed_.values.empty() &&
         (dives_ == 0 || (!centre_->is_feasible() && work_of_dives_ <= work_of_subproblems_));
}

void MixedNeighbourhoodSearch::dive(Work& work) {
  const Work before = work;
  const auto rounds =
      static_cast<int>(std::clamp(++dives_ * kWorkOfFirstDive / relaxation_work_, 1.0, kMostRoundsOfDive));
  const RelaxationDive dive{*completion_, tangents_, kLargestBigMOfSubproblem, random_, stop_};
  std::optional<Solution> found = dive.run(relaxed_.values, rounds, work);
  if (found && (!found->is_feasible() || !program().products.empty()))
    found = completion_->completed(std::move(*found), work, stop_);
  if (found) consider(std::move(*found));
  work_of_dives_ += work - before;
}

Box MixedNeighbourhoodSearch::box_around(const Point& centre, NeighbourhoodKind kind) {
  const IntegerModel& model = outline_->model;
  const Solution integers = outline_->integers_of(centre);
  const double share = records_.share_of(kind, candidate_count(model, kind, integers.values));
  const std::vector<Domain> domains =
      neighbourhood_of(model, outline_->graph, {kind, share, integers, elite_, relaxed_}, random_);
  Box box = box_of(program().linear);
  for (int column = 0; column < program().size(); ++column) {
    if (program().is_integer(column)) box[column] = Interval::of(domains[column]);
  }
  return box;
}

void MixedNeighbourhoodSearch::try_a_neighbourhood(Work& work) {
  const NeighbourhoodKind kind = records_.next_kind();
  const Work before = work;
  const Work allowed = records_.work_for(kind);
  // Without a feasible centre, the rounded relaxation serves as one. That is RENS (Berthold, 2014).
  const bool rounds_relaxation = kind == NeighbourhoodKind::relaxation && !centre_->is_feasible();
  Point centre = rounds_relaxation ? completion_->scored(relaxed_.values).point : centre_->point;
  Box box = box_around(centre, kind);
  Subproblem result;
  if (centre_->is_feasible() || rounds_relaxation) {
    result = solve(program(), std::move(box), centre, !rounds_relaxation, allowed);
  } else {
    const MixedProgram elastic = with_elastic_rows(program(), centre);
    box.resize(elastic.size(), {0, kInfinity});
    result = solve(elastic, std::move(box), centre, true, allowed);
  }
  work += result.work + 2 * completion_->work_of_pass();

  bool has_gained = false;
  if (result.point) {
    Solution found = completion_->scored(std::move(*result.point));
    const bool is_new =
        outline_->integers_of(found.point).values != outline_->integers_of(centre_->point).values;
    if (is_new || completion_->separable().has_concave_squares())
      found = completion_->completed(std::move(found), work, stop_);
    const double tolerance =
        optimality_tolerance(found.energy.value(), program().constant, program().largest_cost());
    has_gained = centre_->is_feasible() ? found.is_feasible() && found.energy + tolerance < centre_->energy
                                        : found.violation + kFeasibilityTolerance < centre_->violation;
    if (is_new || has_gained) consider(std::move(found));
  }
  work_of_subproblems_ += work - before;
  records_.note(kind, {has_gained, result.is_solved, result.work, work - before});
}

// The indicators that get no big M keep their values.
MixedNeighbourhoodSearch::Subproblem MixedNeighbourhoodSearch::solve(const MixedProgram& whole, Box box,
                                                                     const Point& centre, bool is_start,
                                                                     Work work) {
  const bool is_feasible = centre_->is_feasible();
  const double energy = centre_->energy.value();
  const ClampedProgram::Settings settings{
      is_feasible ? energy + optimality_tolerance(energy, whole.constant, whole.largest_cost()) : kInfinity,
      kLargestBigMOfSubproblem};
  std::optional<ClampedProgram> clamped = ClampedProgram::of(whole, box, settings);
  if (clamped && std::ranges::any_of(clamped->program().indicators, &Indicator::exists)) {
    for (const Indicator& indicator : clamped->program().indicators) {
      if (!indicator.exists()) continue;
      const int bit = clamped->columns()[indicator.bit];
      box[bit] = {centre[bit], centre[bit]};
    }
    clamped = ClampedProgram::of(whole, std::move(box), settings);
  }
  if (!clamped) return {};
  // The tangents of concave squares hold a subproblem near its centre. So every other one has them elsewhere.
  Point tangent_point = centre;
  if (completion_->separable().has_concave_squares() && random_.coin()) {
    const double spread = random_.uniform();
    for (std::size_t k = 0; k < clamped->columns().size(); ++k) {
      double& value = tangent_point[clamped->columns()[k]];
      const auto [lower, upper] = clamped->ranges()[k];
      const double elsewhere = std::isinf(upper - lower) ? (std::abs(value) + 1) * random_.gaussian()
                                                         : std::lerp(lower, upper, random_.uniform());
      value = std::lerp(value, elsewhere, spread);
    }
  }
  const MipOfProgram mip(std::move(*clamped), {&tangents_, &tangent_point});
  MipSettings mip_settings{MipSettings::Aim::improvement, random_.next()};
  if (is_start && mip.program().has_integers()) mip_settings.start = mip.forward(centre);
  const MipState state = MipRun(solver_, mip.program(), std::move(mip_settings), stop_).advance(work);
  return {state.has_solution() ? std::optional(mip.back(state.solution)) : std::nullopt, state.is_solved,
          state.work};
}

}  // namespace

// Without integers and products there is only a linear program, which branch and cut solves.
Role mixed_neighbourhood_search_role(const Views& views) {
  const bool has_choices = views.mixed().linear.has_integers() || !views.mixed().products.empty();
  return has_choices && mip_solver_name() ? Role::mainstay : Role::absent;
}

MethodFactory mixed_neighbourhood_search(const Views& views) {
  return [&views, solver = MipSolver()](std::uint64_t seed) {
    return std::make_unique<MixedNeighbourhoodSearch>(views, solver, seed);
  };
}

}  // namespace kiln
