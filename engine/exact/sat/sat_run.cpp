#include "engine/exact/sat/sat_run.hpp"

#include <utility>

namespace kiln {
namespace {

// A process that holds more clauses than this is ended, and not kept for the next run. That frees its memory,
// and is quicker than for the solver to free it.
constexpr std::size_t kMostClausesToReuseProcess = 200'000;

}  // namespace

SatRun::SatRun(SatSolver solver, Formula& formula, SatSettings settings, const Stop& stop)
    : solver_(std::move(solver)), formula_(formula), stop_(stop), next_{.settings = settings} {}

SatRun::~SatRun() {
  if (!process_ || formula_.clause_count() > kMostClausesToReuseProcess) return;
  try {
    solver_.hand_back(std::move(process_));
  } catch (const std::bad_alloc&) {
    // The process ends instead.
  }
}

void SatRun::set_phases(std::vector<Literal> phases) {
  next_.has_phases |= phases != phases_;
  phases_ = std::move(phases);
}

SatAnswer SatRun::solve(const std::vector<Literal>& assumptions, Work work) {
  stop_.check();
  SatQuery query = std::exchange(next_, {SatQuery::Kind::next});
  query.work = work;
  query.variable_count = formula_.variable_count();
  query.clauses = formula_.take_new_clauses();
  if (query.has_phases) query.phases = phases_;
  if (unfinished_assumptions_ == assumptions && query.clauses.empty() && query.frozen.empty() &&
      !query.has_phases) {
    query.kind = SatQuery::Kind::resumption;
  } else {
    query.assumptions = assumptions;
  }

  // A process that is left in the middle of a message is of no further use, so an exception ends it.
  std::unique_ptr<HelperProcess> process =
      query.kind == SatQuery::Kind::first ? solver_.take_process() : std::move(process_);
  const auto check_stop = [&] { stop_.check(); };
  process->send(check_stop, query);
  auto answer = process->receive<SatAnswer>(check_stop);
  process_ = std::move(process);

  work_ += answer.work;
  unfinished_assumptions_.reset();
  if (answer.ending == SatAnswer::Ending::unfinished) unfinished_assumptions_ = assumptions;
  return answer;
}

}  // namespace kiln
